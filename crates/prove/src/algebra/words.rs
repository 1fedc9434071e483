//! The value of each word of some logic as a form, given the form of x.

use num_bigint::BigInt;
use num_traits::{One, Signed, Zero};
use rustc_hash::FxHashMap;

use super::atoms::{Atoms, Reduced};
use super::form::FloorForm;
use crate::logic::{Logic, LogicNode, Signal, WordSum, WordTerm};

/// A sum before it wraps.
struct Total {
    form: FloorForm,
    /// What its terms' constant bits say of its range.
    least: BigInt,
    greatest: BigInt,
    /// The sum's lowest bit, where that only lets a carry in. The form then has the bits above it.
    lowest: Option<FloorForm>,
    /// The columns in which it adds something.
    columns: usize,
    /// For a word that is only near a multiple, whose top bits follow from its bounds alone.
    reduced: Option<Reduced>,
}

pub struct Words<'a> {
    logic: &'a Logic,
    pub atoms: Atoms,
    x: FloorForm,
    may_be_inexact: bool,
    totals: Vec<Total>,
    gates: FxHashMap<usize, FloorForm>,
}

fn power(exponent: usize) -> BigInt {
    BigInt::one() << exponent
}

/// For a number of this range: what is left of it after a shift, or else the least shift that leaves the same.
fn within([least, greatest]: [&BigInt; 2], shift: usize) -> Result<FloorForm, usize> {
    let magnitude = |end: &BigInt| if end.is_negative() { (end + 1u8).bits() } else { end.bits() } as usize;
    match least >> shift == greatest >> shift {
        true => Ok(FloorForm::constant(least >> shift)),
        false => Err(shift.min(magnitude(least).max(magnitude(greatest)))),
    }
}

impl<'a> Words<'a> {
    pub fn new(logic: &'a Logic, x: FloorForm, atoms: Atoms, may_be_inexact: bool) -> Self {
        let mut words = Self { logic, atoms, x, may_be_inexact, totals: Vec::new(), gates: FxHashMap::default() };
        for (number, node) in logic.nodes.iter().enumerate() {
            match *node {
                LogicNode::And(a, b) => {
                    let form = words.gate(a, b);
                    words.gates.insert(number, form);
                }
                LogicNode::SumBit { sum, index: 0 } => {
                    let total = words.sum(&logic.sums[sum as usize]);
                    let width = logic.sums[sum as usize].width - usize::from(total.lowest.is_some());
                    let total = words.with_bounds(total, width);
                    words.totals.push(total);
                }
                _ => {}
            }
        }
        words
    }

    /// The bits as an unsigned number.
    pub fn value(&mut self, mut bits: &[Signal]) -> FloorForm {
        let (mut value, mut place) = (FloorForm::default(), 0);
        while let Some(&first) = bits.first() {
            let repeated = bits.iter().take_while(|&&bit| bit == first).count();
            let rising = 1 + bits.windows(2).take_while(|pair| self.follows(pair[0], pair[1])).count();
            let weight = if repeated > 1 { power(repeated) - 1u8 } else { BigInt::one() };
            let run = self.run(first, if repeated > 1 { 1 } else { rising });
            value = value.plus(&(weight << place), &run);
            place += repeated.max(rising);
            bits = &bits[repeated.max(rising)..];
        }
        value
    }

    /// Whether the two are neighbouring bits of one number.
    fn follows(&self, lower: Signal, upper: Signal) -> bool {
        upper == Signal::of(lower.node() + 1).inverted_if(lower.is_inverted())
            && matches!(self.logic.nodes[upper.node()], LogicNode::Input(1..) | LogicNode::SumBit { index: 1.., .. })
    }

