//! Long division. For a small divisor, a table takes the remainder so far and the next few bits. For another, each bit of the
//! quotient takes an adder, which subtracts the divisor or adds it back.

use num_bigint::BigInt;
use num_integer::Integer;
use shiftadd_circuit::netlist::Bits;
use shiftadd_circuit::{BoundedWord, Datapath, Request};
use shiftadd_spec::Interval;

use super::steps::Stepper;

fn odd_part(divisor: &BigInt) -> (BigInt, u64) {
    let zeros = divisor.trailing_zeros().unwrap_or(0);
    (divisor >> zeros, zeros)
}

fn address_bits(request: &Request) -> u64 {
    (*request.device.table_inputs().end()).into()
}

/// About the most adder bits that it takes.
pub fn size(dividends: &Interval, divisor: &BigInt) -> u64 {
    (dividends.width() + 2).saturating_sub(divisor.bits()) * odd_part(divisor).0.bits()
}

impl Stepper<'_> {
    /// The quotient and the remainder. One that is not `wanted` may be left out.
    pub fn long_division(&mut self, word: &BoundedWord, divisor: &BigInt, wanted: [bool; 2]) -> [BoundedWord; 2] {
        let (odd, zeros) = odd_part(divisor);
        let [quotient, remainder] = match odd.bits() {
            1 => [word.high(zeros), BoundedWord::default()],
            bits if bits < address_bits(self.request) => self.divide_by_tables(&word.high(zeros), &odd, wanted),
            _ => self.divide_by_adders(&word.high(zeros), &odd),
        };
        [quotient, remainder.above(&word.window(0..zeros))]
    }

    fn divide_by_tables(&mut self, word: &BoundedWord, divisor: &BigInt, wanted: [bool; 2]) -> [BoundedWord; 2] {
        let (mut results, mut end) = (<[BoundedWord; 2]>::default(), word.width());
        while end > 0 {
            let ([quotient, remainder], is_first) = (results, end == word.width());
            let start = end.saturating_sub(address_bits(self.request) - if is_first { 0 } else { divisor.bits() });
            let address =
                word.window(start..end).below(&remainder.window(0..if is_first { 0 } else { divisor.bits() }));
            let size = 1i64 << address.len();
            let value = |row: i64| {
                BigInt::from(row - if is_first && word.range.has_negatives() && 2 * row >= size { size } else { 0 })
            };
            // Rows with a remainder that can't occur may hold anything.
            let digits = |row| {
                if is_first { value(row).div_floor(divisor) } else { value(row) / divisor % (1 << (end - start)) }
            };
            let list = |is_wanted: bool, entry: &dyn Fn(i64) -> BigInt| {
                Vec::from_iter((0..size).map(|row| if is_wanted { entry(row) } else { BigInt::ZERO }))
            };
            let lists = [list(wanted[1] || start > 0, &|row| value(row).mod_floor(divisor)), list(wanted[0], &digits)];
            let words = self.path.look_up(&address, &lists, "a step of long division");
            let quotient = if is_first { words[1].clone() } else { quotient.above(&words[1].window(0..end - start)) };
            (results, end) = ([quotient, words[0].clone()], start);
        }
        results
    }

    fn divide_by_adders(&mut self, word: &BoundedWord, divisor: &BigInt) -> [BoundedWord; 2] {
        let held = Interval::new(-divisor, divisor - 1u8);
        let steps = (0..).find(|&shift| held.includes(&(&word.range >> shift))).unwrap_or(0);
        let mut rest = word.high(steps);
        let top =
            BoundedWord::new(&rest.sign(), true, Interval::new(-BigInt::from(rest.range.has_negatives()), 0), "q");
        let (mut digits, mut is_natural) = (Vec::new(), self.path.inverse(&rest.sign()));
        for place in (0..steps).rev() {
            let addend =
                Datapath::either([&rest.sign(), &is_natural], [divisor, &-divisor], "the divisor, against the sign");
            let doubled = rest.above(&word.window(place..place + 1));
            let next = self.path.sum(&doubled, false, &addend, held.clone(), "r");
            rest = self.path.named(next);
            is_natural = self.path.inverse(&rest.sign());
            digits.push(is_natural.clone());
        }
        let digits = digits.iter().rev().fold(Bits::default(), Bits::below);
        [top.above(&digits), self.corrected(&rest, divisor)]
    }
}
