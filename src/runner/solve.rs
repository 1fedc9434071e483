//! From an order to a graph, and from that to a circuit.

use super::cache::Cache;
use super::outside::Given;
use super::plan::{Maker, Order, Plan};
use super::progress::{Progress, in_parallel};
use super::recall;
use crate::circuit::{self, Circuit, Estimate};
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
        Some(circuit.estimate(&Device::of(target)))
    }

    pub fn module<'a>(&'a self, name: &'a ModuleName) -> Result<Module<'a>> {
        let core = match self.design.as_ref().map_err(Clone::clone)? {
            Design::Adders { solution, circuit } => {
                let planned = self.order.goal.clock().map(|clock| (clock.mhz, self.order.target));
                Core::Adders { graph: &solution.graph, circuit, planned }
            }
            Design::Product => Core::Product,
            Design::Outside(module) => Core::Outside(module),
        };
        Ok(Module { name, constants: &self.order.instance.constants, input: self.order.plan.input, core })
    }
}

impl<'a> Order<'a> {
    /// `Err` ends the run. A failure of the design alone is in its `design`.
    pub fn solve(self, cache: Option<&Cache>) -> Result<Solved<'a>> {
        let problem = self.problem();
        let lowered = |solution: Solution| {
            let circuit = circuit::build(&solution.graph, problem.input, problem.goal, &problem.device)?;
            Ok(Design::Adders { solution, circuit })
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
