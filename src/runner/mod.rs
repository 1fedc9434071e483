//! Turns a plan into jobs, and runs them.

pub mod cache;
mod dispatch;
pub mod explore;
pub mod export;
mod local;
mod measure;
pub mod outside;
mod recall;
pub mod row;
mod slurm;
pub mod solve;

pub use dispatch::{Dispatcher, Executor};
pub use local::Local;
pub use measure::Measurer;
pub use slurm::Slurm;

use rayon::prelude::*;

use crate::error::{Error, Result};

/// Hears of the work as it goes.
pub trait Progress: Sync {
    fn begin(&self, phase: &str, tasks: usize);

    fn finish_task(&self, summary: &str);
}

/// Maps `items` on `threads` threads, keeps their order, and stops at the first error.
fn in_parallel<T: Sync, R: Send>(
    items: &[T],
    threads: usize,
    task: impl Fn(&T) -> Result<R> + Sync + Send,
) -> Result<Vec<R>> {
    // Some solvers recurse as deep as a graph is long.
    let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).stack_size(32 << 20).build();
    let pool = pool.map_err(|error| Error::invalid(format!("{threads} threads can't be started: {error}")))?;
    pool.install(|| items.par_iter().with_max_len(1).map(task).collect())
}
