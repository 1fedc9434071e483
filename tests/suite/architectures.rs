//! Ternary adders, tables, carry-save adders, the count of operations, and the choice among them.

use std::collections::{BTreeSet, HashMap};

use num_bigint::BigInt;
use serde_json::{Value, json};

use crate::bench::{Bench, Step};
use crate::parts::promises_hold;
use crate::support::{BUTTERWORTH, Finish, Scratch, assert_holds, count, figure, in_project, quick, row, stand_in};

const SPECS: [&str; 11] = [
    "search,adder=ternary --target xilinx",
    "csd:4,adder=ternary --target xilinx --clock 240",
    "mcm,adder=ternary",
    "table",
    "table --clock 200",
    "table,adder=ternary --target xilinx",
    "mcm,tables=2 --clock 150",
    "search,adder=carry-save",
    "chunk:4,adder=hybrid --clock 180",
    "compressor --pipeline 2",
    "best --target xilinx",
];

#[test]
fn each_keeps_every_promise_on_every_input_in_both_languages() {
    promises_hold(&SPECS);
}

#[test]
fn each_is_proved_and_simulates_right_on_a_wide_input() {
    let (scratch, mut random) = (Scratch::new(), fastrand::Rng::with_seed(14));
    let constants = [0x6be0f5a1851af83d6865_i128, -0x1af83d6865, 0].map(BigInt::from);
    let listed = constants.each_ref().map(BigInt::to_string).join(", ");
    for (spec, signed) in SPECS.iter().filter(|spec| !spec.contains("tables=")).flat_map(|it| [(it, false), (it, true)])
    {
        let flags = format!("'{listed}' --input-width 37 --signed={signed}");
        let bench = Bench::new(&scratch, &format!("emit {flags} {}", quick(spec)));
        let half = BigInt::from(signed) << 36;
        let inputs = [0, (1 << 37) - 1].into_iter().chain((0..40).map(|_| random.u64(..1 << 37)));
        let inputs: Vec<BigInt> = inputs.map(|x| x - &half).collect();
        let steps = inputs.iter().cloned().chain(vec![BigInt::ZERO; bench.latency]).map(Step::flowing);
        for (x, seen) in inputs.iter().zip(&bench.run(&Vec::from_iter(steps))[bench.latency..]) {
            assert_eq!(seen.results, constants.each_ref().map(|constant| Some(constant * x)), "{spec}: {x}");
        }
        assert_holds(&scratch.run(&format!("check m.v -c {flags}")).ok(), &["proved"]);
    }
}

#[test]
fn full_adders_are_proved_where_a_simpler_constant_would_give_the_same_floor() {
    let (scratch, flags) = (Scratch::new(), "757157984003 --input-width 22 --output-bits :43");
    scratch.run(&format!("emit {flags} -s compressor -o m.v")).ok();
    assert_holds(&scratch.run(&format!("check m.v -c {flags}")).ok(), &["proved"]);
}

#[test]
fn a_ternary_adder_takes_one_lut_a_bit_in_every_sign_pattern() {
    let scratch = Scratch::new();
    let (mut values, mut nodes, mut outputs) = (Vec::new(), Vec::new(), Vec::new());
    // Each pattern has shifts of its own, so that no two adders can share a LUT.
    for pattern in 1..8 {
        let (signs, shifts) =
            ([1, 2, 4].map(|bit| if pattern & bit == 0 { -1 } else { 1 }), [0, pattern + 1, 2 * pattern + 5]);
        let terms = || signs.into_iter().zip(shifts);
        let value: i32 = terms().map(|(sign, shift)| sign << shift).sum();
        let terms = Vec::from_iter(terms().map(|(sign, shift)| json!({"node": 0, "shift": shift, "sign": sign})));
        nodes.push(json!({"value": value.to_string(), "right_shift": 0, "terms": terms}));
        outputs.push(json!({"constant": value.to_string(), "node": pattern, "shift": 0}));
        values.push(value);
    }
    scratch.write("three.json", json!({"version": 1, "designs": [{"nodes": nodes, "outputs": outputs}]}).to_string());
    let outside = "outside = [{ name = 'three', graph = 'three.json' }]";
    scratch.write("e.toml", format!("instances = [{{ name = 'c', constants = {values:?} }}]\n{outside}"));
    scratch.run("run e.toml -s csd:1 --target xilinx --input-width 12 --signed --check-netlist").ok();
    let rows = scratch.table("results/results.csv");
    let (three, two) = (row(&rows, "three"), row(&rows, "csd:1"));
    assert_eq!([&three["adders"], &three["proof"], &three["netlist_proof"]], ["7", "proved", "exhaustive"]);
    assert!(
        figure(three, "luts") == figure(three, "bit_adds") && figure(three, "luts") < figure(two, "luts"),
        "{rows:?}"
    );
    assert!(three["logic_delay_ns"].is_empty() && figure(two, "logic_delay_ns") > 0.5 && two["fmax_mhz"].is_empty());
}

