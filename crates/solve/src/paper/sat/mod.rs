//! Formulas for CaDiCaL, solved within a budget.

pub mod adders;

use std::cell::RefCell;
use std::rc::Rc;

use shiftadd_circuit::Budget;

pub type Literal = i32;

/// No larger formula is built, which bounds the solver's memory.
pub const MAX_CLAUSES: u64 = 1_500_000;
const TICKS_PER_CLAUSE: u64 = 60;
/// A conflict costs this much, and more in a larger formula.
const TICKS_PER_CONFLICT: u64 = 4000;
const CLAUSES_PER_TICK: u64 = 8;

/// Whether a formula of this size fits in memory, and leaves half of the budget for solving it.
pub fn is_affordable(clauses: u64, budget: &Budget) -> bool {
    clauses <= MAX_CLAUSES && 2 * clauses * TICKS_PER_CLAUSE <= budget.left() && !budget.is_exhausted()
}

struct SatMeter {
    budget: Rc<RefCell<Budget>>,
    ticks_per_conflict: u64,
}

impl cadical::Callbacks for SatMeter {
    fn terminate(&mut self) -> bool {
        self.budget.borrow().is_exhausted()
    }

    fn max_length(&self) -> i32 {
        i32::MAX
    }

    fn learn(&mut self, _clause: &[i32]) {
        self.budget.borrow_mut().spend(self.ticks_per_conflict);
    }
}

pub struct Formula {
    solver: cadical::Solver<SatMeter>,
    variables: Literal,
    clauses: u64,
    /// The clauses that the budget has paid for.
    booked: u64,
}

impl Formula {
    pub const TRUE: Literal = 1;
    pub const FALSE: Literal = -1;

    pub fn new() -> Self {
        let mut formula = Self { solver: cadical::Solver::new(), variables: Self::TRUE, clauses: 0, booked: 0 };
        formula.require([Self::TRUE]);
        formula
    }

    pub fn variable(&mut self) -> Literal {
        self.variables += 1;
        self.variables
    }

    pub fn variables(&mut self, count: usize) -> Vec<Literal> {
        (0..count).map(|_| self.variable()).collect()
    }

    /// At least one of the literals holds.
    pub fn require(&mut self, clause: impl IntoIterator<Item = Literal>) {
        self.clauses += 1;
        self.solver.add_clause(clause);
    }

    pub fn exactly_one(&mut self, literals: &[Literal]) {
        self.require(literals.iter().copied());
        let mut earlier = Self::FALSE;
        for &literal in literals {
            let so_far = self.variable();
            self.require([-earlier, -literal]);
            self.require([-earlier, so_far]);
            self.require([-literal, so_far]);
            earlier = so_far;
        }
    }

    /// `a` equals `b` wherever `condition` holds.
    pub fn equal_if(&mut self, condition: Literal, a: Literal, b: Literal) {
        self.require([-condition, -a, b]);
        self.require([-condition, a, -b]);
    }

    /// A unary counter: entry `k` holds wherever more than `k` of the literals do.
    pub fn more_than(&mut self, literals: &[Literal], entries: usize) -> Vec<Literal> {
        let mut counter = vec![Self::FALSE; entries];
        for &literal in literals {
            let next = self.variables(entries);
            for (index, &entry) in next.iter().enumerate() {
                self.require([-counter[index], entry]);
                self.require([-literal, -index.checked_sub(1).map_or(Self::TRUE, |below| counter[below]), entry]);
            }
            counter = next;
        }
        counter
    }

    /// Whether the formula can be satisfied; `None` where the budget ran out first.
    pub fn solve(&mut self, budget: &mut Budget) -> Option<bool> {
        budget.spend((self.clauses - std::mem::replace(&mut self.booked, self.clauses)) * TICKS_PER_CLAUSE);
        let shared = Rc::new(RefCell::new(budget.clone()));
        let ticks_per_conflict = TICKS_PER_CONFLICT + self.clauses / CLAUSES_PER_TICK;
        self.solver.set_callbacks(Some(SatMeter { budget: Rc::clone(&shared), ticks_per_conflict }));
        let answer = self.solver.solve();
        *budget = shared.borrow().clone();
        answer
    }

    /// The literal's value in the solution that was just found.
    pub fn holds(&self, literal: Literal) -> bool {
        self.solver.value(literal.abs()).unwrap_or(false) == (literal > 0)
    }
}
