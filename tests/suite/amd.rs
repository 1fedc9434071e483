//! What is planned for AMD's parts, and delays that are fitted to a user's results.

use serde_json::Value;

use crate::support::{BUTTERWORTH, Finish, Scratch, assert_holds, count, figure, in_project, row};

const PAPERS_PART: &str = "vivado:xcvu9p-flga2104-2L-e";

fn designs(scratch: &Scratch, arguments: &str) -> Vec<Value> {
    scratch.run(&format!("solve {arguments} --format json")).json()["designs"].as_array().unwrap().clone()
}

fn mhz(scratch: &Scratch, arguments: &str) -> Vec<f64> {
    designs(scratch, arguments).iter().map(|design| design["estimated_mhz"].as_f64().unwrap()).collect()
}

#[test]
fn the_estimates_are_within_a_fifth_of_the_papers_clocks() {
    let (scratch, paper) = (Scratch::new(), in_project("benchmarks/paper.toml"));
    let rows = format!("'{}' -s chunk:4 -s csd:4 -s chunk:12 -s csd:12", paper.display());
    let [own, artix] =
        [PAPERS_PART, "vivado:xc7a100tcsg324-1"].map(|it| mhz(&scratch, &format!("{rows} --target {it}")));
    for (place, measured) in [210.53, 228.57, 195.12, 242.42].into_iter().enumerate() {
        assert!((0.8..1.2).contains(&(own[place] / measured)) && artix[place] < own[place] / 2.0, "{own:?} {artix:?}");
    }
}

#[test]
fn a_wide_product_is_planned_for_the_clock_that_a_public_design_meets() {
    let wide = "0x14def9dea2f79cd65812631a5cf5d3ed --input-width 260 --clock 250 --max-latency 6";
    let design = &designs(&Scratch::new(), &format!("{wide} -s search,effort=0.3 --target {PAPERS_PART}"))[0];
    assert!(count(design, "latency") <= 6 && count(design, "estimated_luts") < 6000, "{design}");
}

#[test]
fn each_series_and_grade_has_its_speed() {
    let scratch = Scratch::new();
    let speed = |part: &str| mhz(&scratch, &format!("{BUTTERWORTH} -s csd:4 --target {part}"))[0];
    let slowest_first = [
        "xilinx:xc7 xilinx:xa7a35t vivado:xc7a35ticsg324-1L vivado:xc7z020clg484-1 vivado:xc7s50csga324-1",
        "vivado:xc7a200tsbg484-2 xilinx:xc7a100t-2fgg484",
        "vivado:xc7a200tsbg484-3",
        "vivado:xc7k325tffg900-2 vivado:xc7z045ffg900-2 vivado:xc7vx485tffg1761-2",
        "xilinx:xcu vivado:xcku040-ffva1156-2-e xilinx:xcvu095",
        "vivado:xcvc1902-vsva2197-2MP-e-S",
        "xilinx:xck26 vivado:xck26-sfvc784-2LV-c vivado:xczu3eg-sbva484-1-e vivado:xcau15p-ffvb676-1-e",
        "xilinx vivado xilinx:xcu250 xilinx:xcvu9p vivado:xcu280-fsvh2892-2L-e",
        "vivado:xcku5p-ffvb676-3-e",
    ];
    let speeds = slowest_first.map(|parts| Vec::from_iter(parts.split(' ').map(speed)));
    assert!(speeds.iter().all(|alike| alike.iter().all(|it| *it == alike[0])), "{speeds:?}");
    assert!(speeds.is_sorted_by(|a, b| a[0] < b[0]), "{speeds:?}");
    scratch.run("solve 45 --target xilinx:xcvc1902").refused(&["no Versal"]);
}

#[test]
fn versal_gets_no_primitive_of_the_earlier_series() {
    let scratch = Scratch::new();
    for spec in ["csd:4,adder=ternary", "best,effort=0.05", "table,adder=ternary"] {
        let text = |part: &str| scratch.run(&format!("emit {BUTTERWORTH} -s {spec} --target vivado:{part}")).ok();
        assert!(
            text("xcu250-figd2104-2L-e").contains("CARRY4") && !text("xcve2802-vsvh1760-2MP-e-S").contains("CARRY4")
        );
    }
}

#[test]
fn long_delays_are_estimated_as_luts_and_ternary_bits_into_logic_are_counted() {
    let scratch = Scratch::new();
    let specs = "-s csd:4,pipeline=1 -s csd:4,adder=ternary -s csd:4,adder=ternary,pipeline=1";
    scratch.run(&format!("run 0xa9fb57dba1eea9bc3e660a909d838d {specs} --input-width 10 --target xilinx:xck26")).ok();
    let rows = scratch.table("results/results.csv");
    let piped = row(&rows, "csd:4,pipeline=1");
    assert_holds(&scratch.read(&format!("results/{}/xilinx_xck26/stat.json", piped["folder"])), &["SRL16E"]);
    for name in ["luts", "ffs"] {
        assert!(
            (0.95..1.05).contains(&(figure(piped, &format!("estimated_{name}")) / figure(piped, name))),
            "{piped:?}"
        );
    }
    let into_logic = |spec| row(&rows, spec)["ternary_bits_into_logic"].parse::<u32>().ok();
    assert!(into_logic("csd:4,pipeline=1").is_none() && into_logic("csd:4,adder=ternary") > Some(20), "{rows:?}");
    assert_eq!(into_logic("csd:4,adder=ternary,pipeline=1"), Some(0));
    assert_holds(&scratch.read("results/report.md"), &["lower bound", "ternary bits into logic"]);
}

