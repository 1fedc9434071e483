//! Holds a circuit and each of its cells to what they claim, for the tests.

use num_bigint::BigInt;
use shiftadd_spec::{InputFormat, Interval};

use super::bits::Bits;
use super::circuit::Circuit;
use super::evaluate::CellValues;
use super::value::Value;

/// Of the filters in tests.
const MOST_TAPS: usize = 8;

fn bit_values(bits: &Bits, values: &CellValues) -> Vec<bool> {
    let value = values.of(bits);
    (0..bits.len()).map(|place| value.bit(place)).collect()
}

/// For a filter, `x` goes on with earlier samples.
fn cell_values(circuit: &Circuit, x: &[BigInt]) -> CellValues {
    x.chunks(circuit.inputs.len()).rev().fold(CellValues::default(), |before, x| circuit.evaluate(x, &before))
}

/// Whether these are the bits from `first` up of some number in the range.
pub fn are_bits_of(bits: &[bool], first: i64, Interval { least, greatest }: Interval) -> bool {
    let [least, greatest] = [least, greatest].map(|end| if first < 0 { end << -first } else { end >> first });
    let pattern = bits.iter().rev().fold(BigInt::ZERO, |pattern, &bit| 2 * pattern + u8::from(bit));
    (pattern - &least) & ((BigInt::from(1) << bits.len()) - 1u8) <= greatest - least
}

fn holds(value: &Value, bits: &[bool], x: &[BigInt]) -> bool {
    let Some((field, error)) = value.near() else { return true };
    let sliced = |x: &BigInt| field.slice.map_or(x.clone(), |(low, format)| format.value_of(&(x >> low)));
    let exact = field.form.evaluate(&Vec::from_iter(x.iter().map(sliced).chain(vec![BigInt::ZERO; MOST_TAPS])));
    are_bits_of(&bits[..field.width() as usize], field.bits.start, Interval::point(exact) + error)
}

pub fn outputs(circuit: &Circuit, x: &[BigInt]) -> Vec<Vec<bool>> {
    let values = cell_values(circuit, x);
    circuit.outputs.iter().map(|bits| bit_values(bits, &values)).collect()
}

/// On a few inputs: a pass keeps the outputs, and each value that it claims is true. Its result also parses again.
pub fn assert_pass_is_right(name: &str, before: &Circuit, after: &Circuit) {
    assert!(after.to_string().parse::<Circuit>().is_ok_and(|parsed| parsed == *after), "after {name}:\n{after}");
    for pattern in [-1, 0x2aaa_aaaa, 0x1357_9bdf] {
        let steps = if before.has_history() { MOST_TAPS } else { 1 };
        let x = InputFormat::values_of(&after.inputs.repeat(steps), &pattern.into());
        let values = cell_values(after, &x);
        for (number, cell) in after.cells.iter().enumerate() {
            let mut operands = cell.sum().into_iter().flat_map(|sum| &sum.operands);
            let is_true = holds(&cell.value, &bit_values(&Bits::of_cell(number, 0..cell.width), &values), &x)
                && operands.all(|operand| holds(&operand.value, &bit_values(&operand.bits, &values), &x));
            assert!(is_true, "c{number} is not what it claims for {x:?} after {name}:\n{after}");
        }
        assert!(outputs(before, &x) == outputs(after, &x), "{name} changed an output for {x:?}:\n{before}\n{after}");
    }
}
