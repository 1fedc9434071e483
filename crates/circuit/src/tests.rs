//! Built circuits against their specs, on every input. Each pass also checks itself while these run.

use std::time::Duration;

use fastrand::Rng;
use num_bigint::BigInt;
use shiftadd_spec::{Cancel, Form, InputFormat, JobKind, OutputFormat, Overflow, Rounding, Spec};

use crate::device::Family;
use crate::graph::json::GraphJson;
use crate::graph::{Assembly, Builder, Graph, Node, Output, Term};
use crate::netlist::claims::{are_bits_of, outputs};
use crate::netlist::{Bits, Circuit, Kind, Value};
use crate::passes::AFTER_TABLES;
use crate::{Adders, Budget, Constraints, Objective, Request, Structure, Style, Tables};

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

/// For a random family: for bit-adds, for area, for area times delay, and for a clock.
fn requests(spec: Spec, random: &mut Rng) -> [Request; 4] {
    let device = Family::named(["ecp5", "ice40", "xilinx"][random.usize(..3)]).unwrap().device(1.0);
    let pipelined = Constraints { pipeline: Some(random.u32(..4)), ..Constraints::default() };
    let (clock_mhz, max_latency) = (Some(random.u32(40..260).into()), random.bool().then(|| random.u32(4..20)));
    let clocked = Constraints { clock_mhz, max_latency, ..Constraints::default() };
    let base = Request { device, ..Request::new(spec) };
    [
        (Objective::BitAdds, pipelined),
        (Objective::Area, pipelined),
        (Objective::AreaDelay, pipelined),
        (Objective::Area, clocked),
    ]
    .map(|(objective, constraints)| Request { objective, constraints, ..base.clone() })
}

/// The circuit, once it is found to meet the request. `None` for a clock out of reach.
fn checked(request: &Request, structure: Structure) -> Option<Circuit> {
    let (circuit, spec) = (request.attempt(structure, &Budget::default()).unwrap()?, &request.spec);
    assert_in_step(&circuit);
    assert!(circuit.outputs.iter().map(Bits::len).eq(spec.ports().map(|port| port.width)));
    for pattern in 0..1 << spec.inputs.iter().map(|input| input.bits()).sum::<u32>() {
        let x = InputFormat::values_of(&spec.inputs, &BigInt::from(pattern));
        let mut results = outputs(&circuit, &x).into_iter().zip(spec.evaluate(&x));
        assert!(results.all(|(bits, right)| are_bits_of(&bits, 0, right)), "{x:?} for {request:?}\n{circuit}");
    }
    let estimate = circuit.estimate(&request.device);
    assert_eq!(Circuit::from_json(&circuit.to_json()).unwrap().period_ns(&request.device), estimate.period_ns);
    if let Some(clock) = request.clock() {
        assert!(estimate.mhz() >= clock.mhz && clock.most_stages.is_none_or(|most| circuit.last_stage <= most));
    }
    Some(circuit)
}

fn styled(request: &Request, adders: Adders, table_levels: u32) -> Request {
    Request { style: Style { adders, table_levels }, ..request.clone() }
}

fn by_tables(request: &Request) -> Option<Circuit> {
    let circuit = |tables: Tables| tables.circuit(&request.spec).unwrap().after(AFTER_TABLES);
    checked(request, Structure::Circuits(&Vec::from_iter(Tables::all(request).map(circuit))))
}

fn assert_products_are_right(seed: u64) {
    let mut random = Rng::with_seed(seed);
    let (mut shortened, mut restarted, mut sliced) = (0, 0, 0);
    for case in 0..200 {
        let input = InputFormat::new(1 + case % 10, random.bool()).unwrap();
        let constants: Vec<_> = (0..random.usize(1..=2)).map(|_| constant(&mut random)).collect();
        let graph = graph(&constants, &mut random);
        let requests = requests(Spec::products(&constants, input), &mut random);
        let (other, plain) = (&requests[random.usize(1..4)], Structure::Graph(&graph));
        let styled = match case / 10 % 6 {
            0 => checked(&styled(other, Adders::Ternary, 0), Structure::Graph(&graph.fused(|_| 1).unwrap())),
            1 => checked(&styled(other, Adders::CarrySave, 0), plain),
            2 => checked(&styled(other, Adders::Hybrid, 0), plain),
            3 => checked(&styled(other, Adders::Ripple, 2), plain),
            4 => by_tables(other),
            _ => by_tables(&styled(other, Adders::Ternary, 0)),
        };
        for circuit in requests.iter().filter_map(|request| checked(request, plain)).chain(styled) {
            shortened += usize::from(circuit.chain_bits() + 8 < graph.bit_adds(input));
            let mut sums = circuit.cells.iter().filter_map(|cell| Some((cell.sum()?, &cell.label.toward)));
            restarted += usize::from(sums.any(|(sum, field)| sum.dropped > 3 && field.bits.start > 0));
            sliced += usize::from(circuit.cells.iter().any(|cell| cell.label.toward.width() < cell.width));
        }
    }
    assert!(shortened > 50 && restarted > 15 && sliced > 50, "{shortened} {restarted} {sliced}");
}

#[test]
fn every_objective_gives_the_products_on_every_input() {
    assert_products_are_right(1);
}

#[test]
fn and_on_other_constants() {
    assert_products_are_right(2);
}