#[test]
fn a_fit_recovers_the_delays_of_the_stand_in() {
    let (scratch, experiment) = (Scratch::new(), in_project("benchmarks/fit.toml"));
    let mut run = scratch.under_vivado(&format!("run '{}' --time-limit 0.05", experiment.display()));
    run.env("STAND_IN_DELAYS", "1.9 1.1 0.02").finish().ok();
    assert_holds(&scratch.run("fit results --out mine.toml").with(0).err, &["fitted to 18 routed designs"]);
    let file: toml::Table = scratch.read("mine.toml").parse().unwrap();
    let term = |name: &str| file["vivado"][name].as_float().unwrap();
    for (name, truth) in [("ends", 1.9), ("level", 1.1), ("carry", 0.02)] {
        assert!((0.9..1.1).contains(&(term(name) / truth)), "{file}");
    }

    let unseen = "0xe95e4a5f737059dc60dfc7ad --input-width 20 -s csd:5 --clock 190 --target vivado";
    for (flags, meets) in [("", "false"), ("--delays mine.toml", "true")] {
        let mut run = scratch.under_vivado(&format!("run {unseen} --rebuilds 0 {flags} -o unseen"));
        run.env("STAND_IN_DELAYS", "1.9 1.1 0.02").finish().ok();
        assert_eq!(scratch.table("unseen/results.csv")[0]["meets_clock"], meets);
    }
    assert_holds(
        &scratch.read("unseen/resolved.toml"),
        &[&format!("delays = \"{}", scratch.path("mine.toml").display())],
    );
    scratch.run("fit results --out results/results.csv").refused(&["would be replaced"]);
}

fn delays(target: &str, level: &str) -> String {
    let zeros = ["ends_by_size", "ends_by_width", "level_by_size", "level_by_width", "load", "inverter"];
    format!("version = 1\n['{target}']\nends = 1\nlevel = {level}\ncarry = 0.0001\n{} = 0\n", zeros.join(" = 0\n"))
}

#[test]
fn delays_serve_the_parts_of_their_series_and_are_in_the_caches_key() {
    let scratch = Scratch::new();
    scratch.write("in/d.toml", delays("vivado:xc7a100tcsg324-1", "4"));
    let speed = |target: &str| mhz(&scratch, &format!("5 -s csd:4 --delays in/d.toml --target {target}"))[0].round();
    assert_eq!(["xilinx:xc7a35t", "vivado:xc7a200tsbg484-2"].map(speed), [200.0, 240.0]);
    scratch.run("solve 5 --delays in/d.toml").refused(&["no delays for ecp5", "xc7a100t"]);
    scratch.run("solve 5 --delays in/d.toml --target vivado").refused(&["no delays for vivado"]);

    let instance = "instances = [{ name = 'a', constants = [463334903173] }]";
    scratch.write("in/e.toml", format!("{instance}\n[design]\ndelays = 'd.toml'\nclock = 100\n"));
    let latencies = ["8", "1"].map(|level| {
        scratch.write("in/d.toml", delays("ecp5", level));
        scratch.mocked("run in/e.toml -s search,effort=0.05 --seeds 1 --rebuilds 0").finish().ok();
        figure(&scratch.table("results/results.csv")[0], "latency")
    });
    assert!(latencies[0] > 3.0 && latencies[1] == 2.0, "{latencies:?}");
    assert_eq!(count(&designs(&scratch, "in/e.toml -s csd:4")[0], "latency"), 2);
}

#[test]
fn a_bad_file_of_delays_is_refused_with_its_place() {
    let (scratch, good) = (Scratch::new(), delays("ecp5", "2"));
    for (text, parts) in [
        (delays("ecp5", "-1"), ["d.toml:2", "each delay must be"]),
        (delays("ecp5", "nan"), ["d.toml:2", "each delay must be"]),
        (delays("ecp5", "'2'"), ["d.toml:4", "invalid type"]),
        (delays("ecp6", "2"), ["d.toml:2", "unknown target"]),
        (good.replace("0.0001", "0"), ["d.toml:2", "`carry`"]),
        (good.replace("ends = 1\n", ""), ["d.toml:2", "missing field `ends`"]),
        (good.replace("version = 1", "version = 2"), ["d.toml", "format 1, not 2"]),
    ] {
        scratch.write("d.toml", text);
        scratch.run("solve 45 --clock 100 --delays d.toml").refused(&parts);
    }
}
