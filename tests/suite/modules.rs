//! Flow control, left-out registers and VHDL, under Icarus, GHDL and Verilator.

use std::collections::{BTreeSet, VecDeque};

use fastrand::Rng;
use regex::Regex;

use crate::bench::{Bench, Step};
use crate::support::{Finish, Scratch, assert_holds, figure};

const CONSTANTS: [i64; 3] = [463334903173, -115833725829, 0];

/// Each way to build, with some of the port flags.
fn variants() -> impl Iterator<Item = String> {
    let builds = ["-s csd:4", "-s mcm --clock 200", "-s csd:4 --pipeline 1", "-s multiplier"];
    let controls = [
        "--enable --valid --reset sync",
        "--enable --valid --reset async",
        "--valid",
        "--enable --valid",
        "--valid --reset async",
    ];
    let registers = ["", "--no-input-register", "--no-input-register --no-output-register", "--no-output-register"];
    let constants = CONSTANTS.map(|constant| constant.to_string()).join(",");
    (0..20).map(move |it| {
        format!("{constants} --signed {} {} {}", builds[it % 4], controls[it % 5], registers[(it + it / 4) % 4])
    })
}

/// Random inputs, stalls, bubbles and resets, on the ports that the flags give.
fn traffic(flags: &str, cycles: usize, random: &mut Rng) -> Vec<Step> {
    let step = |_| Step {
        x: random.i16(..).into(),
        en: !flags.contains("enable") || random.u8(..3) > 0,
        valid: !flags.contains("valid") || random.u8(..4) > 0,
        rst: flags.contains("reset") && random.u8(..20) == 0,
    };
    (0..cycles).map(step).collect()
}

/// How many products came out, or the first cycle from `start` on in which the ports break their promise.
fn delivered(bench: &Bench, flags: &str, steps: &[Step], start: usize) -> Result<usize, usize> {
    let (mut in_flight, mut delivered) = (VecDeque::from(vec![None; bench.latency]), 0);
    for (cycle, (step, seen)) in steps.iter().zip(bench.run(steps)).enumerate() {
        let clear = |in_flight: &mut VecDeque<_>| in_flight.iter_mut().for_each(|slot| *slot = None);
        if step.rst && flags.contains("async") {
            clear(&mut in_flight);
        }
        let entering = step.valid.then_some(&step.x);
        let leaving = in_flight.front().copied().unwrap_or(entering);
        let is_right = (!flags.contains("valid") || seen.valid == Some(leaving.is_some()))
            && leaving.is_none_or(|x| seen.results == CONSTANTS.map(|constant| Some(x * constant)));
        if !is_right && cycle >= start {
            return Err(cycle);
        }
        delivered += usize::from(leaving.is_some());
        if step.en {
            in_flight.push_back(entering);
            in_flight.pop_front();
        }
        if step.rst {
            clear(&mut in_flight);
        }
    }
    Ok(delivered)
}

#[test]
fn stalls_bubbles_and_resets_lose_and_invent_no_product() {
    let (scratch, mut random) = (Scratch::new(), Rng::with_seed(7));
    for (flags, language) in variants().flat_map(|flags| [(flags.clone(), "verilog"), (flags, "vhdl")]) {
        let bench = Bench::new(&scratch, &format!("emit {flags} --language {language}"));
        let count = delivered(&bench, &flags, &traffic(&flags, 400, &mut random), 0);
        assert!(count.is_ok_and(|count| count > 80), "{flags} {language}: {count:?}");
    }
}

/// What may become of each enable, reset, valid bit and initial value. Some of it is harmless.
const CONTROL_MUTATIONS: [(&str, &[&str]); 8] = [
    (
        r"if \(en\) ",
        &["", "if (!en) ", "if (en | x_valid) ", "if (en & x_valid) ", "if (en | rst) ", "if (en & !rst) "],
    ),
    (
        r"if \(en\) (n\w+) <= ([^;]+);",
        &["$1 <= en ? $2 : 0;", "$1 <= en ? $2 : $1;", "if (rst) $1 <= 0; else if (en) $1 <= $2;"],
    ),
    (r"if \(rst\) valid <= 0;", &["if (rst) valid <= 1;", "if (rst) valid <= valid;", "if (rst) valid[0] <= 0;"]),
    (r"clk\)\s+if \(rst\)", &["clk) if (rst & en)", "clk) if (rst | !en)", "clk or posedge rst) if (rst)"]),
    (r" or posedge rst", &[""]),
    (r"initial valid = 0;", &["", "initial valid = 1;", "initial valid = ~0;", "$0 initial n0 = 5;"]),
    (
        r"\{valid, x_valid\}",
        &["{valid, 1'b1}", "{valid, x_valid & en}", "{valid, x_valid & !rst}", "{valid, x_valid & x[3]}"],
    ),
    (r"= valid_line\[LATENCY\]", &["= valid_line[LATENCY-1]", "$0 & en", "$0 & !rst", "$0 | rst", "= |valid"]),
];

