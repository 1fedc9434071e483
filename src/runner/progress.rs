//! Work on several threads, and who hears of it.

use rayon::prelude::*;

use crate::error::{Error, Result};

/// Hears of the work as it goes.
pub trait Progress: Sync {
    fn begin(&self, phase: &str, tasks: usize);

    fn finish_task(&self, summary: &str);
}

/// Maps `items` on `threads` threads, keeps their order, and stops at the first error.
pub(super) fn in_parallel<T: Sync, R: Send>(
    items: &[T],
    threads: usize,
    task: impl Fn(&T) -> Result<R> + Sync + Send,
) -> Result<Vec<R>> {
    // Some solvers recurse as deep as a graph is long.
    let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).stack_size(32 << 20).build();
    let pool = pool.map_err(|error| Error::invalid(format!("{threads} threads can't be started: {error}")))?;
    pool.install(|| items.par_iter().with_max_len(1).map(task).collect())
}
