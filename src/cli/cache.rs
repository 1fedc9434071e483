use std::path::PathBuf;
use std::time::Duration;

use clap::{Args, Subcommand};

use super::{Exit, console};
use crate::report::grid::{Grid, GridCell};
use crate::runner::cache::{self, Shelf};
use shiftadd_spec::Result;

const DAY: u64 = 86_400;

/// Show what the cache holds, or prune it
#[derive(Args)]
#[command(after_help = "Examples:\n  shiftadd cache\n  shiftadd cache prune --older-than 14 --max-size 2000")]
pub struct CacheCommand {
    #[command(subcommand)]
    action: Option<CacheAction>,
    /// The cache's folder [default: shiftadd/results in the user's cache]
    #[arg(long, value_name = "DIR", env = "SHIFTADD_CACHE", global = true)]
    cache: Option<PathBuf>,
}

#[derive(Subcommand)]
enum CacheAction {
    /// Remove the entries that were not used lately
    Prune {
        /// Those not used for this long
        #[arg(long, value_name = "DAYS", default_value_t = 30)]
        older_than: u32,
        /// And the least recently used, down to this size
        #[arg(long, value_name = "MB")]
        max_size: Option<u32>,
    },
    /// Remove every entry
    Clear,
}

impl CacheCommand {
    pub(super) fn execute(self) -> Result<Exit> {
        let cache = cache::Cache::at(self.cache.as_deref())?;
        if let Some(action) = self.action {
            let (days, megabytes) = match action {
                CacheAction::Prune { older_than, max_size } => (older_than, max_size.unwrap_or(u32::MAX)),
                CacheAction::Clear => (0, 0),
            };
            let removed = cache.prune(Duration::from_secs(u64::from(days) * DAY), u64::from(megabytes) * 1_000_000)?;
            console::say(&format!("removed {removed} entries"));
        }
        let line = |shelf: Shelf| {
            let entries = cache.entries(shelf);
            let megabytes = entries.iter().map(|entry| entry.bytes).sum::<u64>() as f64 / 1e6;
            let idle = entries.iter().map(|entry| entry.idle.as_secs() / DAY).max();
            vec![
                GridCell::text(shelf.name()),
                GridCell::number(Some(entries.len())),
                GridCell::real(Some(megabytes), 1),
                GridCell::number(idle),
            ]
        };
        let grid = Grid::new(&["kind", "entries", "MB", "longest idle, days"], Shelf::ALL.map(line));
        console::print(&format!("{}\n{}", cache.folder.display(), grid.for_terminal()))?;
        Ok(Exit::Passed)
    }
}
