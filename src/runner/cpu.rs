//! Where a run's processor time went.

use nix::sys::resource::{UsageWho, getrusage};
use nix::sys::time::TimeValLike;
use serde::{Deserialize, Serialize};

use crate::flow::figures::rounded;

#[derive(Debug, Clone, Copy, Serialize, Deserialize)]
pub struct CpuSeconds {
    solvers: f64,
    /// Those that ran on this machine.
    tools: f64,
    other: f64,
}

impl CpuSeconds {
    fn of(who: UsageWho) -> f64 {
        getrusage(who).map_or(0.0, |usage| (usage.user_time() + usage.system_time()).num_milliseconds() as f64 / 1e3)
    }

    pub fn of_this_thread() -> f64 {
        Self::of(UsageWho::RUSAGE_THREAD)
    }

    pub fn so_far(solvers: f64) -> Self {
        let [solvers, tools, other] =
            [solvers, Self::of(UsageWho::RUSAGE_CHILDREN), Self::of(UsageWho::RUSAGE_SELF) - solvers]
                .map(|it| rounded(it, 3));
        Self { solvers, tools, other }
    }
}
