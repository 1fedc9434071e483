//! What a search is asked for, and how long it may take.

use num_bigint::BigInt;

use super::counted::Count;
use super::islands::{FILTER_BITS, LARGE_BITS};
use super::shallow;
use crate::circuit::{Adders, Goal, Style};
use crate::error::{Error, Result};
use crate::strategy::Problem;
use crate::strategy::budget::SECOND;

/// A search for a device first does the one for bit-adds, and takes this many times as long in all.
const FOR_DEVICE: u64 = 6;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Objective {
    Adders,
    BitAdds,
    Area,
    AreaDelay,
    Operations,
}

impl Objective {
    pub const NAMES: [(&str, Self); 5] = [
        ("bit-adds", Self::BitAdds),
        ("adders", Self::Adders),
        ("area", Self::Area),
        ("area-delay", Self::AreaDelay),
        ("operations", Self::Operations),
    ];
}

#[derive(Debug, Clone, Copy)]
pub struct Search {
    pub objective: Objective,
    pub max_depth: Option<u32>,
}

impl Search {
    /// The goal that the graph is made for, if that depends on the device. Under a clock, only the
    /// objectives that ask for a small circuit give way to LUTs plus flip-flops.
    pub fn aim(&self, goal: Goal, style: Style) -> Option<Goal> {
        let is_carry_save = matches!(style.adders, Adders::CarrySave | Adders::Hybrid);
        match (self.objective, goal) {
            (Objective::BitAdds | Objective::Area, Goal::Clock(_)) => Some(goal),
            (Objective::BitAdds, _) if is_carry_save => Some(Goal::AreaDelay { pipeline: None }),
            (Objective::Adders | Objective::BitAdds | Objective::Operations, _) => None,
            (Objective::Area, _) => Some(Goal::Area { pipeline: None }),
            (Objective::AreaDelay, _) => Some(Goal::AreaDelay { pipeline: None }),
        }
    }

    /// The default budget: in proportion to the bits up to a filter's size, and less beyond.
    pub fn ticks(&self, problem: &Problem) -> u64 {
        let (bits, filter) = (problem.bits().max(4), 8 * SECOND / 5);
        let ticks = (filter * bits / FILTER_BITS).min(filter * (bits * 10_000 / FILTER_BITS).isqrt() / 100);
        // A large network has one annealer in place of four. The shapes for a device still need all of their time.
        let is_alone = bits > LARGE_BITS && self.length(problem) == 1;
        ticks.min(60 * SECOND) * self.length(problem) / if is_alone { 4 } else { 1 }
    }

    /// As a multiple of that of the search for bit-adds, which comes first.
    pub(super) fn length(&self, problem: &Problem) -> u64 {
        let goes_on = self.aim(problem.goal, problem.style).is_some() || self.objective == Objective::Operations;
        if goes_on || self.prices_rows(problem) { FOR_DEVICE } else { 1 }
    }

    pub(super) fn prices_rows(&self, problem: &Problem) -> bool {
        problem.has_ternary_adders()
            && self.max_depth.is_none()
            && !matches!(self.objective, Objective::Adders | Objective::Operations)
    }

    pub fn check(&self, constants: &[BigInt], style: Style) -> Result<()> {
        match self.max_depth.map(|most| (most, shallow::least_possible(constants, style.arity()))) {
            Some((most, least)) if most < least => {
                Err(Error::invalid(format!("max-depth={most} is impossible; the least possible depth is {least}")))
            }
            _ => Ok(()),
        }
    }

    pub(super) fn count(&self) -> Count {
        match self.objective {
            Objective::Adders => Count::Adders,
            Objective::Operations => Count::Operations,
            Objective::BitAdds | Objective::Area | Objective::AreaDelay => Count::BitAdds,
        }
    }
}