/// Sums of random earlier nodes, of which the last two are the outputs.
fn random_sums(inputs: usize, random: &mut Rng) -> Graph {
    let (mut values, mut adders) = (Vec::from_iter((0..inputs).map(|input| Form::of(input, 1))), Vec::new());
    while adders.len() < 7 {
        let mut term = |negative| Term { node: random.usize(..values.len()), shift: random.u32(..9), negative };
        let terms = [term(false), term(adders.len() % 3 == 1)];
        let sum: Form = terms.iter().map(|term| term.of_form(&values[term.node])).sum();
        if !sum.is_zero() {
            values.push(sum);
            adders.push(Node::sum(terms));
        }
    }
    let output = |node: usize| Output { form: &values[node] << 1, node: Some(node), shift: 1 };
    Graph::new(inputs, adders, vec![output(values.len() - 2), output(values.len() - 1)]).unwrap()
}

/// Every rounding and every overflow in turn, and a bias now and then.
fn random_results(graph: &Graph, case: usize, random: &mut Rng) -> (OutputFormat, Vec<Form>) {
    let rounding =
        [Rounding::Floor, Rounding::Nearest, Rounding::Faithful, Rounding::Below(2), Rounding::Even][case % 5];
    let low = if case.is_multiple_of(8) { 0 } else { random.u32(..9) };
    let output = OutputFormat::new(random.bool().then(|| low + random.u32(..12)), low, rounding).unwrap();
    let mut biased = |output: &Output| output.form.with_bias((random.i32(-900..900) * random.i32(0..2)).into());
    let forms = graph.outputs().iter().map(&mut biased).collect();
    (output.with_overflow([Overflow::Wrap, Overflow::Saturate, Overflow::Relu][case / 5 % 3]), forms)
}

/// Sums of the newest sample, of one earlier sample and of delayed sums, on four taps at most.
fn random_filter(random: &mut Rng) -> Graph {
    let (mut assembly, mut made) = (Assembly::of_inputs(4), vec![Term::INPUT, Term::of(1)]);
    while made.len() < 9 {
        let mut term = || {
            made[random.usize(made.len().saturating_sub(3)..made.len())]
                .shifted(random.u32(..7))
                .negated_if(random.bool())
        };
        let [a, b] = [term(), term()];
        let may_wait = assembly.value(a).factor(3).bits() == 0 && random.bool();
        let sum = if may_wait { Some(assembly.delay(a)) } else { assembly.add(&[Some(a), Some(b)], false) };
        made.extend(sum.map(|sum| Term::of(sum.node)));
    }
    assembly.finish_with(&[made.pop()]).unwrap()
}

#[test]
fn filters_are_right_on_every_history() {
    let (mut random, mut staged) = (Rng::with_seed(4), 0);
    for case in 0..60 {
        let (input, graph) = (InputFormat::new(random.u32(1..3), random.bool()).unwrap(), random_filter(&mut random));
        assert_eq!(GraphJson::from(&graph).to_graph().unwrap(), graph);
        let (output, forms) = random_results(&graph, case, &mut random);
        for request in requests(Spec { output, ..Spec::new(JobKind::Filter, vec![input; 4], forms) }, &mut random) {
            let cells = checked(&request, Structure::Graph(&graph)).map_or(Vec::new(), |circuit| circuit.cells);
            staged += cells.iter().filter(|cell| cell.is_history() && cell.stage > 0).count();
        }
    }
    assert!(staged > 10, "{staged}");
}

#[test]
fn sums_of_several_inputs_are_right_under_every_rounding() {
    let (mut random, mut inexact) = (Rng::with_seed(3), 0);
    for case in 0..120 {
        let inputs =
            Vec::from_iter((0..1 + case % 3).map(|_| InputFormat::new(random.u32(1..4), random.bool()).unwrap()));
        let graph = random_sums(inputs.len(), &mut random);
        assert_eq!(GraphJson::from(&graph).to_graph().unwrap(), graph);
        let (output, forms) = random_results(&graph, case, &mut random);
        for request in requests(Spec { output, ..Spec::new(JobKind::Matrix, inputs, forms) }, &mut random) {
            let cells = checked(&request, Structure::Graph(&graph)).map_or(Vec::new(), |circuit| circuit.cells);
            inexact += cells.iter().filter(|cell| matches!(cell.value, Value::Within(..))).count();
            let (_, adders) = Adders::NAMES[random.usize(1..4)];
            let fused = if adders == Adders::Ternary { graph.fused(|_| 1).unwrap() } else { graph.clone() };
            checked(&styled(&request, adders, 0), Structure::Graph(&fused));
        }
    }
    assert!(inexact > 100, "{inexact}");
}

#[test]
fn a_refusal_that_is_overdue_names_no_fastest_clock() {
    let constants = [BigInt::from(5)];
    let graph = graph(&constants, &mut Rng::with_seed(1));
    let constraints = Constraints { clock_mhz: Some(900.0), ..Constraints::default() };
    let request =
        Request { constraints, ..Request::new(Spec::products(&constants, InputFormat::unsigned(16).unwrap())) };
    let cancel = Cancel::default();
    let budget = Budget::new(Some(Duration::from_secs(86_400)), &cancel);
    let refusal = || request.build(Structure::Graph(&graph), &budget).unwrap_err().to_string();
    assert!(refusal().contains("for the design that was found in the time; by estimate that meets"));
    cancel.flag().store(true, std::sync::atomic::Ordering::Relaxed);
    assert!(refusal().ends_with("the time was up before the fastest was found"));
}
