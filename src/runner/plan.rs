//! The designs that a command asks for.

use std::collections::HashMap;
use std::time::Duration;

use num_bigint::BigInt;

use super::outside::{Given, OutsideDesign};
use crate::circuit::{Goal, Style};
use crate::device::Device;
use crate::device::target::Target;
use crate::error::Result;
use crate::graph::{InputFormat, OutputFormat, Products};
use crate::input::Instance;
use crate::interrupt::Cutoff;
use crate::rtl::Interface;
use crate::strategy::{Pacing, Problem, Strategy};

/// Validated design options.
#[derive(Debug, Clone)]
pub struct Plan {
    pub instances: Vec<Instance>,
    pub strategies: Vec<Strategy>,
    pub outside: Vec<OutsideDesign>,
    /// At least one.
    pub targets: Vec<Target>,
    /// For each instance, by its name.
    pub formats: HashMap<String, (InputFormat, OutputFormat)>,
    pub interface: Interface,
    pub pacing: Pacing,
    pub seed: u64,
    pub time_limit: Option<Duration>,
    pub jobs: usize,
}

#[derive(Debug, Clone, Copy)]
pub enum Maker<'a> {
    Strategy(&'a Strategy),
    Outside(&'a OutsideDesign),
}

/// One design to build.
#[derive(Debug, Clone, Copy)]
pub struct Order<'a> {
    pub plan: &'a Plan,
    pub instance: &'a Instance,
    pub maker: Maker<'a>,
    /// The `best` that it is a candidate for.
    pub entered_for: Option<&'a Strategy>,
    pub goal: Goal,
    /// The clock that the user holds it to. That of the goal is tighter when it is built again.
    pub clock_mhz: Option<f64>,
    /// The target that it is built for. Unless the goal depends on that, it serves the others too.
    pub target: &'a Target,
    pub time_limit: Option<Duration>,
    /// Set when its solving starts.
    pub cutoff: Cutoff,
}

impl<'a> Order<'a> {
    /// The strategy as typed, or the name of an outside design.
    pub fn name(&self) -> String {
        match self.maker {
            Maker::Strategy(strategy) => self.entered_for.unwrap_or(strategy).to_string(),
            Maker::Outside(outside) => outside.name.clone(),
        }
    }

    /// The strategy that stands in for `best`.
    pub fn chosen(&self) -> Option<String> {
        self.entered_for.map(|_| Self { entered_for: None, ..*self }.name())
    }

    /// The orders that compete for this one's row: itself, or the candidates of `best`.
    pub fn entries(self) -> Result<Vec<Self>> {
        let Maker::Strategy(strategy) = self.maker else { return Ok(vec![self]) };
        let entry = |candidate: &'a Strategy| {
            Ok(Self {
                maker: Maker::Strategy(candidate),
                entered_for: Some(strategy),
                goal: candidate.goal(self.plan.pacing)?,
                ..self
            })
        };
        let candidates = strategy.candidates(self.goal, &Device::of(self.target), self.products().input);
        if candidates.is_empty() { Ok(vec![self]) } else { candidates.into_iter().map(entry).collect() }
    }

    pub fn starting_now(self) -> Self {
        Self { cutoff: Cutoff::after(self.time_limit), ..self }
    }

    /// Guessed seconds, which only order the work and tell the time left: for solving, and for one run of a tool.
    pub fn forecast(&self) -> (f64, f64) {
        const SECONDS_TO_START: f64 = 3.0;
        const LUTS_PER_SECOND: f64 = 60.0;
        let (solving, luts_per_bit) = match self.maker {
            Maker::Strategy(strategy) => strategy.forecast(&self.problem()),
            Maker::Outside(_) => (0.0, 0.5),
        };
        let bits =
            self.instance.constants.iter().map(BigInt::bits).sum::<u64>() * u64::from(self.products().input.bits());
        // Registers take about as long to place as the LUTs that they follow.
        let registers = if self.goal.clock().is_some() || self.goal.pipeline().is_some() { 2.0 } else { 1.0 };
        (solving, SECONDS_TO_START + bits as f64 * luts_per_bit * registers / LUTS_PER_SECOND)
    }

    pub fn label(&self) -> String {
        format!("{} {}", self.instance.name, self.name())
    }

    pub fn allows_dsp(&self) -> bool {
        match self.maker {
            Maker::Strategy(strategy) => strategy.allows_dsp(),
            Maker::Outside(outside) => outside.allows_dsp,
        }
    }

    pub fn products(&self) -> Products<'a> {
        self.plan.products(self.instance)
    }

    /// Someone else's Verilog has no ports for flow control, so it keeps the plain ones.
    pub fn interface(&self) -> Interface {
        match self.maker {
            Maker::Outside(OutsideDesign { given: Given::Module(_), .. }) => Interface::default(),
            _ => self.plan.interface,
        }
    }

    /// Whether another target would get another circuit.
    pub fn is_for_one_target(&self) -> bool {
        let has_triples = match self.maker {
            Maker::Strategy(strategy) => strategy.style().arity() == 3,
            Maker::Outside(outside) => matches!(&outside.given, Given::Graph(Ok(graph)) if graph.has_triples()),
        };
        self.goal.depends_on_device() || self.entered_for.is_some() || has_triples
    }

    pub fn serves(&self, target: &Target) -> bool {
        !self.is_for_one_target() || self.target == target
    }

    pub fn problem(&self) -> Problem<'a> {
        let style = if let Maker::Strategy(strategy) = self.maker { strategy.style() } else { Style::default() };
        Problem {
            style,
            time_limit: self.time_limit,
            cutoff: self.cutoff,
            ..self.plan.problem(self.instance, self.goal, self.target)
        }
    }
}

impl Plan {
    pub(super) fn problem<'a>(&self, instance: &'a Instance, goal: Goal, target: &Target) -> Problem<'a> {
        let Self { seed, time_limit, .. } = *self;
        Problem { seed, time_limit, ..Problem::new(self.products(instance), goal, Device::of(target)) }
    }

    fn products<'a>(&self, instance: &'a Instance) -> Products<'a> {
        let (input, output) = self.formats[&instance.name];
        Products { constants: &instance.constants, input, output }
    }

    /// By instance and then by strategy, and then the outside ones. Refuses what can't be built at all.
    pub fn orders(&self) -> Result<Vec<Order<'_>>> {
        let mut orders = Vec::new();
        let mut order = |instance, maker, goal: Goal, clock_mhz| {
            let on = |target| Order {
                plan: self,
                instance,
                maker,
                entered_for: None,
                goal,
                clock_mhz,
                target,
                time_limit: self.time_limit,
                cutoff: Cutoff::default(),
            };
            let targets = if on(&self.targets[0]).is_for_one_target() { &self.targets[..] } else { &self.targets[..1] };
            orders.extend(targets.iter().map(on));
        };
        for instance in &self.instances {
            let products = self.products(instance);
            products.check().map_err(|error| error.at(&instance.name))?;
            for strategy in &self.strategies {
                let goal = strategy.check(&products).and_then(|()| strategy.goal(self.pacing));
                let goal = goal.map_err(|error| error.at(format!("{} {strategy}", instance.name)))?;
                order(instance, Maker::Strategy(strategy), goal, strategy.clock_mhz(self.pacing));
            }
        }
        for outside in &self.outside {
            let goal = match outside.given {
                Given::Graph(_) => Pacing::default().over(self.pacing).goal()?,
                Given::Module(_) => Goal::Plain { pipeline: None },
            };
            order(&self.instances[outside.instance], Maker::Outside(outside), goal, self.pacing.clock_mhz);
        }
        Ok(orders)
    }
}