#[test]
fn the_pinned_yosys_gives_a_logic_delay() {
    let scratch = Scratch::new();
    scratch.bare("run 75 -s csd:1 --target xilinx --input-width 4").finish().ok();
    assert!(figure(&scratch.table("results/results.csv")[0], "logic_delay_ns") > 0.5);
}

#[test]
fn a_netlist_that_yosys_miswired_is_made_again_or_fails() {
    let scratch = Scratch::new();
    let warn = "echo 'Warning: Driver-driver conflict for $abc$1$aiger$o2' >> synth.yosys.log";
    for (name, unless) in [("curable", "grep -qs abc9.xaiger synth.ys synth.tcl"), ("hopeless", "false")] {
        let yosys = stand_in("yosys").display().to_string();
        scratch.script(name, &format!("'{yosys}' \"$@\" || exit\ncase $* in *synth*) {unless} || {warn} ;; esac"));
    }
    let run = |yosys: &str| scratch.mocked(&format!("run 75 -s csd:1 --yosys ./{yosys} --out {yosys}.out")).finish();
    assert_holds(&run("hopeless").with(1).err, &["ABC9 miswired the netlist"]);
    assert!(scratch.table("hopeless.out/results.csv")[0]["log"].ends_with("/synth.yosys.log"));
    run("curable").ok();
}

#[test]
fn a_plain_synthesis_maps_tables_right() {
    let scratch = Scratch::new();
    let lines = [
        "read_verilog {{source}}",
        "synth_ecp5 -top {{top}}",
        "tee -q -o stat.json stat -json",
        "write_json netlist.json",
    ];
    scratch.write("plain.tcl", lines.map(|line| format!("yosys {line}\n")).concat());
    scratch.write("s.csv", "instance,constants\na,795\nb,1597\nc,-3079\nd,40503\n");
    scratch.script("router", &format!("echo 1 > netlist.json; exec '{}' \"$@\"", stand_in("nextpnr").display()));
    let design = "s.csv -s table,objective=area --output-bits :8 --rounding faithful";
    scratch.run(&format!("run {design} --pinned --template ecp5=plain.tcl --nextpnr-ecp5 ./router --seeds 1")).ok();
    assert!(scratch.table("results/results.csv").iter().all(|row| figure(row, "netlist_samples") > 0.0));
}

#[test]
fn the_pinned_yosys_maps_tables_right() {
    let (scratch, suite) = (Scratch::new(), in_project("benchmarks/crypto.csv"));
    let design = "--instance brainpool384 -s table --input-width 8";
    scratch.bare(&format!("run '{}' {design} --check-netlist --seeds 1 --step 100", suite.display())).finish().ok();
    assert_eq!(scratch.table("results/results.csv")[0]["netlist_proof"], "exhaustive");
}