    /// Bits i to j of a number are floor(number / 2^i) - 2^(j - i) * floor(number / 2^j). So where two runs
    /// of the same number meet, their ends cancel.
    fn run(&mut self, first: Signal, len: usize) -> FloorForm {
        let between = |[low, high]: [FloorForm; 2]| low.plus(&-power(len), &high);
        let plain = match self.logic.nodes[first.node()] {
            LogicNode::Zero => FloorForm::default(),
            LogicNode::Free(_) => self.atoms.bit(),
            LogicNode::And(..) => self.gates[&first.node()].clone(),
            LogicNode::Input(bit) => between([0, len].map(|up| self.atoms.shifted(&self.x, bit as usize + up, 0))),
            LogicNode::SumBit { sum, index } => {
                between([0, len].map(|up| self.above(sum as usize, index as usize + up)))
            }
        };
        if first.is_inverted() { FloorForm::constant(power(len) - 1u8).plus(&BigInt::from(-1), &plain) } else { plain }
    }

    /// A sum's total without its low `shift` bits.
    fn above(&mut self, sum: usize, shift: usize) -> FloorForm {
        let Total { form, least, greatest, lowest, columns, reduced } = &self.totals[sum];
        let shift = match (lowest, shift) {
            (Some(lowest), 0) => return lowest.clone().plus(&power(1), form),
            (Some(_), _) => shift - 1,
            (None, _) => shift,
        };
        let shift = match within([least, greatest], shift) {
            Ok(constant) => return constant,
            Err(shift) => shift,
        };
        let Some(Reduced { wraps, rest, extremes: [least, greatest] }) = reduced else {
            return self.atoms.shifted(form, shift, 0);
        };
        let own = within([least, greatest], shift).unwrap_or_else(|shift| self.atoms.shifted(rest, shift, *columns));
        let width = self.logic.sums[sum].width - usize::from(lowest.is_some());
        own.plus(&power(width - shift), wraps)
    }

    fn with_bounds(&self, total: Total, width: usize) -> Total {
        let mut reduced = self.may_be_inexact.then(|| self.atoms.reduced(&total.form, width));
        if let Some(Reduced { extremes: [least, greatest], .. }) =
            reduced.as_mut().filter(|it| it.wraps == FloorForm::default())
        {
            (*least, *greatest) = ((&*least).max(&total.least).clone(), (&*greatest).min(&total.greatest).clone());
        }
        Total { reduced, ..total }
    }

    fn gate(&mut self, a: Signal, b: Signal) -> FloorForm {
        let [a, b] = [a, b].map(|bit| self.run(bit, 1));
        match (a.as_constant().map(Zero::is_zero), b.as_constant().map(Zero::is_zero)) {
            (Some(true), _) | (_, Some(false)) => a,
            (_, Some(true)) | (Some(false), _) => b,
            (None, None) => self.atoms.bit(),
        }
    }

    fn total(&mut self, terms: &[WordTerm]) -> Total {
        let mut total = Total {
            form: FloorForm::default(),
            least: 0.into(),
            greatest: 0.into(),
            lowest: None,
            columns: 0,
            reduced: None,
        };
        for term @ WordTerm { factor, bits } in terms {
            total.form = total.form.plus(factor, &self.value(bits));
            let ends = term.range();
            total.columns =
                total.columns.max(bits.iter().rposition(|&bit| bit != Signal::ZERO).map_or(0, |top| top + 1));
            total.least += &ends[0];
            total.greatest += &ends[1];
        }
        total
    }

    /// Both readings of a sum are exact. The one in which more atoms cancel says more.
    fn sum(&mut self, sum: &WordSum) -> Total {
        let Some((lowest, terms)) = self.logic.with_carry_in(sum) else { return self.total(&sum.terms) };
        let carried = Total { lowest: Some(self.run(lowest, 1)), ..self.total(&terms) };
        if lowest.is_constant() {
            return carried;
        }
        let plain = self.total(&sum.terms);
        let loose = |total: &Total, bits: usize| total.form.split(bits.saturating_sub(2).max(1), 0).1.atoms.len();
        if loose(&carried, sum.width) <= loose(&plain, sum.width + 1) { carried } else { plain }
    }
}
