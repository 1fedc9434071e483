//! The file of delays that `fit` writes and `--delays` reads: a version, and a table for each target.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use serde::Deserialize;
use shiftadd_circuit::device::Delays;
use shiftadd_spec::{Error, Result, excerpt};
use toml::Spanned;
use toml::de::{DeTable, DeValue, ValueDeserializer};

use super::target::{Hardware, Target, library_of};
use super::text::{self, line_of, place};
use crate::files::InputFiles;

pub const VERSION: i64 = 1;

pub struct FittedDelays {
    path: PathBuf,
    by_target: BTreeMap<String, Delays>,
}

impl FittedDelays {
    pub fn read(path: &Path, read: &InputFiles) -> Result<Self> {
        Self::parse(&text::read(path, read)?, path)
    }

    pub fn parse(text: &str, path: &Path) -> Result<Self> {
        let at = |offset: usize, cause: &str| Error::invalid(cause).at(place(path, line_of(text, offset)));
        let located = |error: toml::de::Error| at(error.span().map_or(0, |span| span.start), error.message());
        let mut root = DeTable::parse(text).map_err(located)?.into_inner();
        let value = |value: Spanned<DeValue<'_>>| i64::deserialize(ValueDeserializer::from(value));
        if let Some(version) =
            root.remove("version").map(value).transpose().map_err(located)?.filter(|it| *it != VERSION)
        {
            return Err(Error::in_file(path, format!("this release reads delays of format {VERSION}, not {version}")));
        }
        let mut by_target = BTreeMap::new();
        for (name, table) in root {
            let (start, name) = (name.span().start, name.into_inner().into_owned());
            if library_of(&name).is_none() {
                Target::parse(&name, &InputFiles::default()).map_err(|error| at(start, &error.to_string()))?;
            }
            let delays = Delays::deserialize(ValueDeserializer::from(table)).map_err(located)?;
            by_target.insert(name, delays.checked().map_err(|cause| at(start, &cause))?);
        }
        Ok(Self { path: path.into(), by_target })
    }

    /// Gives each target the delays that suit it. Returns what the user should know of that.
    pub fn apply(&self, targets: &mut [Target]) -> Result<Vec<String>> {
        let (mut notes, path) = (Vec::new(), self.path.display());
        for target in targets.iter_mut() {
            let suited = self.by_target.iter().filter_map(|(name, delays)| Some((scale(name, target)?, name, delays)));
            let own = target.to_string();
            match suited
                .min_by(|a, b| (*a.1 != own).cmp(&(*b.1 != own)).then(a.0.ln().abs().total_cmp(&b.0.ln().abs())))
            {
                Some((scale, name, delays)) => {
                    target.fitted = Some(delays.scaled(scale));
                    let is_scaled = (scale - 1.0).abs() > 1e-9;
                    notes.extend(
                        is_scaled.then(|| format!("{path}: {own} takes the delays of {name}, times {scale:.2}")),
                    );
                }
                None => notes.push(format!("{path} has no delays for {own}, which keeps its own")),
            }
        }
        if targets.iter().all(|target| target.fitted.is_none()) {
            let known = Vec::from_iter(self.by_target.keys().map(|name| excerpt(name))).join(", ");
            let cause = format!("has no delays for {}; it has those of [{known}], so give --target", targets[0]);
            return Err(Error::in_file(&self.path, cause));
        }
        Ok(notes)
    }
}

/// How much slower a target is than the one that was fitted, if their delays are multiples of each other.
fn scale(fitted: &str, target: &Target) -> Option<f64> {
    let Hardware::Part(part) = &target.hardware else {
        let file = |text: &str| Path::new(library_of(text)?.1).file_name().map(PathBuf::from);
        return (file(fitted)? == file(&target.to_string())?).then_some(1.0);
    };
    let other = library_of(fitted).is_none().then(|| Target::parse(fitted, &InputFiles::default()).ok())??;
    let Hardware::Part(fitted) = &other.hardware else { return None };
    (other.family.title == target.family.title && fitted.delays == part.delays).then(|| part.slowness / fitted.slowness)
}
