//! Part of a product: each promise against integer arithmetic, and what it saves.

use num_bigint::{BigInt, Sign};

use crate::bench::{Bench, Step};
use crate::support::{Finish, Scratch, assert_holds, count, figure, in_project, quick, row};

const ROUNDINGS: [&str; 5] = ["floor", "nearest", "faithful", "below:1", "below:5"];

/// The least and the greatest right result.
pub fn allowed(product: &BigInt, low: u64, rounding: &str) -> [BigInt; 2] {
    let (floor, ceiling) = (product >> low, -(-product >> low));
    match rounding.split_once(':') {
        Some((_, most)) => [&floor - most.parse::<u32>().unwrap(), floor],
        None if rounding == "even" && low > 0 => {
            let (twice_the_rest, unit) = ((product - (&floor << low)) * 2, BigInt::from(1) << low);
            [(); 2].map(|()| &floor + u8::from(twice_the_rest > unit || twice_the_rest == unit && floor.bit(0)))
        }
        None if rounding == "faithful" => [floor, ceiling],
        None if rounding == "nearest" => [(); 2].map(|()| (product * 2 + (BigInt::from(1) << low)) >> (low + 1)),
        None => [floor.clone(), floor],
    }
}

fn random_constant(random: &mut fastrand::Rng) -> BigInt {
    let bytes: Vec<_> =
        (0..random.usize(1..7)).map(|_| [0, 0xff, random.u8(..), random.u8(..)][random.usize(..4)]).collect();
    (BigInt::from_bytes_le(Sign::Plus, &bytes) + 1) * if random.u8(..3) == 0 { -1 } else { 1 }
}

#[test]
fn every_promise_holds_on_every_input() {
    promises_hold(&[
        "search",
        "csd:4",
        "search,clock=190",
        "multiplier",
        "mcm,pipeline=1",
        "search,objective=area-delay",
        "chunk:8",
    ]);
}

/// Each spec may have flags after it.
pub fn promises_hold(specs: &[&str]) {
    let (scratch, mut random) = (Scratch::new(), fastrand::Rng::with_seed(12));
    let kinds =
        ROUNDINGS.into_iter().flat_map(|rounding| (0..24).map(move |kind| (rounding, kind % 2 == 1, kind / 2 % 3)));
    for (case, (rounding, signed, range)) in kinds.enumerate() {
        let (bits, constants) =
            (random.u32(1..=10).max(random.u32(1..=10)), [(); 2].map(|()| random_constant(&mut random)));
        let top = constants.iter().map(BigInt::bits).max().unwrap() + u64::from(bits) - 1;
        let low = if range == 0 { 0 } else { random.u64(..top).max(random.u64(..top)) };
        let high = (range < 2).then(|| low + random.u64(..=top - low + 2));
        let part =
            format!("--output-bits {}:{low} --rounding {rounding}", high.map_or(String::new(), |it| it.to_string()));
        let flags = format!("'{}, {}' --input-width {bits} --signed={signed} {part}", constants[0], constants[1]);
        let language = if case % 5 == 0 { "vhdl" } else { "verilog" };
        let emit = format!("emit {flags} {} --language {language}", quick(specs[case % specs.len()]));
        let bench = Bench::new(&scratch, &emit);
        let first = if signed { -1 << (bits - 1) } else { 0 };
        let inputs: Vec<_> = (first..first + (1 << bits)).map(BigInt::from).collect();
        let steps = inputs.iter().cloned().chain(vec![BigInt::ZERO; bench.latency]).map(Step::flowing);
        for (x, seen) in inputs.iter().zip(bench.run(&Vec::from_iter(steps)).iter().skip(bench.latency)) {
            for (constant, result) in constants.iter().zip(&seen.results) {
                let ([least, greatest], result) = (allowed(&(constant * x), low, rounding), result.clone().unwrap());
                let excess =
                    high.map_or(&result - &least, |high| (&result - &least) & ((BigInt::from(2) << (high - low)) - 1));
                assert!(excess >= BigInt::ZERO && excess <= greatest - least, "{emit}: {constant} * {x} gave {result}");
            }
        }
        if language == "verilog" {
            assert_holds(&scratch.run(&format!("check m.v -c {flags}")).ok(), &["proved"]);
        }
    }
}

#[test]
fn wide_parts_are_proved_and_a_tighter_promise_is_not() {
    let scratch = Scratch::new();
    let constants = "0xa9fb57dba1eea9bc3e660a909d838d726e3bf623,-0x6be0f5a1851af83d68652b0123456789abcdef01";
    let cases = [(":160", "below:2", "below:1"), ("200:150", "faithful", "nearest"), (":170", "nearest", "floor")];
    for (signed, (bits, rounding, tighter)) in [false, true].into_iter().flat_map(|it| cases.map(|case| (it, case))) {
        let part = format!("{constants} --input-width 48 --signed={signed} --output-bits {bits} --rounding");
        scratch.run(&format!("emit {part} {rounding} -s mcm --clock 150 -o m.v")).ok();
        assert_holds(&scratch.run(&format!("check m.v -c {part} {rounding}")).ok(), &["proved"]);
        assert_holds(&scratch.run(&format!("check m.v -c {part} {tighter}")).with(1).err, &["for x = "]);
    }
}

