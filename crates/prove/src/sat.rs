//! Asks CaDiCaL whether a gate can be 1. The budget is in conflicts, so the answer is the same on any machine.

use super::logic::{Logic, LogicNode, Signal};
use super::simulate::Assignment;
use shiftadd_spec::Cancel;

pub enum Finding {
    Counterexample(Assignment),
    Never,
    /// The budget is spent.
    Open,
}

struct Interruptible(Cancel);

impl cadical::Callbacks for Interruptible {
    fn terminate(&mut self) -> bool {
        self.0.is_requested()
    }
}

/// Whether two words are shown to be the same, whatever the bits of sums are.
pub fn are_equal(logic: &mut Logic, first: &[Signal], second: &[Signal], cancel: &Cancel) -> bool {
    const CONFLICTS: i32 = 50_000;
    let pairs = first.iter().zip(second).filter(|(a, b)| a != b);
    let differences = Vec::from_iter(pairs.map(|(&a, &b)| logic.xor(a, b)));
    let differs = logic.any(differences);
    differs == Signal::ZERO || matches!(Solver::new(logic, cancel).find(differs, CONFLICTS), Finding::Never)
}

/// It holds only the gates that some question has needed.
pub struct Solver<'a> {
    logic: &'a Logic,
    solver: cadical::Solver<Interruptible>,
    /// For each node, or 0.
    variables: Vec<i32>,
    loaded: i32,
    leaves: Vec<usize>,
}

impl<'a> Solver<'a> {
    pub fn new(logic: &'a Logic, cancel: &Cancel) -> Self {
        let mut solver = cadical::Solver::new();
        solver.set_callbacks(Some(Interruptible(cancel.clone())));
        Self { logic, solver, variables: vec![0; logic.nodes.len()], loaded: 0, leaves: Vec::new() }
    }

    /// How many nodes it holds.
    pub fn size(&self) -> usize {
        self.loaded as usize
    }

    /// Queues the node for loading if it is new.
    fn literal(&mut self, signal: Signal, queue: &mut Vec<usize>) -> i32 {
        if self.variables[signal.node()] == 0 {
            self.loaded += 1;
            self.variables[signal.node()] = self.loaded;
            queue.push(signal.node());
        }
        self.variables[signal.node()] * if signal.is_inverted() { -1 } else { 1 }
    }

    fn load(&mut self, signal: Signal) -> i32 {
        let mut queue = Vec::new();
        let root = self.literal(signal, &mut queue);
        while let Some(number) = queue.pop() {
            let own = self.variables[number];
            match self.logic.nodes[number] {
                LogicNode::Zero => self.solver.add_clause([-own]),
                LogicNode::And(a, b) => {
                    let [a, b] = [a, b].map(|input| self.literal(input, &mut queue));
                    self.solver.add_clause([-own, a]);
                    self.solver.add_clause([-own, b]);
                    self.solver.add_clause([own, -a, -b]);
                }
                _ => self.leaves.push(number),
            }
        }
        root
    }

    pub fn find(&mut self, signal: Signal, conflicts: i32) -> Finding {
        let goal = self.load(signal);
        let _ = self.solver.set_limit("conflicts", conflicts);
        match self.solver.solve_with([goal]) {
            None => Finding::Open,
            Some(false) => Finding::Never,
            Some(true) => Finding::Counterexample(self.assignment()),
        }
    }

    fn assignment(&self) -> Assignment {
        let mut assignment = Assignment::default();
        for &leaf in self.leaves.iter().filter(|&&leaf| self.solver.value(self.variables[leaf]) == Some(true)) {
            match self.logic.nodes[leaf] {
                LogicNode::Input(bit) => assignment.x.set_bit(bit.into(), true),
                LogicNode::Free(number) => assignment.free.set_bit(number.into(), true),
                _ => {}
            }
        }
        assignment
    }
}
