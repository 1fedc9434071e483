//! A library of standard cells, and how fast it is.

mod groups;

use std::fmt;
use std::io::Read;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use flate2::read::MultiGzDecoder;
use regex::Regex;

use crate::files::{self, InputFiles};
use groups::LibraryFile;
use shiftadd_spec::{Error, Result};

const MOST_BYTES: u64 = 2 << 30;

#[derive(Clone, PartialEq)]
pub struct Liberty {
    /// One library, however many files it came in.
    pub text: Arc<str>,
    pub digest: String,
    /// The model that OpenSTA applies to every net.
    pub wire_load: Option<String>,
    /// Each cell's name, and whether it is a flip-flop.
    cells: Arc<[(String, bool)]>,
    /// The median over all timing arcs of the delay at the least load and slew.
    typical_ns: f64,
}

impl fmt::Debug for Liberty {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        write!(formatter, "a library of {} bytes", self.text.len())
    }
}

impl Liberty {
    /// Its delays as a multiple of those of the OSU 0.18 µm cells, which the family's are fitted to.
    pub fn slowness(&self) -> f64 {
        const OSU_TYPICAL_NS: f64 = 0.07;
        self.typical_ns / OSU_TYPICAL_NS
    }

    /// From one file, or from several between commas. A name with `*` stands for all that match.
    pub fn open(paths: &str, read: &InputFiles) -> Result<Self> {
        if paths.is_empty() {
            return Err(Error::invalid("asic needs a library of cells; write asic:LIBERTY_FILE"));
        }
        let mut parts = Vec::new();
        for path in listed(paths) {
            parts.push((unpacked(&path, read)?, path));
        }
        let text = if parts.len() == 1 { parts.swap_remove(0).0 } else { groups::merged(&parts)? };
        Self::of(text).ok_or_else(|| {
            Error::in_file(Path::new(paths), "is no Liberty file with tables of `cell_rise` and `cell_fall`")
        })
    }

    pub fn of(text: String) -> Option<Self> {
        let (typical_ns, library) = (typical_ns(&text)?, LibraryFile::of(&text));
        let storage = Regex::new(r"\bff(?:_bank)?\s*\(").expect("valid");
        let cells =
            library.cells().map(|cell| (cell.name.into(), storage.is_match(&text[cell.span.clone()]))).collect();
        let wire_load =
            ["default_wire_load", "default_wire_load_selection"].iter().find_map(|key| library.attribute(key));
        Some(Self { digest: files::digest([&text]), wire_load, cells, typical_ns, text: text.into() })
    }

    pub fn without(&self, is_left_out: impl Fn(&str) -> bool) -> Result<Self> {
        let text = LibraryFile::of(&self.text).without(is_left_out);
        Self::of(text).ok_or_else(|| Error::invalid("dont-use leaves no cell with a delay"))
    }

    pub fn cells(&self) -> impl Iterator<Item = &str> {
        self.cells.iter().map(|(name, _)| name.as_str())
    }

    pub fn flip_flops(&self) -> impl Iterator<Item = &str> {
        self.cells.iter().filter(|(_, is_flip_flop)| *is_flip_flop).map(|(name, _)| name.as_str())
    }
}

/// A file that is there counts by its name, whatever characters that has.
fn listed(paths: &str) -> Vec<PathBuf> {
    if Path::new(paths).exists() {
        return vec![paths.into()];
    }
    let matching = |text: &str| {
        let found = glob::glob(text).ok().filter(|_| !Path::new(text).exists());
        let found = Vec::from_iter(found.into_iter().flatten().flatten());
        if found.is_empty() { vec![text.into()] } else { found }
    };
    paths.split(',').flat_map(matching).collect()
}

fn unpacked(path: &Path, read: &InputFiles) -> Result<String> {
    let in_file = |error| Error::in_file(path, error);
    if !std::fs::metadata(path).map_err(in_file)?.is_file() {
        return Err(Error::in_file(path, "is no plain file; for a folder's files, write FOLDER/*.lib"));
    }
    read.note(path);
    let mut bytes = std::fs::read(path).map_err(in_file)?;
    if bytes.starts_with(&[0x1f, 0x8b]) {
        let packed = std::mem::take(&mut bytes);
        let unpacking = MultiGzDecoder::new(&packed[..]).take(MOST_BYTES).read_to_end(&mut bytes);
        if unpacking.map_err(|error| Error::in_file(path, format!("is a damaged gzip file: {error}")))? as u64
            == MOST_BYTES
        {
            return Err(Error::in_file(path, "holds more than 2 GB"));
        }
    }
    Ok(String::from_utf8(bytes).unwrap_or_else(|error| String::from_utf8_lossy(error.as_bytes()).into()))
}

fn typical_ns(text: &str) -> Option<f64> {
    let pattern = |source| Regex::new(source).expect("valid");
    let unit = pattern(r#"time_unit\s*:\s*"?([0-9]+)([np])s"#)
        .captures(text)
        .map_or(Some(1.0), |unit| Some(unit[1].parse::<f64>().ok()? * if &unit[2] == "p" { 1e-3 } else { 1.0 }))?;
    let first_value = |table: &str| {
        let values = table.split_once('}')?.0.split_once("values")?.1.split_once('"')?.1;
        values.split([',', '"']).next()?.trim().parse::<f64>().ok().filter(|delay| (1e-6..1e6).contains(delay))
    };
    let tables = ["cell_rise", "cell_fall"].into_iter().flat_map(|name| text.split(name).skip(1));
    let mut delays: Vec<_> = tables.filter_map(first_value).collect();
    delays.sort_by(f64::total_cmp);
    Some(delays.get(delays.len() / 2)? * unit).filter(|delay| delay.is_normal())
}
