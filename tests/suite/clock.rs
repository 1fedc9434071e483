//! Circuits for a clock and for a device: the flags, the refusals, the closed loop, and the estimates.

use serde_json::Value;

use crate::circuits::check_verilog;
use crate::support::{BUTTERWORTH, Finish, Scratch, assert_holds, count, figure, quick, records, row};

/// The first 50 digits of pi.
const LONG: &str = "31415926535897932384626433832795028841971693993751";

fn real(design: &Value, key: &str) -> f64 {
    design[key].as_f64().unwrap_or_else(|| panic!("no {key} in {design}"))
}

fn area(design: &Value) -> u64 {
    count(design, "estimated_luts") + count(design, "estimated_ffs")
}

#[test]
fn cut_chains_and_long_waits_are_right_in_verilog() {
    let ones = format!("0x{}", "f".repeat(40));
    for (width, signed) in [(6, false), (16, true), (40, false)] {
        for options in ["search --clock 220", "csd:4 --clock 110 --target ice40:hx1k", "search,objective=area-delay"] {
            check_verilog(&format!("{LONG} -{LONG} {ones} 3"), &quick(options), width, signed);
        }
    }
}

#[test]
fn the_search_for_a_clock_beats_pipelining_its_usual_graph() {
    let scratch = Scratch::new();
    let specs = "-s search,clock=200 -s search,objective=adders,clock=200 -s search,pipeline=1";
    let [searched, scheduled, pipelined] = &scratch.solve(&format!("{LONG} {specs}"))[..] else {
        panic!("three designs")
    };
    assert!(real(searched, "estimated_mhz") >= 200.0 && real(scheduled, "estimated_mhz") >= 200.0);
    assert!(5 * area(searched) < 4 * area(scheduled) && 2 * area(searched) < area(pipelined), "{searched}");
    assert_eq!((&searched["clock_mhz"], &pipelined["clock_mhz"]), (&Value::from(200.0), &Value::Null));
    assert_holds(&scratch.run("solve 45 --clock 200").ok(), &["est. LUTs", "est. FFs", "est. MHz"]);
    assert_holds(&scratch.run("emit 45 --clock 200").ok(), &["Planned for 200 MHz on ecp5.", "// 45 * x"]);
}

#[test]
fn each_objective_wins_on_its_own_cost() {
    let specs = "-s search -s search,objective=area -s search,objective=area-delay";
    let designs = Scratch::new().solve(&format!("{LONG} {specs} --target ice40"));
    let [plain, small, fast] =
        [0, 1, 2].map(|at| (real(&designs[at], "estimated_luts"), real(&designs[at], "estimated_mhz")));
    assert!(small.0 < plain.0 && small.0 <= fast.0, "{plain:?} {small:?} {fast:?}");
    assert!(1.5 * fast.0 / fast.1 < plain.0 / plain.1, "{plain:?} {fast:?}");
    assert!(designs.iter().all(|design| count(design, "latency") == 2));
}

#[test]
fn a_search_for_a_clock_does_not_depend_on_the_threads() {
    let solve =
        |jobs: u32| Scratch::new().run(&format!("solve 48863421 -977 --clock 200 --format json -j {jobs}")).ok();
    assert_eq!(solve(1), solve(3));
}

#[test]
fn a_clock_out_of_reach_is_refused_with_one_that_is_not() {
    let scratch = Scratch::new();
    for options in
        ["-s csd:4", "-s search", "-s search --target ice40", "-s csd:4,max-latency=3", "-s search --max-latency 2"]
    {
        let message = scratch.run(&format!("solve 48863421 {options} --clock 900")).with(2).err;
        assert_holds(&message, &["900 MHz is out of reach", "by estimate"]);
        let fastest: f64 = message.split_whitespace().rev().nth(1).unwrap().parse().unwrap();
        let design = &scratch.solve(&format!("48863421 {options} --clock {fastest}"))[0];
        assert!(real(design, "estimated_mhz") >= fastest);
        if options.contains("max-latency") {
            assert_eq!(count(design, "latency"), options[options.len() - 1..].parse::<u64>().unwrap());
        }
        if options.contains("csd") {
            scratch.run(&format!("solve 48863421 {options} --clock {}", fastest + 1.0)).with(2);
        }
    }
    scratch.mocked("run 45 -s csd:4 --clock 900").finish().refused(&["out of reach"]);
    assert_eq!(scratch.calls(), 0);
}

