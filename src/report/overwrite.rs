//! What no command may replace: its inputs, a baseline, and the files of a run.

use crate::runner::columns;
use std::fs::File;
use std::io::Read;
use std::path::Path;

use super::folder::{DESIGNS, Document, OURS, is_ours};
use crate::files::{self, InputFiles};
use crate::runner::export::{PENDING, SCRIPT};
use shiftadd_spec::{Error, Result};

/// Refuses a result folder in which a run would change one of its own inputs.
pub fn check_folder(folder: &Path, (experiment, resolved): &Document, inputs: &InputFiles) -> Result<()> {
    let is_kept =
        |name: &&str| name == experiment && std::fs::read(folder.join(name)).is_ok_and(|old| old == *resolved);
    let paths = OURS.into_iter().chain([PENDING, SCRIPT]).filter(|name| !is_kept(name)).map(|name| folder.join(name));
    paths.into_iter().try_for_each(|path| refuse_if(inputs.contains(&path), &path, "is an input", "--out"))
}

/// Refuses a file that the user named for output, if it is an input, a table of results or part of a run.
pub fn check_file(file: &Path, flag: &str, inputs: &InputFiles) -> Result<()> {
    let unmade = || Some(files::folder_of(file).canonicalize().ok()?.join(file.file_name()?));
    let real = file.canonicalize().ok().or_else(unmade).unwrap_or(file.into());
    let is_of_a_run = real.ancestors().zip(real.ancestors().skip(1)).any(|(entry, folder)| {
        let is_named = |name: &&str| entry.ends_with(name) && (entry == real || *name == DESIGNS && real.exists());
        let is_exported = [PENDING, SCRIPT].iter().any(is_named) && folder.join(PENDING).exists();
        (OURS.iter().any(is_named) || is_exported) && is_ours(folder)
    });
    refuse_if(inputs.contains(file), file, "is an input", flag)?;
    refuse_if(is_of_a_run, file, "belongs to a run", flag)?;
    refuse_if(is_a_table(file), file, "holds results", flag)
}

fn is_a_table(file: &Path) -> bool {
    let mut start = Vec::new();
    let opened = file.is_file().then(|| File::open(file).ok()).flatten();
    let _ = opened.map(|file| file.take(4096).read_to_end(&mut start));
    // Without its zeros, UTF-16 reads like the rest.
    let text = String::from_utf8_lossy(&start).replace('\0', "").to_lowercase();
    let titles = if text.starts_with("[\n") { &text } else { text.trim_start().lines().next().unwrap_or_default() };
    start.starts_with(b"PAR1") || columns::RESULTS[..3].iter().all(|(name, _)| titles.contains(name))
}

fn refuse_if(is_so: bool, file: &Path, what: &str, flag: &str) -> Result<()> {
    if is_so {
        Err(Error::in_file(file, format!("{what}, and would be replaced; choose another {flag}")))
    } else {
        Ok(())
    }
}