#[test]
fn knowing_the_part_beats_cutting_the_whole_graph() {
    let scratch = Scratch::new();
    let suite = in_project("benchmarks/dsp.csv");
    let design = |flags: &str| scratch.run(&format!("solve {flags} --format json")).json()["designs"].clone();
    let filter =
        design(&format!("'{}' --instance butterworth_band16_a --output-bits :53 --rounding faithful", suite.display()));
    assert!(count(&filter[0], "estimated_luts") <= 280, "{filter}");
    assert!(filter[0]["error_min"].as_f64().unwrap() >= -1.0 && filter[0]["error_max"].as_f64().unwrap() <= 1.0);

    let constant = "0xe95e4a5f737059dc60dfc7ad95b3d8139515620f";
    scratch.write("whole.json", scratch.run(&format!("solve {constant} --input-width 160 --format json")).ok());
    let instance = format!("instances = [{{ name = 'constants', constants = '{constant}' }}]");
    scratch.write("e.toml", format!("{instance}\noutside = [{{ name = 'cut', graph = 'whole.json' }}]\n"));
    for part in ["159:0", ":160 --rounding below:2"] {
        let designs = design(&format!("e.toml --input-width 160 --output-bits {part}"));
        assert!(100 * count(&designs[0], "bit_adds") < 95 * count(&designs[1], "bit_adds"), "{part}");
    }
}

#[test]
fn outside_designs_are_held_to_the_promise_and_the_part_is_a_rows_identity() {
    let scratch = Scratch::new();
    let module =
        |result: &str| format!("module m(input [9:0] x, output signed [11:0] y0); assign y0 = {result}; endmodule");
    let designs = [("exact", "x * 1001 / 1024"), ("less", "x * 1000 / 1024 - 1"), ("more", "x * 1002 / 1024")];
    designs.iter().for_each(|(name, result)| scratch.write(&format!("{name}.v"), module(result)));
    let listed = designs.map(|(name, _)| format!("{{ name = '{name}', files = ['{name}.v'], top = 'm' }}")).join(", ");
    let instance = "{ name = 'a', constants = [1001], input-width = 10, output-bits = ':10', rounding = 'below:2' }";
    scratch.write("e.toml", format!("instances = [{instance}]\noutside = [{listed}]\n"));
    scratch.mocked("run e.toml -s mcm --seeds 1").finish().with(1);
    let rows = scratch.table("results/results.csv");
    assert_eq!(
        ["mcm", "exact", "less", "more"].map(|it| &*row(&rows, it)["proof"]),
        ["proved", "exhaustive", "exhaustive", ""]
    );
    assert_eq!([&rows[0]["output_bits"], &rows[0]["rounding"], &rows[0]["input_width"]], [":10", "below:2", "10"]);

    scratch.mocked("run results/resolved.toml -o same").finish().with(1);
    assert_eq!(scratch.run("compare results same").ok(), "");
    scratch.mocked("run e.toml -s mcm --seeds 1 --rounding floor -o floor").finish().with(1);
    assert_holds(&scratch.run("compare results floor").with(1).out, &["is missing", "is new"]);
    let exact = figure(row(&scratch.table("floor/results.csv"), "mcm"), "bit_adds");
    assert!(figure(row(&rows, "mcm"), "bit_adds") < exact);
}

#[test]
fn a_range_that_holds_nothing_is_refused() {
    let scratch = Scratch::new();
    let cases = [
        ("--output-bits 3:4", "3:4 is empty"),
        ("--output-bits :22", "above the product, whose highest bit is 21"),
        ("--output-bits 40:30", "above the product"),
        ("--output-bits 7", "HI:LO or :LO"),
        ("--output-bits 7:", "HI:LO or :LO"),
        ("--output-bits 99999999:0", "must be below"),
        ("--output-bits :4 --rounding below", "below:N"),
    ];
    for (flags, complaint) in cases {
        scratch.run(&format!("solve 45 {flags}")).refused(&[complaint]);
    }
    scratch.write("e.toml", "inputs = []\ninstances = [\n{ name = 'a', constants = [3], output-bits = '1:2' }]\n");
    scratch.run("solve e.toml").refused(&["e.toml:3", "is empty"]);
    scratch.write("e.toml", "instances = [{ name = 'a', constants = [3] },\n{ name = 'b', signed = true }]\n");
    scratch.run("solve e.toml").refused(&["e.toml:2", "has no `constants`"]);
}