#[test]
fn a_long_constant_has_no_cliff_and_its_replicas_survive_synthesis() {
    let (scratch, long) = (Scratch::new(), num_bigint::BigInt::from(3).pow(900));
    let designs = scratch.solve(&format!("{long} {} {}", quick("search,clock=200"), quick("search,clock=220")));
    assert!(count(&designs[1], "estimated_ffs") < 2 * count(&designs[0], "estimated_ffs"));
    let text = scratch.run(&format!("emit {long} {}", quick("search,clock=220"))).ok();
    let registers = |text: &str| {
        scratch.write("m.v", text);
        let selected = scratch.program("yosys", "-p 'read_verilog m.v; proc; opt; select -list t:$dff'").finish().ok();
        selected.lines().filter(|line| line.starts_with("shiftadd/")).count()
    };
    assert!(registers(&text.replace("(* keep = \"true\" *) always", "always")) < registers(&text));
    assert_holds(&scratch.run(&format!("check m.v -c {long}")).ok(), &[": proved"]);
}

#[test]
fn ternary_and_inexact_chains_are_cut_too() {
    let scratch = Scratch::new();
    let ternary = quick("search,adder=ternary --target xilinx:xc7");
    for (job, cut) in [
        (format!("{LONG} --input-width 96 --clock 150 {ternary}"), "_chain.*top bit is a carry"),
        (
            format!("{LONG} --output-bits :100 --rounding faithful --clock 200 {}", quick("search")),
            r"toward.*\n.*\[([5-9]|\d\d):0\] \w+_unused",
        ),
    ] {
        let text = scratch.run(&format!("emit {job}")).ok();
        assert!(regex::Regex::new(cut).unwrap().is_match(&text), "{job}");
        scratch.write("m.v", text);
        assert_holds(&scratch.run(&format!("check m.v -c {LONG}")).ok(), &[": proved"]);
    }
}

#[test]
fn a_bad_clock_is_refused_with_its_place() {
    let scratch = Scratch::new();
    scratch.write("zero.toml", "[[instances]]\nname = 'a'\nconstants = [45]\n[design]\nclock = 0\n");
    for (arguments, complaint) in [
        ("45 --clock 0", "clock must be"),
        ("45 --clock NaN", "clock must be"),
        ("45 -s search,clock=200ns", "a number of MHz"),
        ("45 -s search,clock=inf", "clock must be"),
        ("45 --clock 100 --pipeline 1", "give one of them"),
        ("45 -s csd:4,clock=100,pipeline=1", "give one of them"),
        ("45 --max-latency 4", "needs a clock"),
        ("45 -s csd:4,max-latency=4", "needs a clock"),
        ("45 --clock 100 --max-latency 1", "counts the registers"),
        ("45 -s multiplier,clock=100", "unknown key"),
        ("45 --target ecp6", "unknown target"),
        ("zero.toml", "zero.toml:5"),
    ] {
        scratch.run(&format!("solve {arguments}")).refused(&[complaint]);
    }
}

#[test]
fn a_spec_overrides_the_flags_and_those_the_experiment() {
    let scratch = Scratch::new();
    let design = "[design]\nclock = 200\nstrategy = ['csd:4', 'csd:4,clock=50.5', 'csd:4,pipeline=2', 'multiplier']";
    scratch.write(
        "e.toml",
        format!("[[instances]]\nname = 'a'\nconstants = [48863421]\n{design}\n[flow]\ntarget = ['ecp5:25k']"),
    );
    let clocks = |flags: &str| {
        let rows = records(&scratch.run(&format!("solve e.toml --format csv {flags}")).ok());
        assert!(rows.iter().all(|row| row["target"] == "ecp5:25k"));
        rows.iter().map(|row| row["clock_mhz"].clone()).collect::<Vec<_>>().join(" ")
    };
    assert_eq!(clocks(""), "200.0 50.5  200.0");
    assert_eq!(clocks("--clock 90"), "90.0 50.5  90.0");
    assert_eq!(clocks("--pipeline 1"), " 50.5  ");
}

/// The stand-in for nextpnr gives these frequencies, one for each run, and then the last again.
fn run_with_frequencies(scratch: &Scratch, frequencies: &str, flags: &str) -> String {
    scratch.write("frequencies", frequencies.replace(' ', "\n") + "\n");
    let hook = r#"mhz=$(head -n "$(grep -c nextpnr "$STAND_IN_CALLS")" "$FREQUENCIES" | tail -n 1)
        echo "{\"fmax\": {\"clk\": {\"achieved\": $mhz, \"constraint\": $frequency}}}" > "$report"; exit"#;
    let mut command = scratch.mocked(&format!("run 48863421 -s csd:4 --seeds 1 --step 100 --no-cache {flags}"));
    command.env("STAND_IN_HOOK", hook).env("FREQUENCIES", scratch.path("frequencies")).finish().ok()
}

