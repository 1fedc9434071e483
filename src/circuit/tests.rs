//! Lowered circuits against big-integer products, on every input.

use fastrand::Rng;
use num_bigint::BigInt;

use super::{Adders, Bits, Brief, Circuit, Clock, Gate, Goal, Kind, Source, Style};
use crate::device::Device;
use crate::graph::{Builder, Graph, InputFormat, Products, Term};
use crate::interrupt::Cutoff;

fn bit_values(bits: &Bits, values: &[Vec<bool>]) -> Vec<bool> {
    let bit = |source, offset: u64| match source {
        Source::Constant(one) => one,
        Source::Rising(bit) => values[bit.cell][(bit.index + offset) as usize],
        Source::Repeated(bit) => values[bit.cell][bit.index as usize],
    };
    bits.runs().flat_map(|run| (0..run.len).map(move |offset| bit(run.source, offset))).collect()
}

/// The outputs for an input that is held. `assert_in_step` makes that enough.
fn evaluate(circuit: &Circuit, x: i64) -> Vec<Vec<bool>> {
    let mut values: Vec<Vec<bool>> = Vec::new();
    for cell in &circuit.cells {
        values.push(match &cell.kind {
            Kind::Input => (0..cell.width).map(|bit| x >> bit & 1 == 1).collect(),
            Kind::Register { bits, .. } => bit_values(bits, &values),
            Kind::Gates { gate, operands } => {
                let operands: Vec<_> = operands.iter().map(|bits| bit_values(bits, &values)).collect();
                let ones = (0..cell.width as usize).map(|place| operands.iter().filter(|it| it[place]).count());
                let output = |ones: usize| match gate {
                    Gate::Not => ones == 0,
                    Gate::Parity => ones % 2 == 1,
                    Gate::Carry => ones > 1,
                };
                ones.map(output).collect()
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
    circuit.outputs.iter().map(|bits| bit_values(bits, &values)).collect()
}

/// Every path from the input to an output passes equally many registers.
fn assert_in_step(circuit: &Circuit) {
    let is_at = |bits: &Bits, stage| {
        bits.runs().filter_map(|run| run.reads()).all(|(cell, _)| circuit.cells[cell].stage == stage)
    };
    for cell in &circuit.cells {
        let cycles = if let Kind::Register { cycles, .. } = cell.kind { cycles } else { 0 };
        assert!(cell.inputs().iter().all(|bits| is_at(bits, cell.stage - cycles)));
    }
    assert!(circuit.cells[0].stage == 0 && circuit.outputs.iter().all(|bits| is_at(bits, circuit.last_stage)));
}

/// Mostly digits along which carries run far.
fn constant(random: &mut Rng) -> BigInt {
    let bits = random.u32(1..110);
    let power = BigInt::from(1) << bits;
    let magnitude: BigInt = match random.u8(..5) {
        0 => power - 1,
        1 => (power - 1) / ((1u32 << random.u32(1..14)) - 1) * random.u32(1..300),
        2 => power / random.u32(1..3000) + random.u32(..2),
        3 => power + random.i32(-999..999),
        _ => BigInt::from(random.u128(..) >> (128 - bits)),
    };
    (magnitude << random.u32(..3)) * if random.u8(..3) == 0 { -1 } else { 1 }
}

/// Splits a value at a random place, into parts that may overlap or cancel.
fn make(builder: &mut Builder, value: &BigInt, random: &mut Rng) -> Option<Term> {
    if value.bits() > 0 && builder.find(value).is_none() {
        let (zeros, length) = (value.trailing_zeros()?, value.bits());
        let place = random.u64(zeros + 1..length);
        let high = match length - zeros {
            ..=4 => (value >> (length - 1)) << (length - 1),
            _ if place > zeros + 3 && place + 3 < length => ((value >> place) + random.i32(0..=1)) << place,
            _ => (value >> place) << place,
        };
        let low = value - &high;
        let is_simpler = |part: &BigInt| part.bits() - part.trailing_zeros().unwrap_or(0) < length - zeros;
        let terms = if is_simpler(&high) && is_simpler(&low) {
            [low, high].iter().filter_map(|part| make(builder, part, random)).collect()
        } else {
            Vec::from_iter(
                (0..length).filter(|&bit| value.magnitude().bit(bit)).map(|bit| Term::INPUT.shifted(bit as u32)),
            )
        };
        builder.chain(terms);
    }
    builder.find(value)
}

fn graph(constants: &[BigInt], random: &mut Rng) -> Graph {
    let mut builder = Builder::new();
    for constant in constants {
        make(&mut builder, constant, random);
    }
    builder.finish(constants).unwrap()
}

#[test]
fn every_goal_gives_the_products_on_every_input() {
    let mut random = Rng::with_seed(1);
    let devices = ["ecp5", "ice40", "xilinx"].map(|name| Device::of(&name.parse().unwrap()));
    let (mut shortened, mut restarted, mut sliced) = (0, 0, 0);
    for case in 0..400 {
        let input = InputFormat::new(1 + case % 10, random.bool()).unwrap();
        let constants: Vec<_> = (0..random.usize(1..=2)).map(|_| constant(&mut random)).collect();
        let (graph, device) = (graph(&constants, &mut random), devices[random.usize(..3)]);
        let pipeline = Some(random.u32(..4)).filter(|&levels| levels > 0);
        let clock = Clock {
            mhz: random.u32(40..260).into(),
            max_latency: random.bool().then(|| random.u32(4..20)),
            outer_registers: 2,
        };
        let goals =
            [Goal::Plain { pipeline }, Goal::Area { pipeline }, Goal::AreaDelay { pipeline }, Goal::Clock(clock)];
        let ternary = graph.fused(|_| 1).unwrap();
        let (built, adders, table_levels) = match case / 10 % 6 {
            0 => (Some(&ternary), Adders::Ternary, 0),
            1 => (Some(&graph), Adders::CarrySave, 0),
            2 => (Some(&graph), Adders::Hybrid, 0),
            3 => (Some(&graph), Adders::Ripple, 2),
            4 => (None, Adders::Ripple, 0),
            _ => (None, Adders::Ternary, 0),
        };
        let plain = goals.map(|goal| (Some(&graph), Style::default(), goal));
        let other = (built, Style { adders, table_levels }, goals[random.usize(1..4)]);
        for (built, style, goal) in plain.into_iter().chain([other]) {
            let brief =
                Brief { products: Products::whole(&constants, input), goal, device, style, cutoff: Default::default() };
            let Some(circuit) = brief.attempt(built).unwrap() else { continue };
            assert_in_step(&circuit);
            let first = if input.is_signed() { -(1i64 << (input.bits() - 1)) } else { 0 };
            for x in first..first + (1 << input.bits()) {
                let bits_of = |constant: &BigInt| {
                    let product = constant * x;
                    Vec::from_iter((0..input.port_width(constant)).map(|bit| product.bit(bit)))
                };
                let expected: Vec<_> = constants.iter().map(bits_of).collect();
                assert!(evaluate(&circuit, x) == expected, "{x} for {brief:?}");
            }
            let estimate = circuit.estimate(&device);
            assert_eq!(Circuit::from_json(&circuit.to_json()).unwrap().period_ns(&device), estimate.period_ns);
            if goal.clock().is_some() {
                assert!(
                    estimate.mhz() >= clock.mhz && clock.max_latency.is_none_or(|most| circuit.last_stage + 2 <= most)
                );
            }
            shortened += usize::from(circuit.chain_bits() + 8 < graph.bit_adds(input));
            restarted += usize::from(
                circuit
                    .cells
                    .iter()
                    .any(|cell| cell.sum().is_some_and(|sum| sum.dropped > 3) && cell.label.multiple.first > 0),
            );
            sliced += usize::from(circuit.cells.iter().any(|cell| cell.label.ends_in_carry));
        }
    }
    assert!(shortened > 100 && restarted > 30 && sliced > 100, "{shortened} {restarted} {sliced}");
}

#[test]
fn a_refusal_after_the_cutoff_names_no_fastest_clock() {
    let (constants, input) = ([BigInt::from(5)], InputFormat::new(16, false).unwrap());
    let mut builder = Builder::new();
    builder.add(Term::INPUT, Term::INPUT.shifted(2));
    let graph = builder.finish(&constants).unwrap();
    let refusal = |cutoff| {
        let (products, goal) = (
            Products::whole(&constants, input),
            Goal::Clock(Clock { mhz: 900.0, max_latency: None, outer_registers: 2 }),
        );
        let brief = Brief {
            products,
            goal,
            device: Device::of(&"ecp5".parse().unwrap()),
            style: Style::default(),
            cutoff: Cutoff(cutoff),
        };
        brief.build(Some(&graph)).unwrap_err().to_string()
    };
    assert!(refusal(None).contains("by estimate the fastest is"));
    assert!(refusal(Some(std::time::Instant::now())).ends_with("the time was up before the fastest was found"));
}
