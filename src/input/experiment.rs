//! The experiment file: inputs and settings in TOML.

use crate::files::InputFiles;
use std::collections::{HashMap, HashSet};
use std::ops::Range;
use std::path::{Path, PathBuf};

use num_bigint::BigInt;
use serde::{Deserialize, Serialize};
use toml::de::DeTable;
use toml::{Spanned, Value};

use super::formats::{self, Formats};
use super::number::Notation;
use super::outside::{Listing, Outside};
use super::programs::ToolSettings;
use super::settings::{DesignSettings, FlowSettings, Settings, SlurmSettings, job_of, number_list};
use super::text::{line_of, place, refuse_fence};
use super::widths::InputWidths;
use super::{Instance, Workload, constants};
use crate::files;
use shiftadd_spec::{Error, JobKind, Result, excerpt};

const VERSION: u32 = 1;
const SECTIONS: [&str; 4] = ["design", "flow", "slurm", "tools"];

#[derive(Debug, Default, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields, rename_all = "kebab-case")]
struct ExperimentFile {
    version: Option<u32>,
    /// Files of constants and suites.
    inputs: Vec<PathBuf>,
    instances: Vec<InlineInstance>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    outside: Vec<Spanned<Listing>>,
    design: DesignSettings,
    flow: FlowSettings,
    slurm: SlurmSettings,
    tools: ToolSettings,
}

#[derive(Debug, Clone, Serialize, Deserialize)]
#[serde(deny_unknown_fields, rename_all = "kebab-case")]
struct InlineInstance {
    name: Spanned<String>,
    suite: Option<String>,
    /// Without them, it names an instance of the inputs.
    constants: Option<Spanned<Value>>,
    matrix: Option<bool>,
    fir: Option<bool>,
    input_width: Option<InputWidths>,
    signed: Option<bool>,
    output_bits: Option<String>,
    rounding: Option<String>,
    overflow: Option<String>,
    #[serde(default, deserialize_with = "number_list")]
    bias: Option<String>,
    #[serde(default, deserialize_with = "number_list")]
    modulo: Option<String>,
    lazy: Option<u32>,
    #[serde(default, deserialize_with = "number_list")]
    divide_by: Option<String>,
    #[serde(default, deserialize_with = "number_list")]
    input_max: Option<String>,
}

impl InlineInstance {
    fn job(&self, design: &DesignSettings, flags: &DesignSettings) -> Result<JobKind> {
        job_of(flags.matrix, flags.fir, job_of(self.matrix, self.fir, design.job()?)?)
    }
}

#[derive(Debug)]
pub struct Experiment {
    path: PathBuf,
    text: String,
    instances: Vec<InlineInstance>,
    outside: Vec<Spanned<Listing>>,
    pub inputs: Vec<PathBuf>,
    pub settings: Settings,
}

impl Experiment {
    pub fn parse(text: String, path: &Path) -> Result<Self> {
        #[derive(Deserialize)]
        struct Versioned {
            version: Option<Spanned<u32>>,
        }
        let located = |error: toml::de::Error| {
            let line = line_of(&text, error.span().map_or(0, |span| span.start));
            let cause = text.lines().nth(line - 1).and_then(look_alike).unwrap_or_else(|| error.message().into());
            refuse_fence(&text, path).err().unwrap_or_else(|| Error::invalid(cause).at(place(path, line)))
        };
        // A later format may have other keys, so the version is looked at first.
        let versioned: Versioned = toml::from_str(&text).map_err(located)?;
        if let Some(version) = versioned.version.filter(|version| *version.get_ref() != VERSION) {
            let cause = format!("this release reads experiment format {VERSION}, not {}", version.get_ref());
            return Err(Error::invalid(cause).at(place(path, line_of(&text, version.span().start))));
        }
        let ExperimentFile { version: _, mut inputs, instances, mut outside, design, flow, slurm, tools } =
            toml::from_str(&text).map_err(located)?;
        let mut settings = Settings { design, flow, slurm, tools };
        let folder = path.parent().unwrap_or(Path::new(""));
        let designs = outside.iter_mut().flat_map(|listing| listing.get_mut().paths_mut());
        for relative in inputs.iter_mut().chain(settings.paths_mut()).chain(designs) {
            *relative = folder.join(&relative);
        }
        settings.move_libraries(|library| folder.join(library));
        for program in settings.programs_mut().filter(|program| !is_bare(program) || folder.join(program).is_file()) {
            *program = folder.join(&program);
        }
        Ok(Self { path: path.into(), text, instances, outside, inputs, settings })
    }

