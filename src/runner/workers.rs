//! Threads: some that wait for tools, and a pool for the solvers.

use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Mutex, PoisonError};
use std::thread;

use super::cpu::CpuSeconds;
use shiftadd_spec::{Error, Result};

/// Some solvers recurse as deep as a graph is long.
const STACK_BYTES: usize = 32 << 20;

fn cannot_start(error: impl std::fmt::Display) -> Error {
    Error::invalid(format!("a thread can't be started: {error}; lower --jobs"))
}

/// Maps `items` in their order on at most `threads` threads. After an error, no further item starts.
pub fn in_parallel<'a, T: Sync, R: Send>(
    items: &'a [T],
    threads: usize,
    task: impl Fn(&'a T) -> Result<R> + Sync,
) -> Result<Vec<R>> {
    if threads.min(items.len()) <= 1 {
        return items.iter().map(task).collect();
    }
    let (next, results) = (AtomicUsize::new(0), Mutex::new(Vec::new()));
    let work = || {
        let places = std::iter::repeat_with(|| next.fetch_add(1, Ordering::Relaxed));
        for place in places.take_while(|&place| place < items.len()) {
            let result = task(&items[place]).inspect_err(|_| next.store(items.len(), Ordering::Relaxed));
            results.lock().unwrap_or_else(PoisonError::into_inner).push((place, result));
        }
    };
    thread::scope(|scope| {
        let start = |_| thread::Builder::new().stack_size(STACK_BYTES).spawn_scoped(scope, work).map(drop);
        (0..threads.min(items.len())).try_for_each(start).map_err(cannot_start)
    })?;
    let mut results = results.into_inner().unwrap_or_else(PoisonError::into_inner);
    results.sort_by_key(|(place, _)| *place);
    results.into_iter().map(|(_, result)| result).collect()
}

/// Like `in_parallel`, but the items with most `work` start first, and `task` is told each one's turn.
pub fn longest_first<'a, T: Sync, R: Send>(
    items: &'a [T],
    threads: usize,
    work: impl Fn(&T) -> f64,
    task: impl Fn(usize, &'a T) -> Result<R> + Sync,
) -> Result<Vec<R>> {
    let mut queue = Vec::from_iter(items.iter().map(work).enumerate());
    queue.sort_by(|a, b| b.1.total_cmp(&a.1));
    let turns = Vec::from_iter(queue.into_iter().map(|(place, _)| place).enumerate());
    let mut results = in_parallel(&turns, threads, |&(turn, place)| Ok((place, task(turn, &items[place])?)))?;
    results.sort_by_key(|(place, _)| *place);
    Ok(results.into_iter().map(|(_, result)| result).collect())
}

/// No tool is ever waited for on these threads, so a solver's time limit is its own.
pub struct Solvers(rayon::ThreadPool);

impl Solvers {
    pub fn new(threads: usize) -> Result<Self> {
        rayon::ThreadPoolBuilder::new()
            .num_threads(threads)
            .stack_size(STACK_BYTES)
            .build()
            .map(Self)
            .map_err(cannot_start)
    }

    pub fn run<T: Send>(&self, solve: impl FnOnce() -> T + Send) -> T {
        self.0.install(solve)
    }

    pub fn cpu_seconds(&self) -> f64 {
        self.0.broadcast(|_| CpuSeconds::of_this_thread()).into_iter().sum()
    }
}
