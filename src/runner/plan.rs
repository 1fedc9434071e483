//! The designs that a command asks for.

use std::sync::Arc;

use shiftadd_circuit::{Constraints, Request};
use shiftadd_solve::{Candidate, Strategy};
use shiftadd_spec::{Cancel, Interface, Result, Spec};

use super::outside::{Given, OutsideDesign};
use crate::input::Instance;
use crate::input::target::Target;

/// Validated design options.
#[derive(Debug, Clone)]
pub struct Plan {
    pub instances: Vec<Instance>,
    /// One for each instance, as it holds for every strategy and target.
    pub requests: Vec<Request>,
    pub strategies: Vec<Strategy>,
    pub outside: Vec<OutsideDesign>,
    /// At least one.
    pub targets: Vec<Target>,
    pub jobs: usize,
    pub cancel: Cancel,
}

#[derive(Debug, Clone, Copy)]
pub enum Maker<'a> {
    Strategy(&'a Strategy),
    Outside(&'a OutsideDesign),
}

/// One design to build.
#[derive(Debug, Clone)]
pub struct Task<'a> {
    pub instance: &'a Instance,
    pub maker: Maker<'a>,
    /// Once it is solved: the strategy's candidate that built it. The request is then that one's.
    pub candidate: Option<&'a Candidate>,
    pub request: Request,
    /// The clock that the user holds it to. That of the request is tighter when it is built again.
    pub clock_mhz: Option<f64>,
    /// The target that it is built for. Unless the circuit depends on that, it serves the others too.
    pub target: &'a Target,
    pub is_for_one_target: bool,
    pub forecast: Forecast,
    pub cancel: &'a Cancel,
}

/// Guessed seconds, which only order the work and tell the time left.
#[derive(Debug, Clone, Copy, Default)]
pub struct Forecast {
    pub solving: f64,
    pub each_tool_run: f64,
}

impl Forecast {
    fn of_tools(request: &Request, luts_per_bit: f64) -> f64 {
        const SECONDS_TO_START: f64 = 3.0;
        const LUTS_PER_SECOND: f64 = 60.0;
        let bits = request.spec.constant_bits() * u64::from(request.spec.inputs[0].bits());
        // Registers take about as long to place as the LUTs that they follow.
        let has_registers = request.clock().is_some() || request.constraints.levels_per_stage().is_some();
        SECONDS_TO_START + bits as f64 * luts_per_bit * if has_registers { 2.0 } else { 1.0 } / LUTS_PER_SECOND
    }
}

impl Task<'_> {
    /// The strategy as typed, or the name of an outside design.
    pub fn name(&self) -> String {
        match self.maker {
            Maker::Strategy(strategy) => strategy.to_string(),
            Maker::Outside(outside) => outside.name.clone(),
        }
    }

    /// The strategy that stands in for `best`.
    pub fn chosen(&self) -> Option<String> {
        let Maker::Strategy(strategy) = self.maker else { return None };
        self.candidate.filter(|_| strategy.is_ensemble()).map(|candidate| candidate.text.clone())
    }

    /// Its budget of DSP blocks, if it has one.
    pub fn max_dsps(&self) -> Option<u32> {
        self.candidate.and(self.request.constraints.dsps).filter(|&dsps| dsps > 0)
    }

    pub fn label(&self) -> String {
        format!("{} {}", self.instance.name, self.name())
    }

    pub fn serves(&self, target: &Target) -> bool {
        !self.is_for_one_target || self.target == target
    }

    /// With what its maker makes of the request. Refuses what can't be built at all.
    fn surveyed(mut self) -> Result<Self> {
        let general = self.request.constraints;
        match self.maker {
            Maker::Strategy(strategy) => {
                self.clock_mhz = strategy.clock_mhz(general);
                for (candidate, request) in strategy.requests(&self.request)? {
                    let survey = candidate.survey(&request)?;
                    let tools = Forecast::of_tools(&request, survey.luts_per_bit);
                    self.forecast.solving += survey.seconds;
                    self.forecast.each_tool_run = self.forecast.each_tool_run.max(tools);
                    self.is_for_one_target |= request.depends_on_device();
                }
                return Ok(self);
            }
            Maker::Outside(OutsideDesign { given: Given::Graph(graph), .. }) => {
                self.request.constraints = Constraints::default().over(general);
                self.request.check()?;
                self.is_for_one_target =
                    self.request.depends_on_device() || graph.as_ref().is_ok_and(|it| it.has_triples());
            }
            Maker::Outside(_) => {
                // Someone else's Verilog has its own registers, and no ports for flow control.
                self.request.spec =
                    Arc::new(Spec { interface: Interface::default(), ..Spec::clone(&self.request.spec) });
                self.request.constraints = Constraints::default();
            }
        }
        self.forecast.each_tool_run = Forecast::of_tools(&self.request, 0.5);
        Ok(self)
    }
}

impl Plan {
    /// By instance and then by strategy, and then the outside ones.
    pub fn tasks(&self) -> Result<Vec<Task<'_>>> {
        let mut tasks = Vec::new();
        for (number, instance) in self.instances.iter().enumerate() {
            self.requests[number].spec.check().map_err(|error| error.at(&instance.name))?;
            for strategy in &self.strategies {
                let own = self.tasks_of(number, Maker::Strategy(strategy));
                tasks.extend(own.map_err(|error| error.at(format!("{} {strategy}", instance.name)))?);
            }
        }
        for outside in &self.outside {
            tasks.extend(self.tasks_of(outside.instance, Maker::Outside(outside))?);
        }
        Ok(tasks)
    }

    /// One for each target, unless all get the same circuit.
    fn tasks_of<'a>(&'a self, instance: usize, maker: Maker<'a>) -> Result<Vec<Task<'a>>> {
        let (mut tasks, general) = (Vec::<Task>::new(), &self.requests[instance]);
        for target in &self.targets {
            if tasks.iter().all(|task| task.is_for_one_target) {
                let task = Task {
                    instance: &self.instances[instance],
                    maker,
                    candidate: None,
                    request: Request { device: target.device(), ..general.clone() },
                    clock_mhz: general.constraints.clock_mhz,
                    target,
                    is_for_one_target: false,
                    forecast: Forecast::default(),
                    cancel: &self.cancel,
                };
                tasks.push(task.surveyed()?);
            }
        }
        Ok(tasks)
    }
}