    /// `design` is the file's settings under the `flags`.
    pub fn instances(
        &self,
        design: &DesignSettings,
        flags: &DesignSettings,
        notes: &mut Vec<String>,
    ) -> Result<Vec<Instance>> {
        let read = |(inline, constants): (&InlineInstance, &Spanned<Value>)| {
            // TOML would take a real through a float, so the numbers come from the file's own text.
            let span = constants.span();
            let line = line_of(&self.text, span.start);
            let written = &self.text[span];
            let source = constants.get_ref().as_str().unwrap_or(written);
            // TOML itself states the radix of a number that is not quoted.
            let is_text = constants.get_ref().is_str()
                || constants.get_ref().as_array().is_some_and(|all| all.iter().any(Value::is_str));
            let (job, notation) =
                (inline.job(design, flags).map_err(|error| error.at(place(&self.path, line)))?, design.notation());
            let radix = if is_text { notation.radix } else { Some(10) };
            let notation = Notation { radix, matrix: job == JobKind::Matrix, ..notation }.checked()?;
            let mut remarks = Vec::new();
            let numbers = constants::parse_field(source, notation, &mut remarks)
                .map_err(|(within, error)| error.at(place(&self.path, line + lines_down(written, source, within))))?;
            notes.extend(remarks.iter().map(|remark| format!("{}: {remark}", place(&self.path, line))));
            Ok(Instance {
                suite: inline.suite.clone(),
                job,
                ..Instance::new(inline.name.get_ref(), numbers, place(&self.path, line))
            })
        };
        self.instances.iter().filter_map(|inline| Some((inline, inline.constants.as_ref()?))).map(read).collect()
    }

    /// Gives each listed instance its own settings. A flag overrides those as it does the rest of the file.
    /// `evaluate` turns the expression or the file of a key into digits.
    pub fn set_formats(
        &self,
        instances: &mut [Instance],
        design: &DesignSettings,
        flags: &DesignSettings,
        mut evaluate: impl FnMut(&str, &mut String) -> Result<()>,
    ) -> Result<()> {
        let places: HashMap<_, _> = instances.iter().enumerate().map(|(place, it)| (it.name.clone(), place)).collect();
        let mut seen = HashSet::new();
        for (number, inline) in self.instances.iter().enumerate() {
            let InlineInstance { name, constants, input_width, signed, output_bits, rounding, overflow, bias, .. } =
                inline.clone();
            let InlineInstance { modulo, divide_by, input_max, lazy, .. } = inline.clone();
            let own = Formats {
                input_width,
                signed,
                output_bits,
                rounding,
                overflow,
                bias,
                modulo,
                divide_by,
                input_max,
                lazy,
            };
            let mut formats = own.unless_in(&Formats::of(flags));
            let (here, name) = (|| place(&self.path, line_of(&self.text, name.span().start)), name.get_ref());
            let complain = |cause: &str| Error::invalid(format!("{} {cause}", excerpt(name))).at(here());
            if !seen.insert(name.clone()) && constants.is_none() {
                return Err(complain("is listed twice"));
            }
            let at_key = |key: &str, error: Error| error.at(self.place_in_instance(number, key).unwrap_or_else(here));
            formats.fault().map_or(Ok(()), |(key, error)| Err(at_key(key, error)))?;
            if let Some(bias) = &mut formats.bias {
                *bias = formats::in_integers(bias, design.notation()).map_err(|error| at_key("bias", error))?;
            }
            for (key, text) in [
                ("modulo", &mut formats.modulo),
                ("divide-by", &mut formats.divide_by),
                ("input-max", &mut formats.input_max),
            ] {
                text.iter_mut().try_for_each(|text| evaluate(key, text)).map_err(|error| at_key(key, error))?;
            }
            let place = places.get(name).ok_or_else(|| complain("has no `constants`, and is in none of the inputs"))?;
            let instance = &mut instances[*place];
            (instance.formats, instance.job) =
                (formats, inline.job(design, flags).map_err(|error| at_key("fir", error))?);
            if instance.job == JobKind::Matrix && instance.columns.is_none() {
                return Err(complain("was read as a list; set `matrix` under [design], or write its `constants` here"));
            }
        }
        Ok(())
    }

    pub fn outside(&self, instances: &[Instance], read: &InputFiles) -> Result<Vec<Outside>> {
        let origin = |listing: &Spanned<Listing>| place(&self.path, line_of(&self.text, listing.span().start));
        self.outside
            .iter()
            .map(|listing| listing.get_ref().load(instances, files::folder_of(&self.path), origin(listing), read))
            .collect()
    }

    pub fn path(&self) -> &Path {
        &self.path
    }

    /// Where a setting stands, or one item of its list.
    pub fn place_of(&self, key: &str, item: Option<usize>) -> Option<String> {
        self.place_in(|root| {
            let value = SECTIONS.iter().find_map(|section| root.get(*section)?.get_ref().get(key))?;
            Some(item.and_then(|item| value.get_ref().get(item)).unwrap_or(value).span())
        })
    }