#[test]
fn a_missed_clock_is_built_again_a_bounded_number_of_times() {
    // The frequencies and flags, and then the runs, the frequency and the verdict that they must give.
    let cases = [
        ("61", "", 1, 61.0, "true"),
        ("55 58 60 99", "", 3, 60.0, "true"),
        ("55 59 57 56 99", "", 4, 59.0, "false"),
        ("55 99", "--rebuilds 0", 1, 55.0, "false"),
        ("11 99", "", 1, 11.0, "false"),
    ];
    let mut estimates = Vec::new();
    for (frequencies, flags, runs, fmax, meets) in cases {
        let scratch = Scratch::new();
        let table = run_with_frequencies(&scratch, frequencies, &format!("--clock 60 {flags}"));
        let rows = scratch.table("results/results.csv");
        let kept = row(&rows, "csd:4");
        assert_eq!(scratch.read("calls").matches("nextpnr").count(), runs, "{frequencies}");
        assert_eq!(
            (figure(kept, "clock_mhz"), figure(kept, "fmax_mhz"), kept["meets_clock"].as_str()),
            (60.0, fmax, meets)
        );
        assert_eq!(table.contains("60 missed"), meets == "false");
        assert_eq!(
            scratch.table("results/sweep.csv").iter().map(|run| figure(run, "fmax_mhz")).collect::<Vec<_>>(),
            [fmax]
        );
        estimates.push(figure(kept, "estimated_mhz"));
    }
    assert!(estimates[1] > estimates[2] && estimates[2] > estimates[0], "{estimates:?}");
}

#[test]
fn the_clock_is_part_of_a_rows_identity() {
    let scratch = Scratch::new();
    for (folder, clock) in [("a", 30), ("b", 30), ("c", 31)] {
        scratch.mocked(&format!("run 45 -s csd:4 --seeds 1 --clock {clock} -o {folder}")).finish().ok();
    }
    scratch.run("compare a b").ok();
    assert_holds(&scratch.run("compare a c").with(1).out, &["is missing", "is new"]);
}

#[test]
fn the_pinned_tools_confirm_the_estimates_on_each_family() {
    let scratch = Scratch::new();
    let targets = "--target ecp5:25k --target ice40 --target xilinx:xc7";
    scratch.bare(&format!("run {BUTTERWORTH} --clock 110 -s search --seeds 1 --step 100 {targets}")).finish().ok();
    let rows = scratch.table("results/results.csv");
    assert_eq!(rows.len(), 3);
    for row in &rows {
        let is_near =
            |estimate, measured, share: f64| (figure(row, estimate) / figure(row, measured) - 1.0).abs() <= share;
        assert!(is_near("estimated_luts", "luts", 0.06) && is_near("estimated_ffs", "ffs", 0.05), "{row:?}");
        if row["target"] == "xilinx:xc7" {
            assert_eq!(row["meets_clock"], "");
        } else {
            assert!(row["meets_clock"] == "true" && is_near("estimated_mhz", "fmax_mhz", 0.2), "{row:?}");
        }
    }
    scratch.run("fit results").refused(&["a fit needs"]);
}

#[test]
fn a_fit_reads_the_circuits_of_a_run_and_refuses_a_damaged_one() {
    let scratch = Scratch::new();
    let specs: String = (1..=12).map(|width| format!(" -s csd:{width}")).collect();
    scratch.mocked(&format!("run 48863421 {specs} --seeds 1 --step 100")).finish().ok();
    assert_holds(&scratch.run("fit results").ok(), &["fitted to 12 routed designs", "[ecp5]", "carry = "]);
    let path = format!("results/{}/circuit.json", scratch.table("results/results.csv")[0]["folder"]);
    let circuit = scratch.read(&path);
    for (damaged, complaint) in [
        (circuit.replace("\"cell\":0", "\"cell\":99"), "does not fit"),
        (circuit.replace("\"version\":1", "\"version\":2"), "circuit format 1, not 2"),
    ] {
        scratch.write(&path, damaged);
        scratch.run("fit results").refused(&["circuit.json", complaint]);
    }
}
