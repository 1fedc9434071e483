//! Results by the digest of all that they depend on.
//!
//! An entry is one file that is renamed into place and carries its own checksum. So runs share a
//! cache without locks, and a damaged entry is only a miss.

use std::fs::{self, File};
use std::path::{Path, PathBuf};
use std::time::{Duration, SystemTime};

use crate::files::{self, STAGING_PREFIX, Staged};
use shiftadd_spec::{Error, Result};

/// The first line of an entry. Entries of another format are misses.
const HEADER: &str = "shiftadd cache 1";
/// An unfinished file of this age has no writer any more.
const ABANDONED: Duration = Duration::from_secs(3600);

#[derive(Debug, Clone, Copy)]
pub enum Shelf {
    Circuits,
    Jobs,
    Tools,
}

impl Shelf {
    pub const ALL: [Self; 3] = [Self::Circuits, Self::Jobs, Self::Tools];

    pub fn name(self) -> &'static str {
        match self {
            Self::Circuits => "circuits",
            Self::Jobs => "jobs",
            Self::Tools => "tools",
        }
    }
}

pub struct CacheEntry {
    path: PathBuf,
    pub bytes: u64,
    /// The time since it was last used.
    pub idle: Duration,
}

pub struct Cache {
    pub folder: PathBuf,
}

impl Cache {
    pub fn at(folder: Option<&Path>) -> Result<Self> {
        Ok(Self {
            folder: folder
                .map_or_else(|| Ok(files::user_cache()?.join("results")), |given| Ok::<_, Error>(given.into()))?,
        })
    }

    pub fn shelf(&self, shelf: Shelf) -> PathBuf {
        self.folder.join(shelf.name())
    }

    fn path(&self, shelf: Shelf, key: &str) -> PathBuf {
        self.shelf(shelf).join(&key[..2]).join(key)
    }

    pub fn load(&self, shelf: Shelf, key: &str) -> Option<Vec<Vec<u8>>> {
        let path = self.path(shelf, key);
        let bytes = fs::read(&path).ok()?;
        let mut lines = bytes.splitn(4, |&byte| byte == b'\n');
        let [header, checksum, lengths] = [(); 3].map(|()| str::from_utf8(lines.next()?).ok());
        let mut rest = lines.next().filter(|_| header == Some(HEADER))?;
        let parts = lengths?.split(' ').map(|length| Some(rest.split_off(..length.parse().ok()?)?.to_vec()));
        let parts: Vec<_> = parts.collect::<Option<_>>()?;
        // Pruning goes by this time. A cache that is read-only still serves.
        let _ = File::open(path).and_then(|file| file.set_modified(SystemTime::now()));
        (checksum? == Self::checksum(key, &parts)).then_some(parts)
    }

    pub fn store(&self, shelf: Shelf, key: &str, parts: &[Vec<u8>]) -> Result<()> {
        let lengths: Vec<_> = parts.iter().map(|part| part.len().to_string()).collect();
        let mut bytes = format!("{HEADER}\n{}\n{}\n", Self::checksum(key, parts), lengths.join(" ")).into_bytes();
        parts.iter().for_each(|part| bytes.extend_from_slice(part));
        let stored = Staged::new(&self.path(shelf, key), &bytes).and_then(Staged::commit);
        stored.map_err(|error| error.at("the cache can't be written (--no-cache does without it)"))
    }

    fn checksum(key: &str, parts: &[Vec<u8>]) -> String {
        files::digest([key.as_bytes()].into_iter().chain(parts.iter().map(Vec::as_slice)))
    }

    /// Only files that have the names we give, so that pruning touches nothing else.
    pub fn entries(&self, shelf: Shelf) -> Vec<CacheEntry> {
        let children = |folder: PathBuf| fs::read_dir(folder).into_iter().flatten().flatten();
        let is_hex = |name: &str, length| name.len() == length && name.bytes().all(|byte| byte.is_ascii_hexdigit());
        let nested = children(self.shelf(shelf)).filter(|it| is_hex(&it.file_name().to_string_lossy(), 2));
        let entry = |file: fs::DirEntry| {
            let (name, metadata) = (file.file_name().into_string().ok()?, file.metadata().ok()?);
            let idle = metadata.modified().ok()?.elapsed().unwrap_or_default();
            let is_ours = is_hex(&name, 64) || name.starts_with(STAGING_PREFIX) && idle > ABANDONED;
            (is_ours && metadata.is_file()).then(|| CacheEntry { path: file.path(), bytes: metadata.len(), idle })
        };
        nested.flat_map(|folder| children(folder.path())).chain(children(self.shelf(shelf))).filter_map(entry).collect()
    }

    /// Removes what has been idle too long, and then the least recently used, down to `most_bytes`.
    pub fn prune(&self, most_idle: Duration, most_bytes: u64) -> Result<usize> {
        let mut entries: Vec<_> = Shelf::ALL.into_iter().flat_map(|shelf| self.entries(shelf)).collect();
        entries.sort_by_key(|entry| entry.idle);
        let mut total = 0;
        entries.retain(|entry| {
            total += entry.bytes;
            entry.idle >= most_idle || total > most_bytes
        });
        entries.iter().try_for_each(|entry| files::remove_if_present(&entry.path))?;
        Ok(entries.len())
    }
}
