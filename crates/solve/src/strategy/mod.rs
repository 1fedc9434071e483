//! A named list of generators, and the choice among their designs.

mod best;
mod parse;

use std::fmt;
use std::sync::Arc;

use num_bigint::BigInt;
use shiftadd_circuit::graph::Graph;
use shiftadd_circuit::{Budget, Constraints, Objective, Request, Style};
use shiftadd_spec::{Cancel, Error, InputFormat, Result, Spec};

pub use parse::megahertz;

use crate::design::{Design, Draft};
use crate::generator::{Generator, Survey};

/// So many candidates are worth measuring, unless their estimates lie further than this above the least.
const FINALISTS: usize = 3;
const CLOSE: f64 = 1.25;

/// A way to build a multiplier, parsed from text such as `search` or `chunk:12,reconstruct=sat`.
#[derive(Debug, Clone)]
pub struct Strategy {
    text: String,
    /// The first suits every request.
    candidates: Vec<Candidate>,
}

/// A generator, and what its text adds to a request.
#[derive(Debug, Clone)]
pub struct Candidate {
    pub text: String,
    pub generator: Arc<dyn Generator>,
    objective: Objective,
    /// They override the flags, so that one run can compare several. `None` where it places no registers.
    constraints: Option<Constraints>,
    style: Style,
    effort: f64,
    /// Whether it may win.
    suits: fn(&Request) -> bool,
}

#[derive(Debug)]
pub struct Attempt<'a> {
    pub candidate: &'a Candidate,
    pub request: Request,
    pub design: Result<Design>,
}

/// Runs a generator, perhaps through a cache. The outer error ends all work, and the inner one is the design's.
pub type Drafter<'a> = &'a dyn Fn(&dyn Generator, &Request, &Budget) -> Result<Result<Draft>>;

impl fmt::Display for Strategy {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str(&self.text)
    }
}

impl Strategy {
    /// Builds a circuit that multiplies an `input` by each of the `constants`.
    ///
    /// The same arguments always give the same graph. `table` and the `multiplier` strategies have no graph,
    /// and give an error. A search for a clock or for area is one for the default ECP5.
    pub fn build(&self, constants: &[BigInt], input: InputFormat) -> Result<Graph> {
        let (candidate, request) = self.requests(&Request::new(Spec::products(constants, input)))?.swap_remove(0);
        let generator = &candidate.generator;
        match generator.generate(&generator.survey(&request)?.needs, &Budget::default())? {
            Draft::Graph(solution) => Ok(solution.graph),
            _ => Err(Error::invalid(format!("{self} has no adder graph"))),
        }
    }
}

/// For our own crates. `general` is a request as it holds for all strategies.
#[doc(hidden)]
impl Strategy {
    /// Whether it chooses among several generators.
    pub fn is_ensemble(&self) -> bool {
        self.candidates.len() > 1
    }

    /// The clock that it is held to, also where it places no registers for that.
    pub fn clock_mhz(&self, general: Constraints) -> Option<f64> {
        self.candidates[0].constraints.unwrap_or_default().over(general).clock_mhz
    }

    /// The candidates that may win, each with its own request. They share the time of one design.
    pub fn requests(&self, general: &Request) -> Result<Vec<(&Candidate, Request)>> {
        let mut requests = Vec::new();
        for candidate in &self.candidates {
            let request = candidate.request(general)?;
            requests.extend((candidate.suits)(&request).then_some((candidate, request)));
        }
        let time_limit = general.time_limit.map(|limit| limit / requests.len() as u32);
        requests.iter_mut().for_each(|(_, request)| request.time_limit = time_limit);
        Ok(requests)
    }

    /// Its design, or the few best of its candidates', the smallest by estimate first.
    pub fn finalists(&self, general: &Request, cancel: &Cancel, drafter: Drafter) -> Result<Vec<Attempt<'_>>> {
        let (requests, budget) = (self.requests(general)?, Budget::new(general.time_limit, cancel));
        let (mut portions, mut sized) = (budget.split(&vec![1.0; requests.len()]), Vec::new());
        for (candidate, request) in requests {
            let attempt = candidate.attempt(request, &portions.begin(), drafter)?;
            sized.push((if self.is_ensemble() { attempt.size() } else { 0.0 }, attempt));
            if budget.is_overdue() {
                break;
            }
        }
        sized.sort_by(|a, b| a.0.total_cmp(&b.0));
        let close = sized.iter().filter(|(size, _)| size.is_finite() && *size <= CLOSE * sized[0].0).count();
        Ok(sized.into_iter().take(close.clamp(1, FINALISTS)).map(|(_, attempt)| attempt).collect())
    }
}

impl Candidate {
    fn request(&self, general: &Request) -> Result<Request> {
        let Self { objective, style, effort, .. } = *self;
        let constraints = self.constraints.unwrap_or_default().over(general.constraints);
        let mut request = Request { objective, constraints, style, effort, ..general.clone() };
        request.check()?;
        if self.constraints.is_none() {
            request.constraints = Constraints::default();
        } else if objective == Objective::Operations && constraints.clock_mhz.is_none() {
            // That objective counts a register after every adder.
            request.constraints.pipeline.get_or_insert(1);
        }
        Ok(request)
    }

    /// A generator is asked for the adders alone.
    pub fn survey(&self, request: &Request) -> Result<Survey> {
        if request.style.table_levels > 0 || request.spec.divides() && request.style.adders.saves_carries() {
            request.spec.scalar()?;
        }
        self.generator.survey(&request.before_gates())
    }

    pub fn attempt(&self, request: Request, budget: &Budget, drafter: Drafter) -> Result<Attempt<'_>> {
        let draft = match self.survey(&request) {
            Ok(survey) => drafter(&*self.generator, &survey.needs, budget)?,
            Err(error) => Err(error),
        };
        Ok(Attempt { candidate: self, design: draft.and_then(|draft| draft.finish(&request, budget)), request })
    }
}

impl Attempt<'_> {
    fn size(&self) -> f64 {
        let Request { spec, device, .. } = &self.request;
        let estimate = self.design.as_ref().ok().and_then(|design| design.estimate(spec, device));
        estimate.map_or(f64::INFINITY, |it| Objective::of_size(self.request.clock().is_some()).score(it.resources()))
    }
}
