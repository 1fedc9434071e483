//! From an order to a graph, and from that to a circuit.

use super::cache::Cache;
use super::outside::Given;
use super::plan::{Maker, Order, Plan};
use super::progress::{Progress, in_parallel};
use super::recall;
use crate::circuit::{self, Circuit, Estimate, OUTER_REGISTERS};
use crate::device::Device;
use crate::device::target::Target;
use crate::error::{ErrorKind, Result};
use crate::graph::Graph;
use crate::rtl::outside::OutsideModule;
use crate::rtl::{Core, Module, ModuleName};
use crate::strategy::{Built, Solution};

#[derive(Debug)]
pub struct Solved<'a> {
    pub order: Order<'a>,
    pub design: Result<Design<'a>>,
}

#[derive(Debug)]
pub enum Design<'a> {
    Adders {
        solution: Solution,
        circuit: Circuit,
        /// Of the kept bits, before any register or cut for a clock.
        bit_adds: u64,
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
        if let Ok(Design::Adders { solution, .. }) = &self.design { Some(solution) } else { None }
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

    pub fn bit_adds(&self) -> Option<u64> {
        if let Ok(Design::Adders { bit_adds, .. }) = self.design { Some(bit_adds) } else { None }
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

    pub fn module<'a>(&'a self, name: &'a ModuleName) -> Result<Module<'a>> {
        let core = match self.design.as_ref().map_err(Clone::clone)? {
            Design::Adders { solution, circuit, bit_adds } => {
                let planned = self.order.goal.clock().map(|clock| (clock.mhz, self.order.target));
                Core::Adders { graph: &solution.graph, circuit, bit_adds: *bit_adds, planned }
            }
            Design::Product => Core::Product,
            Design::Outside(module) => Core::Outside(module),
        };
        Ok(Module { name, products: self.order.products(), interface: self.order.interface(), core })
    }
}

impl<'a> Order<'a> {
    /// `Err` ends the run. A failure of the design alone is in its `design`.
    pub fn solve(self, cache: Option<&Cache>) -> Result<Solved<'a>> {
        let problem = self.problem();
        let lowered = |solution: Solution| {
            let circuit = circuit::build(&solution.graph, &problem.wanted, problem.goal, &problem.device)?;
            Ok(Design::Adders { bit_adds: circuit::bit_adds(&solution.graph, &problem.wanted), solution, circuit })
        };
        let design = match self.maker {
            Maker::Strategy(strategy) => recall::solve(strategy, &problem, cache)?.and_then(|built| match built {
                Built::Graph(solution) => lowered(solution),
                Built::Product => Ok(Design::Product),
            }),
            Maker::Outside(outside) => match &outside.given {
                Given::Graph(graph) => {
                    graph.clone().and_then(|graph| lowered(Solution { graph, optimal: false, steps: None, mcm: None }))
                }
                Given::Module(module) => Ok(Design::Outside(module)),
            },
        };
        Ok(Solved { order: self, design })
    }
}

impl Plan {
    /// Every design. A clock that one of them can't reach is refused as bad input is.
    pub fn solve(&self, cache: Option<&Cache>, progress: &dyn Progress) -> Result<Vec<Solved<'_>>> {
        let orders = self.orders()?;
        progress.begin("solve", orders.len());
        in_parallel(&orders, self.jobs, |order| {
            let solved = order.solve(cache)?;
            progress.finish_task(&order.label());
            match &solved.design {
                Err(error) if error.kind() == ErrorKind::OutOfReach => Err(error.clone().at(order.label())),
                _ => Ok(solved),
            }
        })
    }
}
