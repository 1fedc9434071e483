//! Files that are replaced whole or not at all, and names that are safe in any file system.

use std::collections::BTreeSet;
use std::fs::{self, Metadata, Permissions};
use std::io::Write;
use std::os::unix::fs::{MetadataExt, PermissionsExt};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, PoisonError};

use sha2::{Digest, Sha256};
use tempfile::NamedTempFile;

use shiftadd_spec::{Error, Result};

/// What every unfinished file's name starts with.
pub const STAGING_PREFIX: &str = ".shiftadd-";

/// The device and inode of each file that a command has read. Every reader of input reports here, so no
/// command has to know which files an experiment led to.
#[derive(Debug, Default)]
pub struct InputFiles(Mutex<BTreeSet<(u64, u64)>>);

fn identity(path: &Path) -> Option<(u64, u64)> {
    fs::metadata(path).ok().filter(Metadata::is_file).map(|file| (file.dev(), file.ino()))
}

impl InputFiles {
    pub fn note(&self, path: &Path) {
        self.0.lock().unwrap_or_else(PoisonError::into_inner).extend(identity(path));
    }

    pub fn contains(&self, path: &Path) -> bool {
        identity(path).is_some_and(|file| self.0.lock().unwrap_or_else(PoisonError::into_inner).contains(&file))
    }
}

/// New content that is written out and not yet in place.
pub struct Staged {
    file: NamedTempFile,
    path: PathBuf,
}

impl Staged {
    pub fn new(path: &Path, bytes: &[u8]) -> Result<Self> {
        let write = || {
            let folder = folder_of(path);
            fs::create_dir_all(folder)?;
            // The umask decides, as for any other file, so that a team can share the folder.
            let permissions = Permissions::from_mode(if bytes.starts_with(b"#!") { 0o777 } else { 0o666 });
            let mut file =
                tempfile::Builder::new().prefix(STAGING_PREFIX).permissions(permissions).tempfile_in(folder)?;
            file.as_file_mut().write_all(bytes)?;
            std::io::Result::Ok(file)
        };
        Ok(Self { file: write().map_err(|error| Error::in_file(path, error))?, path: path.into() })
    }

    /// Waits until the content is on the disk.
    pub fn synced(self) -> Result<Self> {
        self.file.as_file().sync_all().map_err(|error| Error::in_file(&self.path, error))?;
        Ok(self)
    }

    pub fn commit(self) -> Result<()> {
        self.file.persist(&self.path).map(drop).map_err(|error| Error::in_file(&self.path, error.error))
    }
}

/// Replaces a file atomically, unless it has this content already.
pub fn write(path: &Path, bytes: impl AsRef<[u8]>) -> Result<()> {
    let bytes = bytes.as_ref();
    let same_length = fs::metadata(path).is_ok_and(|metadata| metadata.len() == bytes.len() as u64);
    if same_length && fs::read(path).is_ok_and(|old| old == bytes) {
        return Ok(());
    }
    Staged::new(path, bytes)?.commit()
}

/// Writes to a path that the user named, which may be a link, a pipe or a device.
pub fn deliver(path: &Path, text: &str) -> Result<()> {
    match fs::symlink_metadata(path) {
        Ok(metadata) if !metadata.is_file() => fs::write(path, text).map_err(|error| Error::in_file(path, error)),
        _ => write(path, text),
    }
}

pub fn remove_if_present(path: &Path) -> Result<()> {
    match fs::remove_file(path) {
        Err(error) if error.kind() != std::io::ErrorKind::NotFound => Err(Error::in_file(path, error)),
        _ => Ok(()),
    }
}

/// SHA-256 of a list of parts, in hexadecimal.
pub fn digest<T: AsRef<[u8]>>(parts: impl IntoIterator<Item = T>) -> String {
    let mut hash = Sha256::new();
    for part in parts {
        hash.update((part.as_ref().len() as u64).to_le_bytes());
        hash.update(part);
    }
    hash.finalize().iter().map(|byte| format!("{byte:02x}")).collect()
}

/// A file name that resembles `text` and means nothing to a shell or to Tcl.
pub fn slug(text: &str) -> String {
    text.chars().take(48).map(|c| if c.is_ascii_alphanumeric() { c } else { '_' }).collect()
}

/// The user's own folder for installed tools and cached results.
pub fn user_cache() -> Result<PathBuf> {
    let base = dirs::cache_dir().ok_or_else(|| Error::invalid("there is no cache folder; set XDG_CACHE_HOME"))?;
    Ok(base.join("shiftadd"))
}

/// The folder that holds a file, which for a bare name is the current one.
pub fn folder_of(file: &Path) -> &Path {
    file.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

pub fn are_same(a: &Path, b: &Path) -> bool {
    a.canonicalize().is_ok_and(|a| b.canonicalize().is_ok_and(|b| a == b))
}
