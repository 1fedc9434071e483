//! From an order to a graph, and from that to a circuit.

use super::cache::Cache;
use super::outside::Given;
use super::plan::{Maker, Order, Plan};
use super::progress::Progress;
use super::recall;
use super::workers::{Solvers, longest_first};
use crate::circuit::{Circuit, Counts, Estimate, OUTER_REGISTERS};
use crate::device::Device;
use crate::device::target::Target;
use crate::error::{ErrorKind, Result};
use crate::graph::Graph;
use crate::rtl::outside::OutsideModule;
use crate::rtl::{Core, HdlModule, ModuleName};
use crate::strategy::{Built, Solution};

/// `run` measures so many candidates of `best`, unless their estimates lie further than this above the least.
const FINALISTS: usize = 3;
const CLOSE: f64 = 1.25;

#[derive(Debug)]
pub struct Solved<'a> {
    pub order: Order<'a>,
    pub design: Result<Design<'a>>,
}

#[derive(Debug)]
pub enum Design<'a> {
    Adders {
        /// `None` for tables.
        solution: Option<Solution>,
        circuit: Box<Circuit>,
        counts: Counts,
    },
    /// Verilog's `*`.
    Product,
    Outside(&'a OutsideModule),
}

impl Solved<'_> {
    pub fn label(&self) -> String {
        self.order.label()
    }

    pub fn solution(&self) -> Option<&Solution> {
        if let Ok(Design::Adders { solution, .. }) = &self.design { solution.as_ref() } else { None }
    }

    pub fn graph(&self) -> Option<&Graph> {
        Some(&self.solution()?.graph)
    }

    pub fn estimate(&self, target: &Target) -> Option<Estimate> {
        let Ok(Design::Adders { circuit, .. }) = &self.design else { return None };
        let estimate = circuit.estimate(&Device::of(target));
        let valid_bits = if self.order.interface().valid { circuit.last_stage + OUTER_REGISTERS } else { 0 };
        Some(Estimate { ffs: estimate.ffs + u64::from(valid_bits), ..estimate })
    }

    pub fn counts(&self) -> Option<Counts> {
        if let Ok(Design::Adders { counts, .. }) = self.design { Some(counts) } else { None }
    }

    /// What `best` goes by, where less is better: LUTs, and under a clock flip-flops too.
    fn estimated_cost(&self) -> f64 {
        let cost = |it: Estimate| it.luts + if self.order.goal.clock().is_some() { it.ffs } else { 0 };
        self.estimate(self.order.target).map_or(f64::INFINITY, |estimate| cost(estimate) as f64)
    }

    /// Bounds on each result less its exact value, in units of its lowest bit. `None` for whole products.
    pub fn error_bounds(&self) -> Option<[f64; 2]> {
        let output = Some(self.order.products().output).filter(|output| output.low() > 0 || !output.is_exact())?;
        let offsets = match self.design.as_ref().ok()? {
            Design::Adders { circuit, .. } => circuit.offsets.clone(),
            Design::Product => vec![[output.plain_offset(), output.plain_offset()]],
            Design::Outside(_) => return None,
        };
        let least = offsets.iter().map(|[least, _]| least).min()?;
        Some(output.errors([least, offsets.iter().map(|[_, greatest]| greatest).max()?]))
    }

    pub fn module<'a>(&'a self, name: &'a ModuleName) -> Result<HdlModule<'a>> {
        let core = match self.design.as_ref().map_err(Clone::clone)? {
            Design::Adders { circuit, counts, .. } => {
                let planned = self.order.goal.clock().map(|clock| (clock.mhz, self.order.target));
                Core::Adders { circuit, counts: *counts, planned }
            }
            Design::Product => Core::Product,
            Design::Outside(module) => Core::Outside(module),
        };
        Ok(HdlModule { name, products: self.order.products(), interface: self.order.interface(), core })
    }
}

impl<'a> Order<'a> {
    /// `Err` ends the run. A failure of the design alone is in its `design`.
    pub fn solve(self, cache: Option<&Cache>) -> Result<Solved<'a>> {
        let problem = self.problem();
        let lowered = |solution: Option<Solution>| {
            let graph = solution.as_ref().map(|solution| &solution.graph);
            let circuit = problem.brief().build(graph)?;
            Ok(Design::Adders {
                counts: Counts::of(graph, &circuit, &problem.wanted),
                solution,
                circuit: Box::new(circuit),
            })
        };
        let design = match self.maker {
            Maker::Strategy(strategy) => recall::solve(strategy, &problem, cache)?.and_then(|built| match built {
                Built::Graph(solution) => lowered(Some(solution)),
                Built::Tables => lowered(None),
                Built::Product => Ok(Design::Product),
            }),
            Maker::Outside(outside) => match &outside.given {
                Given::Graph(graph) => graph
                    .clone()
                    .and_then(|graph| lowered(Some(Solution { graph, optimal: false, steps: None, mcm: None }))),
                Given::Module(module) => Ok(Design::Outside(module)),
            },
        };
        Ok(Solved { order: self, design })
    }

    /// Its design, or the few best of its candidates, the cheapest first. A clock out of reach is refused as bad input is.
    pub fn finalists(self, cache: Option<&Cache>) -> Result<Vec<Solved<'a>>> {
        let entries = self.starting_now().entries()?;
        // The candidates share the time of one design.
        let time_limit = self.time_limit.map(|limit| limit / entries.len() as u32);
        let mut costed = Vec::new();
        for (place, entry) in entries.iter().enumerate() {
            if place == 0 || !entry.cutoff.is_past() {
                let solved = Order { time_limit, ..*entry }.solve(cache)?;
                costed.push((if entries.len() > 1 { solved.estimated_cost() } else { 0.0 }, solved));
            }
        }
        costed.sort_by(|a, b| a.0.total_cmp(&b.0));
        let (least, cheapest) = &costed[0];
        if let Some(error) = cheapest.design.as_ref().err().filter(|error| error.kind() == ErrorKind::OutOfReach) {
            return Err(error.clone().at(self.label()));
        }
        let close = costed.iter().filter(|(cost, _)| cost.is_finite() && *cost <= CLOSE * least).count();
        Ok(costed.into_iter().take(close.clamp(1, FINALISTS)).map(|(_, solved)| solved).collect())
    }
}

impl Plan {
    /// Every design. For `best`, that is the cheapest by estimate.
    pub fn solve(&self, cache: Option<&Cache>, progress: &dyn Progress) -> Result<Vec<Solved<'_>>> {
        let (orders, solvers) = (self.orders()?, Solvers::new(self.jobs)?);
        let work = |order: &Order| order.forecast().0 + 0.01;
        progress.begin(orders.len(), orders.iter().map(work).sum());
        longest_first(&orders, self.jobs, work, |_, order| {
            let cheapest = solvers.run(|| order.finalists(cache))?.swap_remove(0);
            progress.advance(work(order));
            progress.finish_task(&order.label());
            Ok(cheapest)
        })
    }
}
