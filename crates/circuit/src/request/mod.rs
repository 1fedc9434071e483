//! All that decides a circuit. The command, an experiment file and the library each fill one in.

mod budget;
mod constraints;
mod objective;
mod style;

use std::sync::Arc;
use std::time::Duration;

use shiftadd_spec::{JobKind, Result, Spec};

pub use budget::{Budget, Portions, SECOND};
pub use constraints::{Clock, Constraints};
pub use objective::{Objective, Resources};
pub use style::{Adders, Style};

use crate::device::Device;

/// A generator sees nothing else, so the cache goes by this.
#[derive(Debug, Clone)]
pub struct Request {
    pub spec: Arc<Spec>,
    pub device: Device,
    pub objective: Objective,
    pub constraints: Constraints,
    pub style: Style,
    pub seed: u64,
    /// Multiplies every default budget.
    pub effort: f64,
    /// Replaces the default budgets.
    pub time_limit: Option<Duration>,
}

impl Request {
    /// For the fewest bit-adds, with no register between the outer ones.
    pub fn new(spec: Spec) -> Self {
        Self {
            spec: Arc::new(spec),
            device: Device::default(),
            objective: Objective::BitAdds,
            constraints: Constraints::default(),
            style: Style::default(),
            seed: 0,
            effort: 1.0,
            time_limit: None,
        }
    }

    pub fn check(&self) -> Result<()> {
        self.spec.check()?;
        self.constraints.checked()?.check_latency(self.spec.interface)
    }

    /// What is asked of the adders, and so of a generator.
    pub fn before_gates(&self) -> Self {
        let spec = if self.spec.gates().has_gates() { Arc::new(self.spec.before_gates()) } else { self.spec.clone() };
        Self { spec, ..self.clone() }
    }

    pub fn clock(&self) -> Option<Clock> {
        let clock = self.constraints.clock(self.spec.interface)?;
        Some(Clock { rests_at_zero: self.spec.job == JobKind::Filter, ..clock })
    }

    /// The DSP blocks that it may use. They go with plain or ternary adders, and with no bound on the depth.
    pub fn dsps(&self) -> u32 {
        let is_plain = !self.style.adders.saves_carries() && self.style.table_levels == 0;
        let may_use = is_plain && self.device.dsp.is_some() && self.constraints.max_depth.is_none();
        self.constraints.dsps.filter(|_| may_use).unwrap_or(0)
    }

    pub fn with_dsps(&self, dsps: u32) -> Self {
        Self { constraints: Constraints { dsps: (dsps > 0).then_some(dsps), ..self.constraints }, ..self.clone() }
    }

    /// Whether delay counts, so that a shallow circuit may win.
    pub fn is_timed(&self) -> bool {
        self.clock().is_some()
            || self.objective == Objective::AreaDelay
            || self.constraints.levels_per_stage().is_some()
    }

    /// The same without a clock or a pipeline, for another objective.
    pub fn unclocked(&self, objective: Objective) -> Self {
        let constraints = Constraints { max_depth: self.constraints.max_depth, ..Constraints::default() };
        Self { objective, constraints, ..self.clone() }
    }

    /// What chooses among the circuits of one graph. With `BitAdds` each node is one adder, whatever the device.
    pub fn circuit_objective(&self) -> Objective {
        match (self.objective, self.style.adders) {
            _ if self.clock().is_some() => Objective::LutsAndFlipFlops,
            (own @ (Objective::Area | Objective::AreaDelay | Objective::LutsAndFlipFlops), _) => own,
            (_, Adders::Hybrid) => Objective::AreaDelay,
            // Tables or DSP blocks compete with adders there.
            _ if self.spec.divides() || self.dsps() > 0 => Objective::Area,
            (Objective::Operations, Adders::Ternary) if self.style.table_levels == 0 => Objective::BitAdds,
            _ if self.style == Style::default() => Objective::BitAdds,
            _ => Objective::Area,
        }
    }

    /// Whether another device may get another circuit.
    pub fn depends_on_device(&self) -> bool {
        self.circuit_objective() != Objective::BitAdds || self.style.arity() == 3 || self.constraints.dsps > Some(0)
    }
}
