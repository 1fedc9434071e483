//! The families whose nextpnr comes with its first use, on the real tools. Also what holds on every target.

use crate::support::{Finish, Scratch, assert_holds, figure, stand_in};

/// Takes one small design through all that a family has.
fn routes(target: &str) {
    let scratch = Scratch::new();
    let design = "48863421 -s csd:6 --input-width 10 --signed --enable --valid --clock 70";
    scratch.run(&format!("run {design} --target {target} --seeds 1 --step 100 --rebuilds 0 --check-netlist")).ok();
    let row = &scratch.table("results/results.csv")[0];
    assert_eq!(
        [&row["proof"], &row["netlist_proof"], &row["meets_clock"]],
        ["proved", "exhaustive", "true"],
        "{row:?}"
    );
    assert_holds(&row["tools"], &["yosys 0.71"]);
    let ratio = |estimate: &str, measured: &str| figure(row, estimate) / figure(row, measured);
    assert!((0.93..1.07).contains(&ratio("estimated_luts", "luts")) && ratio("estimated_ffs", "ffs") == 1.0, "{row:?}");
    assert!((0.7..1.3).contains(&ratio("estimated_mhz", "fmax_mhz")), "{row:?}");

    let folder = format!("results/{}/{}", row["folder"], target.replace([':', '/'], "_"));
    let files = ["stat.json", "synth.yosys.log", "route-seed1-100.000ns.json", "route-seed1-100.000ns.log"];
    let found =
        scratch.run(&format!("scrape {} --format json", files.map(|it| format!("{folder}/{it}")).join(" "))).json();
    for (file, name) in [(0, "luts"), (0, "ffs"), (1, "luts"), (2, "fmax_mhz"), (3, "fmax_mhz")] {
        assert!((found[file][name].as_f64().unwrap() - figure(row, name)).abs() < 0.011, "{found} {row:?}");
    }
}

#[test]
fn gowin() {
    routes("gowin:GW1NR-LV9QN88PC6/I5");
}

#[test]
fn a_multiplier_that_nextpnr_does_not_time_gives_no_fmax() {
    let scratch = Scratch::new();
    scratch.run("run 48863421 -s multiplier-dsp --target gowin --seeds 1").ok();
    let row = &scratch.table("results/results.csv")[0];
    assert!(figure(row, "dsps") > 0.0 && row["fmax_mhz"].is_empty(), "{row:?}");
    assert_holds(&row["message"], &["out of its timing"]);
}

#[test]
fn nexus() {
    routes("nexus");
}

#[test]
fn machxo() {
    routes("machxo:1200");
}

#[test]
fn gatemate() {
    routes("gatemate");
}

#[test]
fn a_router_is_installed_only_for_a_run_that_routes() {
    let scratch = Scratch::new();
    let run = |flags: &str| {
        let mut command = scratch.mocked(&format!("run 45 -s mcm --no-install {flags}"));
        command.env("XDG_CACHE_HOME", scratch.path("empty")).finish()
    };
    run("--target nexus").refused(&["nextpnr-nexus was not found", "`shiftadd tools install nexus`"]);
    run("--target ecp5 --target nexus --target gatemate --no-route").ok();
    let rows = scratch.table("results/results.csv");
    assert!(rows.len() == 3 && rows.iter().all(|row| figure(row, "luts") > 0.0 && row["fmax_mhz"].is_empty()));
    assert!(!scratch.read("calls").contains("nextpnr") && !scratch.path("empty").exists());
    scratch.run("tools install trion").refused(&["trion", "gatemate"]);
}

#[test]
fn a_part_that_no_package_holds_is_refused() {
    for target in ["gowin:GW1N-2", "gowin:GW2A-LV55PG484C8/I7", "nexus:LIFCL-17-9BG400C", "machxo:7000", "gatemate:A4"]
    {
        Scratch::new().run(&format!("solve 45 --target {target}")).refused(&["is no part of"]);
    }
}

#[test]
fn reports_compare_the_families_where_there_are_several() {
    let scratch = Scratch::new();
    let run = |targets: &str| {
        let mut command = scratch.mocked(&format!("run 2795 -s csd:4 -s chunk:4 --seeds 1 {targets}"));
        command.env("SHIFTADD_NEXTPNR_MACHXO2", stand_in("nextpnr")).finish().ok();
    };
    run("--target ecp5");
    assert!(!scratch.read("results/report.md").contains("Families"));
    run("--target ecp5 --target machxo");
    let report = scratch.read("results/report.md");
    let table = report.split("## ").find(|section| section.starts_with("Families")).unwrap();
    for target in ["ecp5", "machxo"] {
        let rows = scratch.table("results/results.csv");
        let best = rows.iter().find(|row| row["target"] == target && row["rank_luts"] == "1").unwrap();
        assert_holds(table, &[&format!("| {target} | {} | {} |", best["strategy"], best["luts"])]);
    }
    ["html", "tex"]
        .iter()
        .for_each(|it| assert_holds(&scratch.read(&format!("results/report.{it}")), &["each family"]));
}
