//! The integer model of an adder graph, for the constraint solver Pumpkin.

use num_bigint::BigInt;
use num_traits::ToPrimitive;
use pumpkin_conflict_resolvers::resolvers::ResolutionResolver;
use pumpkin_constraints::{all_different, clause, element, equals};
use pumpkin_core::Solver;
use pumpkin_core::constraints::Constraint;
use pumpkin_core::proof::ConstraintTag;
use pumpkin_core::results::{ProblemSolution, SatisfactionResult};
use pumpkin_core::termination::TerminationCondition;
use pumpkin_core::variables::{AffineView, DomainId, Literal, TransformableVariable};

use super::question::{Answer, Question};
use shiftadd_circuit::Budget;

/// The solver's integers have 32 bits, and it sums three values of twice the limit.
const MOST_BITS: u64 = 26;
/// For each decision, each adder and each bit of a value.
const TICKS_PER_STEP: u64 = 300;
const TICKS_PER_ADDER: u64 = 200_000;

type IntegerVariable = AffineView<DomainId>;

struct CpMeter<'a> {
    budget: &'a mut Budget,
    ticks_per_step: u64,
}

impl TerminationCondition for CpMeter<'_> {
    fn should_stop(&mut self) -> bool {
        self.budget.spend(self.ticks_per_step);
        self.budget.is_exhausted()
    }
}

struct Model {
    solver: Solver,
    tag: ConstraintTag,
    /// Every value is below 2^bits.
    bits: u32,
}

pub fn find(question: &Question, adders: usize, budget: &mut Budget) -> Answer {
    let size = (adders + question.given.len()) as u64;
    if question.value_bits() > MOST_BITS || 2 * size * TICKS_PER_ADDER > budget.left() {
        return Answer::Unknown;
    }
    budget.spend(size * TICKS_PER_ADDER);
    let mut solver = Solver::default();
    let mut model = Model { tag: solver.new_constraint_tag(), solver, bits: question.value_bits() as u32 };
    let mut nodes: Vec<_> = question.usable().map(|value| model.constant(value)).collect();
    let first = nodes.len();
    for _ in 0..adders {
        nodes.push(model.adder(&nodes));
    }
    let made = &nodes[first..];
    let targets: Vec<_> = question.targets.iter().map(|target| model.constant(target)).collect();
    targets.iter().for_each(|&target| model.require_among(target, made));
    made.last().into_iter().for_each(|&last| model.require_among(last, &targets));
    // A graph with fewer adders was asked for before, so none of these is idle.
    model.post(all_different(nodes.clone(), model.tag));

    let mut brancher = model.solver.default_brancher();
    let mut meter = CpMeter { budget, ticks_per_step: TICKS_PER_STEP * size * question.value_bits() };
    match model.solver.satisfy(&mut brancher, &mut meter, &mut ResolutionResolver::default()) {
        SatisfactionResult::Satisfiable(found) => {
            Answer::Found(made.iter().map(|&node| found.solution().get_integer_value(node).into()).collect())
        }
        SatisfactionResult::Unsatisfiable(..) => Answer::Impossible,
        SatisfactionResult::Unknown(..) => Answer::Unknown,
    }
}

impl Model {
    fn post(&mut self, constraint: impl Constraint) {
        self.solver.add_constraint(constraint).post();
    }

    fn integer(&mut self, least: i32, most: i32) -> IntegerVariable {
        self.solver.new_bounded_integer(least, most).scaled(1)
    }

    fn constant(&mut self, value: &BigInt) -> IntegerVariable {
        let value = value.to_i32().unwrap_or(1);
        self.integer(value, value)
    }

    fn require_among(&mut self, value: IntegerVariable, choices: &[IntegerVariable]) {
        let index = self.integer(0, choices.len() as i32 - 1);
        self.post(element(index, choices.to_vec(), value, self.tag));
    }

    fn zero_if(&mut self, condition: Literal, terms: &[IntegerVariable]) {
        self.solver.add_constraint(equals(terms.to_vec(), 0, self.tag)).implied_by(condition);
    }

    /// A node for which `(a << s) + b`, `(a << s) - b` or `b - (a << s)` is itself, or else `a ± b` is a shift of it.
    fn adder(&mut self, nodes: &[IntegerVariable]) -> IntegerVariable {
        let limit = (1 << self.bits) - 1;
        let [a, b] = [(); 2].map(|()| self.integer(1, limit));
        [a, b].into_iter().for_each(|operand| self.require_among(operand, nodes));
        let node = self.integer(0, limit / 2).scaled(2).offset(1);
        // One even number serves both cases: the shifted operand, or the shifted result.
        let (base, shifts_result) = (self.integer(1, limit), self.solver.new_literal());
        self.zero_if(shifts_result, &[base, node.scaled(-1)]);
        self.zero_if(!shifts_result, &[base, a.scaled(-1)]);
        let even = self.shifted(base);
        let other = self.integer(1, limit);
        self.zero_if(shifts_result, &[other, a.scaled(-1)]);
        self.zero_if(!shifts_result, &[other, node.scaled(-1)]);
        let modes = [[1, 1], [1, -1], [-1, 1]].map(|[by_other, by_b]| {
            let mode = self.solver.new_literal();
            self.zero_if(mode, &[other.scaled(by_other), b.scaled(by_b), even.scaled(-1)]);
            mode
        });
        self.post(clause(modes, self.tag));
        node
    }

    /// The value times 2, 4, 8 or more, by a ladder of doublings, so that no factor overflows.
    fn shifted(&mut self, value: IntegerVariable) -> IntegerVariable {
        let (mut rung, mut goes_on) = (value.scaled(2), self.solver.get_true_literal());
        for _ in 1..self.bits {
            let (next, doubles) = (self.integer(1, (1 << self.bits) - 1).scaled(2), self.solver.new_literal());
            self.zero_if(doubles, &[next, rung.scaled(-2)]);
            self.zero_if(!doubles, &[next, rung.scaled(-1)]);
            self.post(clause([goes_on, !doubles], self.tag));
            (rung, goes_on) = (next, doubles);
        }
        rung
    }
}