#[test]
fn primitives_are_for_amd_alone_and_the_search_gains_from_them() {
    let scratch = Scratch::new();
    let emit = |target: &str| scratch.run(&format!("emit 48863421 -s csd:4,adder=ternary --target {target}")).ok();
    assert!(["xilinx", "vivado"].map(emit).iter().all(|text| text.contains("LUT6_2")));
    assert!(["ecp5", "ice40"].map(emit).iter().all(|text| !text.contains("LUT6_2")));
    let designs = scratch.solve(&format!("{BUTTERWORTH} -s search -s search,adder=ternary --target xilinx"));
    assert!(100 * count(&designs[1], "estimated_luts") < 82 * count(&designs[0], "estimated_luts"), "{designs:?}");
}

/// From the graph alone: each value is held from its own stage up to the one before its last reader's.
fn operations(design: &Value) -> u64 {
    let (mut stages, mut held) = (vec![0], BTreeSet::new());
    for node in design["nodes"].as_array().unwrap() {
        let read: Vec<_> = node["terms"].as_array().unwrap().iter().map(|term| count(term, "node") as usize).collect();
        let stage = 1 + read.iter().map(|&node| stages[node]).max().unwrap();
        read.iter().for_each(|&node| held.extend((stages[node] + 1..stage).map(|stage| (node, stage))));
        held.insert((stages.len(), stage));
        stages.push(stage);
    }
    for node in design["outputs"].as_array().unwrap().iter().filter_map(|output| output["node"].as_u64()) {
        held.extend((stages[node as usize] + 1..=count(design, "depth")).map(|stage| (node as usize, stage)));
    }
    held.len() as u64
}

#[test]
fn operations_are_counted_as_rpag_counts_them_and_are_no_more() {
    let (scratch, suite) = (Scratch::new(), in_project("benchmarks/rpag_pipelined.csv"));
    let published = crate::support::records(&std::fs::read_to_string(&suite).unwrap());
    let published: HashMap<_, _> = published.iter().map(|row| (row["instance"].as_str(), row)).collect();
    let specs = "-s search,objective=operations,max-depth=3 -s search,objective=operations,max-depth=2,adder=ternary";
    for pair in scratch.solve(&format!("'{}' --instance '*_6' --instance '*_10' {specs}", suite.display())).chunks(2) {
        for (design, column) in pair.iter().zip(["operations", "ternary_operations"]) {
            assert_eq!(count(design, "operations"), operations(design));
            assert_eq!(count(design, "latency"), count(design, "depth") + 1);
            assert!(
                operations(design) as f64 <= figure(published[design["instance"].as_str().unwrap()], column),
                "{design}"
            );
        }
    }
}

#[test]
fn best_is_the_cheapest_of_its_candidates_and_says_which() {
    let scratch = Scratch::new();
    for (flags, expected) in [("--input-width 4", "table"), ("--target xilinx --input-width 40", "ternary")] {
        let designs = scratch.run(&format!("solve 48863421 77031 -s best -s search {flags} --format json")).json();
        let [best, search] = [0, 1].map(|index| &designs["designs"][index]);
        assert_holds(best["chosen"].as_str().unwrap(), &[expected]);
        assert!(count(best, "estimated_luts") < count(search, "estimated_luts"), "{designs}");
    }
    scratch.run("run 48863421 -s best -s search --target xilinx --target ice40:hx1k --input-width 6 --seeds 1").ok();
    for pair in scratch.table("results/results.csv").chunks(2) {
        let (best, search) = (row(pair, "best"), row(pair, "search"));
        assert!(figure(best, "luts") <= figure(search, "luts") && !best["chosen"].is_empty(), "{pair:?}");
        assert_holds(&scratch.read("results/report.md"), &[&best["chosen"]]);
    }
}

#[test]
fn what_does_not_go_together_is_refused() {
    let scratch = Scratch::new();
    scratch.run("solve 45 -s table,adder=carry-save").refused(&["carry-save", "ternary"]);
    scratch.run("solve 45 -s search,adder=hybrid,tables=1").refused(&["tables go with"]);
    scratch.run("solve 45 -s best,adder=ternary").refused(&["`adder`"]);
    assert_holds(&scratch.command("solve 45 -s table --format dot").finish().err, &["no adder graph"]);
}
