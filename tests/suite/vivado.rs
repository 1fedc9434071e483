//! The Vivado back end, with its real Tcl under a stand-in.

use std::collections::BTreeSet;

use crate::support::{Finish, Scratch, assert_holds, figure, in_project, row, stand_in};

#[test]
fn the_area_is_that_of_the_tightest_run_that_met_its_target() {
    let scratch = Scratch::new();
    let arguments =
        "run 2795 -s csd:4 -s multiplier -s multiplier-dsp --target vivado --flag 'place_design=-directive Explore'";
    scratch.under_vivado(arguments).finish().ok();
    let (rows, sweep) = (scratch.table("results/results.csv"), scratch.table("results/sweep.csv"));
    let csd = row(&rows, "csd:4");
    let met = sweep.iter().filter(|run| run["strategy"] == "csd:4" && run["met"] == "true");
    let tightest = met.min_by(|a, b| figure(a, "period_ns").total_cmp(&figure(b, "period_ns"))).unwrap();
    assert_eq!([&csd["period_ns"], &csd["fmax_mhz"]], [&tightest["period_ns"], &tightest["fmax_mhz"]]);
    assert_eq!(figure(csd, "luts"), 1000.0 * figure(csd, "period_ns"));
    assert_eq!([&row(&rows, "multiplier")["dsps"], &row(&rows, "multiplier-dsp")["dsps"]], ["0", "2"]);
    assert_holds(
        &scratch.read(&format!("results/{}/vivado/run.tcl", csd["folder"])),
        &["xcvu9p-flga2104-2L-e", "Explore"],
    );
}

#[test]
fn the_adaptive_sweep_is_short_and_close_to_the_linear_one() {
    const CURVES: usize = 200;
    let scratch = Scratch::new();
    let suite: String = (0..CURVES).map(|index| format!("curve{index},{}\n", 1001 + 2 * index)).collect();
    scratch.write("curves.csv", format!("instance,constants\n{suite}"));
    let [adaptive, linear] = ["adaptive", "linear"].map(|sweep| {
        scratch
            .under_vivado(&format!("run curves.csv -s csd:4 --target vivado --sweep {sweep} -o {sweep}"))
            .finish()
            .ok();
        scratch.table(&format!("{sweep}/results.csv"))
    });
    let runs = scratch.table("adaptive/sweep.csv").len();
    let close =
        adaptive.iter().zip(&linear).filter(|(a, b)| figure(a, "period_ns") - figure(b, "period_ns") < 0.126).count();
    println!("{runs} runs for {CURVES} curves, {close} within one step");
    assert!(runs <= 6 * CURVES && 100 * close >= 95 * CURVES);
}

#[test]
fn each_fault_is_a_failed_row_and_no_earlier_report_is_read() {
    let scratch = Scratch::new();
    let run = |flags: &str, fault: &str| {
        scratch.under_vivado(&format!("run 45 -s mcm --no-cache {flags}")).env("STAND_IN_FAULT", fault).finish()
    };
    let faults = [
        ("--target vivado", "silent", "wrote no"),
        ("--target vivado", "licence", "valid license"),
        ("--target vivado", "licence", "vivado:xc7a100tcsg324-1"),
        ("--target vivado", "full", "over-utilized"),
        ("--target vivado", "unrouted", "3 net(s) are unrouted"),
        ("--target vivado", "crash", "Abnormal program termination"),
        ("--target vivado:zz9", "", "part could not be found"),
        ("--target vivado --flag synth_design=-nonsense", "", "Unknown option"),
    ];
    run("--target vivado", "").ok();
    for (flags, fault, cause) in faults {
        run(flags, fault).with(1);
        let failed = &scratch.table("results/results.csv")[0];
        assert_eq!([&failed["status"], &failed["luts"], &failed["period_ns"]], ["failed", "", ""]);
        assert_holds(&failed["message"], &[cause]);
        assert_eq!(scratch.table("results/sweep.csv")[0]["met"], "");
    }
    run("--target 'vivado:a;b'", "").refused(&["no part of vivado"]);
    run("--target vivado --flag 'opt_design=[exit]'", "").refused(&["means something in a script"]);
}

#[test]
fn it_is_found_through_its_environment_variable() {
    let scratch = Scratch::new();
    scratch.script("amd/bin/vivado", "echo 'Vivado v2031.7 (64-bit)'");
    assert_holds(&scratch.bare("tools").env("XILINX_VIVADO", scratch.path("amd")).finish().ok(), &["2031.7"]);
    scratch.bare("run 7 --target vivado").env_remove("XILINX_VIVADO").finish().refused(&["XILINX_VIVADO", "--export"]);
}

