//! What every strategy must pass: both independent checkers, and Verilator's lint.

use num_bigint::{BigInt, Sign};
use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed, TestRunner};

use crate::support::{BUTTERWORTH, Finish, Scratch, assert_holds, count, quick};

/// Add each new strategy here.
const WITH_GRAPH: &[&str] = &[
    "chunk:4",
    "chunk:12",
    "csd:1",
    "csd:5,reconstruct=cse",
    "csd:20",
    "mcm",
    "mcm,mcm=exact",
    "mcm,mcm=sat",
    "sat:6",
    "search",
    "search,objective=adders",
    "search,max-depth=12",
    "search,objective=area",
    "search,objective=area-delay",
    "search,clock=180",
    "chunk:6,clock=120",
    "mcm,mcm=cp",
    "search,adder=ternary",
    "search,objective=operations",
    "search,objective=operations,adder=ternary",
    "csd:4,adder=carry-save",
    "search,adder=hybrid",
    "compressor",
    "enum:4",
    "enum:3,digits=binary",
];
const AWKWARD: &str = "0 1 -1 2 -64 7 -7 7 14 -45 255 65535 39757 -2795 0xffffffffffffffffffffffff";

fn flags(strategies: &[&str]) -> String {
    strategies.iter().map(|strategy| quick(strategy)).collect()
}

fn constant() -> impl Strategy<Value = BigInt> {
    let runs = prop::collection::vec(prop_oneof![Just(0u8), Just(255), any::<u8>()], 0..12);
    let long = (runs, any::<bool>())
        .prop_map(|(bytes, negative)| BigInt::from_bytes_le(if negative { Sign::Minus } else { Sign::Plus }, &bytes));
    prop_oneof![(-300..300).prop_map(BigInt::from), long]
}

/// Runs `check` on seeded cases of constants, an input width and a signedness.
fn for_random_cases(cases: u32, check: impl Fn(&str, u32, bool)) {
    let config = Config { cases, rng_seed: RngSeed::Fixed(7), failure_persistence: None, ..Config::default() };
    let case = (prop::collection::vec(constant(), 1..4), prop_oneof![1..4u32, 4..70u32], any::<bool>());
    let mut runner = TestRunner::new(Config { max_shrink_iters: 30, ..config });
    let outcome = runner.run(&case, |(constants, width, signed)| {
        check(&constants.iter().map(BigInt::to_string).collect::<Vec<_>>().join(" "), width, signed);
        Ok(())
    });
    outcome.unwrap();
}

#[track_caller]
pub fn check_verilog(constants: &str, options: &str, width: u32, signed: bool) {
    let scratch = Scratch::new();
    scratch.run(&format!("emit {constants} {options} --input-width {width} --signed={signed} --module m -o m.v")).ok();
    let sign = if signed { "signed" } else { "unsigned" };
    scratch.checker("check_verilog.py", &format!("m.v m {width} {sign} {constants}")).finish().ok();
    scratch.program("verilator", "--lint-only -Wall m.v").finish().ok();
}

#[test]
fn random_constants_give_right_graphs() {
    for_random_cases(24, |constants, width, signed| {
        let options = format!("--input-width {width} --signed={signed}");
        for design in Scratch::new().solve(&format!("{constants} {} {options}", flags(WITH_GRAPH))) {
            let outputs = design["outputs"].as_array().unwrap().iter();
            let outputs: Vec<_> = outputs.map(|output| output["constant"].as_str().unwrap()).collect();
            assert_eq!(outputs.join(" "), constants);
        }
    });
}

#[test]
fn random_constants_give_right_verilog() {
    let turn = std::cell::Cell::new(0);
    for_random_cases(40, |constants, width, signed| {
        let turn = turn.replace(turn.get() + 1);
        let options = format!("{} --pipeline {}", quick(WITH_GRAPH[turn % WITH_GRAPH.len()]), turn % 4);
        check_verilog(constants, &options, width, signed);
    });
}

#[test]
fn awkward_constants_work_from_one_input_bit_up() {
    for strategy in WITH_GRAPH.iter().chain(&["multiplier", "multiplier-dsp"]) {
        for (width, signed) in [(1, false), (1, true), (16, true)] {
            check_verilog(AWKWARD, &quick(strategy), width, signed);
        }
    }
    check_verilog("0", "-s csd:4", 8, false);
}

#[test]
fn a_constant_of_a_thousand_bits_works() {
    let constant = BigInt::from(3).pow(700).to_string();
    Scratch::new().solve(&format!("{constant} {}", flags(WITH_GRAPH)));
    check_verilog(&constant, "-s csd:12", 16, false);
}

#[test]
fn pipelining_adds_one_clock_for_each_stage() {
    let design = &Scratch::new().solve(&format!("{BUTTERWORTH} -s csd:4 --pipeline 2"))[0];
    assert_eq!(count(design, "latency"), 1 + count(design, "depth").div_ceil(2));
}

#[test]
fn the_test_bench_passes_a_right_design_and_fails_a_wrong_one() {
    let scratch = Scratch::new();
    let right = scratch.run("emit 45 -7 -s csd:4 --testbench").ok();
    for (source, verdict) in [(right.clone(), "PASS"), (right.replacen("n0 <= x;", "n0 <= x | 2;", 1), "FAIL")] {
        scratch.write("bench.v", source);
        scratch.program("iverilog", "-g2005 -o bench bench.v").finish().ok();
        assert_holds(&scratch.program("vvp", "-n bench").finish().ok(), &[verdict]);
    }
}
