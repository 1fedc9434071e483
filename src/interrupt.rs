//! The request to stop, which solvers and tool jobs poll, and the time at which a design must be finished.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, LazyLock};
use std::time::{Duration, Instant};

use crate::error::{Error, Result};

static REQUESTED: LazyLock<Arc<AtomicBool>> = LazyLock::new(Arc::default);

/// The flag for a signal handler to raise.
pub fn flag() -> Arc<AtomicBool> {
    Arc::clone(&REQUESTED)
}

pub fn requested() -> bool {
    REQUESTED.load(Ordering::Relaxed)
}

pub fn check() -> Result<()> {
    if requested() { Err(Error::interrupted()) } else { Ok(()) }
}

/// From then on, or from a signal, even the steps that have no budget take their quickest way to a right circuit.
#[derive(Debug, Clone, Copy, Default)]
pub struct Cutoff(pub Option<Instant>);

impl Cutoff {
    /// A little after the limit, so that a short one leaves small designs as they are.
    pub fn after(time_limit: Option<Duration>) -> Self {
        const GRACE: Duration = Duration::from_millis(150);
        Self(time_limit.and_then(|limit| Instant::now().checked_add(limit + limit / 10 + GRACE)))
    }

    pub fn is_past(self) -> bool {
        requested() || self.0.is_some_and(|cutoff| Instant::now() >= cutoff)
    }
}