#[test]
fn an_exported_folder_runs_elsewhere_and_comes_back() {
    let scratch = Scratch::new();
    let design = "run 2795 -s csd:4 -s multiplier-dsp --target vivado --sweep linear --clock-buffer BUFGCE_X0Y4";
    scratch.mocked(&format!("{design} --export -o here")).finish().ok();
    assert_holds(&scratch.run("report here").with(1).err, &["run.sh has not swept"]);
    std::fs::rename(scratch.path("here"), scratch.path("far away")).unwrap();
    let script = || scratch.program(scratch.path("far away/run.sh"), "");
    for (fault, cause) in
        [("licence", "xc7a100tcsg324-1"), ("silent", "wrote no"), ("unrouted", "3 net(s)"), ("unfinished", "2 net(s)")]
    {
        script().env("VIVADO", stand_in("vivado")).env("STAND_IN_FAULT", fault).finish().with(1);
        assert_holds(&scratch.run("report 'far away'").with(1).err, &[cause]);
    }
    std::os::unix::fs::symlink(stand_in("vivado"), scratch.path("my vivado")).unwrap();
    script().env("VIVADO", "./my vivado").finish().ok();
    scratch.run("report 'far away'").ok();
    scratch.under_vivado(design).finish().ok();
    assert_eq!(scratch.table("far away/results.csv"), scratch.table("results/results.csv"));
    let row = &scratch.table("results/results.csv")[0];
    let constraints = scratch.read(&format!("results/{}/vivado/2.000ns/clock.xdc", row["folder"]));
    assert_holds(&constraints, &["set_property HD.CLK_SRC BUFGCE_X0Y4 [get_ports clk]"]);
    scratch.run("run 7 --target vivado --clock-buffer '[exit]'").refused(&["no site"]);
    scratch.run("run 7 --export").refused(&["--target vivado"]);
}

#[test]
fn the_exported_script_tries_the_targets_that_we_do() {
    let scratch = Scratch::new();
    let suite: String = (0..8).map(|index| format!("curve{index},{}\n", 1001 + 2 * index)).collect();
    scratch.write("curves.csv", format!("instance,constants\n{suite}"));
    for flags in ["--sweep adaptive", "--sweep linear --step 0.2", "--step 0.03", "--no-route"] {
        let run = format!("run curves.csv -s csd:4 --target vivado {flags}");
        scratch.under_vivado(&run).finish().ok();
        scratch.mocked(&format!("{run} --export -o '{flags}'").replace("-o '--", "-o 'for")).finish().ok();
        let folder = flags.replacen("--", "for", 1);
        scratch.program(scratch.path(&format!("{folder}/run.sh")), "").env("VIVADO", stand_in("vivado")).finish().ok();
        scratch.run(&format!("report '{folder}'")).ok();
        let [here, there] = ["results", &folder].map(|folder| {
            let runs = scratch.table(&format!("{folder}/sweep.csv")).into_iter();
            BTreeSet::from_iter(runs.map(|run| ["instance", "period_ns", "met"].map(|column| run[column].clone())))
        });
        assert!(here == there && here.len() >= 8, "{flags}: {here:?} {there:?}");
        assert_eq!(scratch.read(&format!("{folder}/results.csv")), scratch.read("results/results.csv"));
    }
}

#[test]
fn the_exported_script_reads_a_pulse_width_as_we_do() {
    let scratch = Scratch::new();
    scratch.mocked("run 45 -s mcm --target vivado --export -o out").finish().ok();
    // Every run reports 16 ns of setup slack at 20 ns, and a pulse-width slack of 9.5 ns that limits nothing.
    let report = in_project("tests/field/g1_pulse_width.rpt");
    let script = scratch.read("out/run.sh");
    let (start, end) = (script.find("  slack=$(tr").unwrap(), script.find("  [ -n \"$slack\"").unwrap());
    scratch.write("timing.rpt", std::fs::read(report).unwrap());
    scratch.script("slack", &format!("run=. period=20.000\n{}echo $slack", &script[start..end]));
    assert_eq!(scratch.program(scratch.path("slack"), "").finish().ok(), "16000\n");
}

#[test]
fn adders_are_kept_apart_unless_the_user_says_otherwise() {
    let scratch = Scratch::new();
    for (language, mark) in [("verilog", "(* keep = \"true\" *)"), ("vhdl", "signal is \"true\"")] {
        let has_mark = |flag: &str| scratch.run(&format!("emit 45 --language {language} {flag}")).ok().contains(mark);
        assert!(has_mark("") && !has_mark("--no-keep"));
    }
}
