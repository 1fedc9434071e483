//! The bits of a node's product that some output needs.

use super::network::Facts;
use crate::digits::weight;
use crate::scalar::Problem;

#[derive(Debug, Clone, Copy)]
pub struct Needed {
    start: i32,
    end: i32,
}

impl Needed {
    const NOTHING: Self = Self { start: i32::MAX / 2, end: i32::MIN / 2 };

    pub fn of_output(problem: &Problem) -> Self {
        let output = problem.spec.output;
        // The adders that lead to an output share its error, and there is one for about three digits.
        let adders = problem.constants.iter().map(weight).max().unwrap_or(0) / 3 + 1;
        let start =
            output.offsets().length().bits().checked_sub(u64::from(adders.ilog2()) + 2).filter(|_| !output.is_exact());
        let end = output.end().map_or(i32::MAX / 2, |end| end as i32);
        Self { start: start.map_or(i32::MIN / 2, |start| start as i32), end }
    }

    /// What the outputs need of a node, where each needs this of its product.
    pub fn of_node(self, facts: &Facts) -> Self {
        facts.shifts.map_or(Self::NOTHING, |(least, most)| Self::NOTHING.and(self, least as i32).and(self, most as i32))
    }

    /// With what a reader needs of it at a shift.
    pub fn and(self, reader: Self, shift: i32) -> Self {
        Self { start: self.start.min(reader.start - shift), end: self.end.max(reader.end - shift) }
    }

    pub fn bits_of(self, start: i32, end: i32) -> i64 {
        i64::from(end.min(self.end) - start.max(self.start)).max(0)
    }

    /// Those of the bits from `start` to `end` of a word that lies at a shift.
    pub fn within(self, shift: i32, start: i32, end: i32) -> (i32, i32) {
        let end = end.min(self.end - shift).max(0);
        (start.max(self.start - shift).min(end.max(start)), end)
    }
}
