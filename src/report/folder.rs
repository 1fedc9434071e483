//! The result folder: who may write it, and what it holds.

use crate::runner::columns;
use std::fs::{File, TryLockError};
use std::io::ErrorKind;
use std::path::{Path, PathBuf};
use std::time::SystemTime;

use serde::{Deserialize, Serialize};

use super::frame;
use crate::files::Staged;
use crate::runner::cpu::CpuSeconds;
use crate::runner::export::{PENDING, SCRIPT};
use crate::runner::row::{FORMAT, Row, SweepRow};
use shiftadd_spec::{Error, Result};

pub const RESULTS: &str = "results.csv";
pub const SWEEP: &str = "sweep.csv";
pub const MANIFEST: &str = "run.json";
pub const EXPERIMENT: &str = "resolved.toml";
pub const DESIGNS: &str = "designs";
/// It is there from the start of a run until its tables are written.
pub const UNFINISHED: &str = "run-unfinished.txt";
/// It marks the folder as ours, and is locked while a command writes.
const LOCK: &str = ".shiftadd.lock";
pub const OURS: [&str; 11] = [
    RESULTS,
    "results.json",
    "results.parquet",
    SWEEP,
    MANIFEST,
    EXPERIMENT,
    "report.md",
    "report.tex",
    "report.html",
    DESIGNS,
    UNFINISHED,
];

/// Where a result came from.
#[derive(Debug, Clone, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct Manifest {
    pub format: u32,
    pub shiftadd: String,
    /// RFC 3339, in UTC.
    pub started: String,
    pub finished: Option<String>,
    pub tools: Vec<String>,
    pub seeds: Vec<u32>,
    pub cpu_seconds: Option<CpuSeconds>,
    /// Whether the tools run elsewhere, so that the rows come from their reports.
    pub exported: bool,
    /// Whether `report` wrote the tables, from those of other folders.
    pub derived: bool,
}

pub fn now() -> String {
    humantime::format_rfc3339_millis(SystemTime::now()).to_string()
}

impl Manifest {
    pub fn starting_now() -> Self {
        Self { format: FORMAT, shiftadd: env!("CARGO_PKG_VERSION").into(), started: now(), ..Self::default() }
    }
}

/// A named file's content.
pub type Document = (&'static str, Vec<u8>);

pub fn json(value: &impl Serialize) -> Vec<u8> {
    let mut bytes = serde_json::to_vec_pretty(value).unwrap_or_default();
    bytes.push(b'\n');
    bytes
}

pub fn tables((rows, sweep): &(Vec<Row>, Vec<SweepRow>), manifest: &Manifest) -> Result<Vec<Document>> {
    Ok(vec![
        (SWEEP, frame::csv(sweep, columns::SWEEP)?),
        ("results.parquet", frame::parquet(rows, columns::RESULTS)?),
        ("results.json", json(&rows)),
        (RESULTS, frame::csv(rows, columns::RESULTS)?),
        (MANIFEST, json(manifest)),
    ])
}

fn manifest_in(folder: &Path) -> Option<Manifest> {
    let manifest: Manifest = serde_json::from_slice(&std::fs::read(folder.join(MANIFEST)).ok()?).ok()?;
    (!manifest.shiftadd.is_empty()).then_some(manifest)
}

pub fn is_ours(folder: &Path) -> bool {
    manifest_in(folder).is_some() || folder.join(LOCK).exists()
}

/// Whether a run has written here, or begun to. Tables that `report` merged don't count.
pub fn holds_a_run(folder: &Path) -> bool {
    let has_begun = || folder.join(LOCK).exists() && [DESIGNS, RESULTS].iter().any(|name| folder.join(name).exists());
    manifest_in(folder).map_or_else(has_begun, |manifest| !manifest.derived)
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Writes {
    /// The tables stay as they are.
    Reports,
    Tables,
    Export,
}

/// A folder that this process alone writes to.
pub struct ResultFolder {
    pub path: PathBuf,
    _lock: File,
}

impl ResultFolder {
    pub fn claim(path: &Path, writes: Writes) -> Result<Self> {
        let in_folder = |error| Error::in_file(path, error);
        if manifest_in(path).is_some_and(|manifest| manifest.format > FORMAT) {
            return Err(Error::in_file(path, "holds results of a later release; choose another --out"));
        }
        let is_at_risk = |name: &&str| !is_ours(path) && (writes != Writes::Reports || name.starts_with("report."));
        let script = (writes == Writes::Export && !path.join(PENDING).exists()).then_some(SCRIPT);
        let mut at_risk = OURS.into_iter().filter(is_at_risk).chain(script).map(|name| path.join(name));
        if let Some(foreign) = at_risk.find(|file| file.symlink_metadata().is_ok()) {
            return Err(Error::in_file(
                &foreign,
                "was not written by shiftadd, and would be replaced; choose another --out",
            ));
        }
        std::fs::create_dir_all(path).map_err(in_folder)?;
        let lock = File::options().create(true).append(true).open(path.join(LOCK)).map_err(in_folder)?;
        match lock.try_lock() {
            Ok(()) => Ok(Self { path: path.into(), _lock: lock }),
            Err(TryLockError::WouldBlock) => {
                Err(Error::in_file(path, "another run is writing here; wait for it, or choose another --out"))
            }
            Err(TryLockError::Error(error)) => Err(Error::in_file(path, format!("can't be locked: {error}"))),
        }
    }

    /// From here to `finish`, any tables in the folder count as those of an earlier run.
    pub fn begin(&self) -> Result<()> {
        let text = format!("The run of {} has not finished. Any tables here are from an earlier run.\n", now());
        self.publish(vec![(UNFINISHED, text.into())])
    }

    pub fn finish(&self, documents: Vec<Document>) -> Result<()> {
        self.publish(documents)?;
        let mark = self.path.join(UNFINISHED);
        match std::fs::remove_file(&mark) {
            Err(error) if error.kind() != ErrorKind::NotFound => Err(Error::in_file(&mark, error)),
            _ => Ok(()),
        }
    }

    /// Writes all files before it replaces any, so that a full disk leaves the earlier results.
    pub fn publish(&self, documents: Vec<Document>) -> Result<()> {
        let stage = |(name, bytes): Document| Staged::new(&self.path.join(name), &bytes)?.synced();
        documents.into_iter().map(stage).collect::<Result<Vec<_>>>()?.into_iter().try_for_each(Staged::commit)
    }
}
