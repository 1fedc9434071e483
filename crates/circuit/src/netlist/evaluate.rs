//! Runs a circuit bit by bit, to hold it and each of its cells to what they claim.

use num_bigint::BigInt;
use shiftadd_spec::{InputFormat, Interval};

use super::bits::{Bits, Source};
use super::cell::{Gate, Kind};
use super::circuit::Circuit;
use super::value::Value;

/// Of the filters in tests.
const MOST_TAPS: usize = 8;

fn bit_values(bits: &Bits, values: &[Vec<bool>]) -> Vec<bool> {
    let bit = |source, offset: u64| match source {
        Source::Constant(one) => one,
        Source::Rising(bit) => values[bit.cell][(bit.index + offset) as usize],
        Source::Repeated(bit) => values[bit.cell][bit.index as usize],
    };
    bits.runs().flat_map(|run| (0..run.len).map(move |offset| bit(run.source, offset))).collect()
}

/// The bits of each cell. For a filter, `x` goes on with earlier samples.
fn cell_values(circuit: &Circuit, x: &[BigInt]) -> Vec<Vec<bool>> {
    let zeros = Vec::from_iter(circuit.cells.iter().map(|cell| vec![false; cell.width as usize]));
    x.chunks(circuit.inputs.len()).rev().fold(zeros, |before, x| next_values(circuit, x, &before))
}

fn next_values(circuit: &Circuit, x: &[BigInt], before: &[Vec<bool>]) -> Vec<Vec<bool>> {
    let mut values: Vec<Vec<bool>> = Vec::new();
    for cell in &circuit.cells {
        values.push(match &cell.kind {
            Kind::Input => (0..cell.width).map(|bit| x[values.len()].bit(bit)).collect(),
            Kind::Register { bits, .. } => bit_values(bits, &values),
            Kind::History(bits) => bit_values(bits, before),
            Kind::Gates { gate, operands } => {
                let operands: Vec<_> = operands.iter().map(|bits| bit_values(bits, &values)).collect();
                let output = |place: usize| match (gate, operands.iter().filter(|it| it[place]).count()) {
                    (Gate::Not, ones) => ones == 0,
                    (Gate::Parity, ones) => ones % 2 == 1,
                    (Gate::Carry, ones) => ones > 1,
                    (Gate::Copy | Gate::Any, ones) => ones > 0,
                    (Gate::All, ones) => ones == operands.len(),
                    (Gate::Choice, _) => operands[2 - usize::from(operands[0][place])][place],
                };
                (0..cell.width as usize).map(output).collect()
            }
            Kind::Table { address, columns } => {
                let at = bit_values(address, &values).iter().rev().fold(0, |at, &bit| 2 * at + u32::from(bit));
                columns.iter().map(|column| column >> at & 1 == 1).collect()
            }
            Kind::Sum(sum) => {
                let operands: Vec<_> =
                    sum.operands.iter().map(|it| (bit_values(&it.bits, &values), it.negative)).collect();
                let mut carry = 0;
                let add = |place: usize| {
                    let total =
                        operands.iter().filter(|it| it.0[place]).map(|it| if it.1 { -1 } else { 1 }).sum::<i32>()
                            + carry;
                    carry = total >> 1;
                    total & 1 == 1
                };
                (0..cell.chain() as usize).map(add).collect::<Vec<_>>().split_off(sum.dropped as usize)
            }
        });
    }
    values
}

/// Whether these are the bits from `first` up of some number in the range.
pub fn are_bits_of(bits: &[bool], first: i64, Interval { least, greatest }: Interval) -> bool {
    let [least, greatest] = [least, greatest].map(|end| if first < 0 { end << -first } else { end >> first });
    let pattern = bits.iter().rev().fold(BigInt::ZERO, |pattern, &bit| 2 * pattern + u8::from(bit));
    (pattern - &least) & ((BigInt::from(1) << bits.len()) - 1u8) <= greatest - least
}

fn holds(value: &Value, bits: &[bool], x: &[BigInt]) -> bool {
    let (field, error) = match value {
        Value::Exact(field) => (field, Interval::default()),
        Value::Within(field, error) => (field, Interval::clone(error)),
        Value::Opaque => return true,
    };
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
            let is_true = holds(&cell.value, &values[number], &x)
                && operands.all(|operand| holds(&operand.value, &bit_values(&operand.bits, &values), &x));
            assert!(is_true, "c{number} is not what it claims for {x:?} after {name}:\n{after}");
        }
        assert!(outputs(before, &x) == outputs(after, &x), "{name} changed an output for {x:?}:\n{before}\n{after}");
    }
}