#[test]
fn mutants_of_flow_control_pass_only_if_they_survive_random_stalls() {
    let (scratch, mut random, mut verdicts) = (Scratch::new(), Rng::with_seed(20), [0, 0]);
    let constants = CONSTANTS.map(|constant| constant.to_string()).join(",");
    for flags in ["--enable --valid --reset sync", "--enable --valid --reset async", "--enable --valid", "--enable"] {
        let text = scratch.run(&format!("emit {constants} --signed -s csd:4 --pipeline 2 {flags}")).ok();
        let has = |port: &str, new: &str| !new.contains(port) || text.contains(&format!("wire {port},"));
        for (pattern, replacements) in CONTROL_MUTATIONS {
            let found = Vec::from_iter(Regex::new(pattern).unwrap().captures_iter(&text));
            let places = BTreeSet::from([0, random.usize(..found.len().max(1)), found.len().saturating_sub(1)]);
            let replacements = replacements.iter().filter(|new| has("rst", new) && has("x_valid", new));
            for (new, place) in
                replacements.flat_map(|new| places.iter().filter_map(|&it| found.get(it)).map(move |it| (new, it)))
            {
                let mut mutant = text[..place.get_match().start()].to_string();
                place.expand(new, &mut mutant);
                let bench = Bench::of_text(&scratch, mutant + &text[place.get_match().end()..], false);
                // A module with a reset promises nothing before the first.
                let mut steps = traffic(flags, 1500, &mut random);
                steps[0].rst = flags.contains("reset");
                let survives = delivered(&bench, flags, &steps, steps[0].rst.into()).is_ok();
                let ended = scratch.run(&format!("check m.v -c {constants} {flags}"));
                assert_eq!(ended.status, Some((!survives).into()), "{flags}: {new} {ended:?}\n{}", bench.text);
                verdicts[usize::from(survives)] += 1;
            }
        }
    }
    assert!(verdicts[0] >= 60 && verdicts[1] >= 25, "{verdicts:?}");
}

#[test]
fn each_variant_is_proved_lint_clean_and_passes_its_own_bench() {
    let scratch = Scratch::new();
    let parts = [
        "",
        "--output-bits :38 --rounding faithful",
        "--output-bits 7:0",
        "--output-bits 44:30 --rounding nearest",
        "--output-bits :30 --rounding below:3",
    ];
    for (flags, part) in variants().zip(parts.iter().flat_map(|part| [part; 4])) {
        let constants = flags.split(' ').next().unwrap();
        scratch.run(&format!("emit {flags} {part} -o shiftadd.v")).ok();
        assert_holds(&scratch.run(&format!("check shiftadd.v -c {constants} {part}")).ok(), &["proved"]);
        scratch.program("verilator", "--lint-only -Wall shiftadd.v").finish().ok();
        scratch.run(&format!("emit {flags} {part} --testbench -o m.v")).ok();
        scratch.program("iverilog", "-g2005 -o bench m.v").finish().ok();
        assert_holds(&scratch.program("vvp", "-n bench").finish().ok(), &["PASS"]);
        scratch.run(&format!("emit {flags} {part} --testbench --language vhdl -o m.vhd")).ok();
        assert_holds(&scratch.program("ghdl", "-c --std=93 m.vhd -r shiftadd_tb").finish().ok(), &["PASS"]);
    }
    scratch.write("m.vhd", scratch.read("m.vhd").replacen("unsigned(x)", "unsigned(not x)", 1));
    assert_holds(&scratch.program("ghdl", "-c --std=93 m.vhd -r shiftadd_tb").finish().with(1).out, &["FAIL: y0"]);
}

#[test]
fn a_module_without_registers_has_no_clock_and_is_measured_between_them() {
    let scratch = Scratch::new();
    let bare = "2795 -s csd:4 --no-input-register --no-output-register";
    assert!(!scratch.run(&format!("emit {bare}")).ok().contains("clk"));
    assert_holds(&scratch.run(&format!("emit {bare} --clock 20 --max-latency 0")).ok(), &["LATENCY = 0"]);
    scratch.run("emit 2795 --no-input-register --clock 20 --max-latency 0").refused(&["max-latency must be 1 to"]);
    scratch.run("emit 2795 --reset sync").refused(&["needs --valid"]);

    let flow = "--target ice40:hx1k --seeds 1 --step 100 --check-netlist";
    scratch.run(&format!("run {bare} --enable --valid --reset async {flow}")).ok();
    let row = scratch.table("results/results.csv").remove(0);
    assert_eq!([&row["latency"], &row["proof"], &row["netlist_proof"]], ["0", "proved", "exhaustive"]);
    assert_eq!(row["ports"], "enable valid reset=async no-input-register no-output-register");
    assert!(figure(&row, "fmax_mhz") < 200.0 && row["ffs"] == row["estimated_ffs"], "{row:?}");
}

#[test]
fn names_that_vhdl_forbids_are_mended_or_refused() {
    let scratch = Scratch::new();
    scratch.write("s.csv", "instance,constants\nTaps,3\ntaps,5\n_a__b_,7\nsignal,9\n");
    scratch.run("emit s.csv -s mcm -s csd:4 --language vhdl --testbench -o m.vhd").ok();
    scratch.program("ghdl", "-a --std=93 --warn-error m.vhd").finish().ok();
    let text = scratch.read("m.vhd").to_lowercase();
    let entities: BTreeSet<_> = text.lines().filter(|line| line.starts_with("entity ")).collect();
    assert_eq!(entities.len(), 16);
    for name in ["Signal", "abs", "a__b", "_a", "a_", "ieee", "unsigned"] {
        scratch.run(&format!("emit 3 --language vhdl --module {name}")).refused(&[name]);
    }
    for name in ["x", "clk", "n0", "y0", "latency", "keep", "valid", "vector", "dut", "tick", "bench", "is_x"] {
        scratch.run(&format!("emit 3 --language vhdl --valid --testbench --module {name} -o m.vhd")).ok();
        assert_holds(&scratch.program("ghdl", &format!("-c --std=93 m.vhd -r {name}_tb")).finish().ok(), &["PASS"]);
    }
}