    fn place_in_instance(&self, number: usize, key: &str) -> Option<String> {
        self.place_in(|root| Some(root.get("instances")?.get_ref().get(number)?.get_ref().get(key)?.span()))
    }

    fn place_in(&self, find: impl Fn(&DeTable) -> Option<Range<usize>>) -> Option<String> {
        let span = find(DeTable::parse(&self.text).ok()?.get_ref())?;
        Some(place(&self.path, line_of(&self.text, span.start)))
    }
}

/// How many lines below the start of a value, as it is `written`, one of the lines of its `content` stands.
fn lines_down(written: &str, content: &str, line: usize) -> usize {
    // TOML drops a line break that follows the opening quotes.
    let dropped = usize::from(["\"\"\"", "'''"].iter().any(|quotes| written.lines().next() == Some(quotes)));
    let has_escaped_breaks = written.matches('\n').count() != dropped + content.matches('\n').count();
    if has_escaped_breaks { 0 } else { dropped + line - 1 }
}

/// What a word processor or a web page puts in place of TOML's own characters, where the line has one.
fn look_alike(line: &str) -> Option<String> {
    let code = line.split('#').next()?;
    // Every second piece is inside quotes.
    let (what, mend) = code.split(['"', '\'']).step_by(2).flat_map(str::chars).find_map(|c| match c {
        '\u{a0}' | '\u{202f}' | '\u{2007}' => Some(("a no-break space", "an ordinary space")),
        '\u{2000}'..='\u{200b}' | '\u{3000}' => Some(("a typographic space", "an ordinary space")),
        '\u{2018}'..='\u{201e}' => Some(("a curly quote", "a straight one")),
        '\u{2010}'..='\u{2014}' | '\u{2212}' => Some(("a typographic dash", "`-`")),
        _ => None,
    })?;
    Some(format!("this line has {what}, which TOML does not allow; write {mend}"))
}

/// Whether a program is named without a path, and so is sought on PATH.
fn is_bare(program: &Path) -> bool {
    program.parent() == Some(Path::new(""))
}

/// An experiment file that holds these instances and settings, and needs no other input.
pub fn resolved(Workload { instances, outside, settings, .. }: &Workload) -> Result<String> {
    let list = |constants: &[BigInt]| Value::Array(constants.iter().map(|c| c.to_string().into()).collect());
    let inline = |instance: &Instance| InlineInstance {
        name: Spanned::new(0..0, instance.name.clone()),
        suite: instance.suite.clone(),
        constants: Some(Spanned::new(
            0..0,
            match instance.job {
                JobKind::Matrix => Value::Array(instance.constants.chunks(instance.inputs()).map(list).collect()),
                _ => list(&instance.constants),
            },
        )),
        matrix: (instance.job == JobKind::Matrix).then_some(true),
        fir: (instance.job == JobKind::Filter).then_some(true),
        overflow: instance.formats.overflow.clone(),
        bias: instance.formats.bias.clone(),
        modulo: instance.formats.modulo.clone(),
        lazy: instance.formats.lazy,
        divide_by: instance.formats.divide_by.clone(),
        input_max: instance.formats.input_max.clone(),
        input_width: instance.formats.input_width.clone(),
        signed: instance.formats.signed,
        output_bits: instance.formats.output_bits.clone(),
        rounding: instance.formats.rounding.clone(),
    };
    let mut settings = settings.clone();
    let mut outside: Vec<_> = outside.iter().map(|(_, design)| design.listing.clone()).collect();
    let anchor = |path: &mut PathBuf| *path = std::path::absolute(&path).unwrap_or(path.clone());
    settings.paths_mut().chain(outside.iter_mut().flat_map(Listing::paths_mut)).for_each(anchor);
    settings.programs_mut().filter(|program| !is_bare(program)).for_each(anchor);
    settings.move_libraries(|library| std::path::absolute(library).unwrap_or(library.into()));
    let Settings { design, flow, slurm, tools } = settings;
    let document = ExperimentFile {
        version: Some(VERSION),
        inputs: Vec::new(),
        instances: instances.iter().map(inline).collect(),
        outside: outside.into_iter().map(|listing| Spanned::new(0..0, listing)).collect(),
        // The constants are already chosen and rounded.
        design: DesignSettings {
            instance: None,
            matrix: None,
            fir: None,
            fraction_bits: None,
            radix: None,
            word_bits: None,
            join: None,
            least_first: None,
            name: None,
            ..design
        },
        flow,
        slurm,
        tools,
    };
    toml::to_string(&document).map_err(|error| Error::invalid(format!("the experiment can't be recorded: {error}")))
}
