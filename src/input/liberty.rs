//! A library of standard cells, and how fast it is.

use crate::files::InputFiles;
use std::fmt;
use std::path::Path;
use std::sync::Arc;

use regex::Regex;

use shiftadd_spec::{Error, Result};

#[derive(Clone, PartialEq)]
pub struct Liberty {
    pub text: Arc<str>,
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

    pub fn open(path: &str, read: &InputFiles) -> Result<Self> {
        if path.is_empty() {
            return Err(Error::invalid("asic needs a library of cells; write asic:LIBERTY_FILE"));
        }
        let path = Path::new(path);
        if !std::fs::metadata(path).map_err(|error| Error::in_file(path, error))?.is_file() {
            return Err(Error::in_file(path, "is no plain file"));
        }
        read.note(path);
        let bytes = std::fs::read(path).map_err(|error| Error::in_file(path, error))?;
        let text: Arc<str> = String::from_utf8_lossy(&bytes).into();
        let complaint = || Error::in_file(path, "is no Liberty file with tables of `cell_rise` and `cell_fall`");
        Ok(Self { typical_ns: typical_ns(&text).ok_or_else(complaint)?, text })
    }
}

pub fn typical_ns(text: &str) -> Option<f64> {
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
