//! `run`: on the real open tools, and on stand-ins where a tool must misbehave.

use crate::support::{Finish, Scratch, assert_holds, figure, is_gone, row, stand_in, wait_until};

#[test]
fn the_pinned_tools_alone_verify_place_and_rank() {
    let scratch = Scratch::new();
    let command = "run 48863421 -s csd:4 -s multiplier -s multiplier-dsp --seeds 2 --target ecp5:25k --no-install";
    assert_holds(&scratch.bare(command).finish().ok(), &["LUTs", "fmax", "csd:4"]);
    let rows = scratch.table("results/results.csv");
    let (csd, dsp) = (row(&rows, "csd:4"), row(&rows, "multiplier-dsp"));
    assert!((figure(csd, "luts") / figure(csd, "bit_adds") - 1.0).abs() < 0.1, "{csd:?}");
    assert!(figure(csd, "fmax_min_mhz") <= figure(csd, "fmax_mhz"));
    assert!(1000.0 / figure(csd, "period_ns") <= figure(csd, "fmax_max_mhz") + 0.01);
    assert!(figure(dsp, "dsps") > 0.0 && dsp["rank_luts"].is_empty() && dsp["adders"].is_empty());
    assert!(rows.iter().all(|row| row["verified"] == "true" && row["tools"].contains("yosys 0.71")));
    assert!(scratch.table("results/sweep.csv").len() <= 3 * 2 * 3);
    assert!(std::fs::read(scratch.path("results/results.parquet")).unwrap().ends_with(b"PAR1"));
}

#[test]
fn both_sweeps_agree_under_the_systems_yosys() {
    let scratch = Scratch::new();
    let result = |sweep: &str| {
        scratch.run(&format!("run 2795 -s csd:4 --seeds 1 --target ecp5:25k --sweep {sweep} -o {sweep}")).ok();
        scratch.table(&format!("{sweep}/results.csv")).remove(0)
    };
    let (adaptive, linear) = (result("adaptive"), result("linear"));
    assert!(!adaptive["tools"].contains("yosys 0.71") && figure(&adaptive, "period_ns") > 0.0);
    assert_eq!(adaptive, linear);
}

#[test]
fn a_wrong_design_fails_and_is_not_ranked() {
    let scratch = Scratch::new();
    let spoil = "if grep -qs adders design.v; then sed -i 's/n0 <= x/n0 <= x | 2/' design.v; fi";
    scratch.script("spoiler", &format!("{spoil}\nexec '{}' \"$@\"", stand_in("yosys").display()));
    scratch.mocked("run 45 -s csd:4 -s multiplier --yosys ./spoiler").finish().with(1);
    let rows = scratch.table("results/results.csv");
    let wrong = row(&rows, "csd:4");
    assert_eq!(
        [&wrong["status"], &wrong["verified"], &wrong["luts"], &wrong["rank_bit_adds"]],
        ["failed", "false", "", ""]
    );
    assert_holds(&wrong["message"], &["wrong product", "y0"]);
    assert_eq!(row(&rows, "multiplier")["rank_luts"], "1");
}

#[test]
fn a_crash_and_a_hang_are_rows_with_their_cause() {
    let scratch = Scratch::new();
    let hook = r#"case $PWD in
        *csd_4*) echo 'ERROR: out of wires'; exit 3 ;;
        *chunk_4*) sleep 600 & echo $! > "$STAND_IN_CALLS.pid"; wait ;;
    esac"#;
    let mut command = scratch.mocked("run 45 -s csd:4 -s chunk:4 -s mcm --seeds 1 --timeout 6");
    command.env("STAND_IN_HOOK", hook).finish().with(1);
    let rows = scratch.table("results/results.csv");
    let (crashed, hung) = (row(&rows, "csd:4"), row(&rows, "chunk:4"));
    assert_eq!([&crashed["status"], &hung["status"], &row(&rows, "mcm")["status"]], ["failed", "timeout", "ok"]);
    assert_eq!([&crashed["fmax_mhz"], &crashed["rank_luts"], &hung["fmax_mhz"]], ["", "", ""]);
    assert_holds(&crashed["message"], &["out of wires", "exit status 3"]);
    assert_holds(&scratch.read(&format!("results/{}", crashed["log"])), &["out of wires"]);
    wait_until("the tool's child is gone", || is_gone(&scratch.read("calls.pid")));
}

#[test]
fn seeds_give_a_median_and_a_spread_from_one_synthesis() {
    let scratch = Scratch::new();
    scratch.mocked("run 45 -s mcm").finish().ok();
    let rows = scratch.table("results/results.csv");
    let [low, median, high] = ["fmax_min_mhz", "fmax_mhz", "fmax_max_mhz"].map(|column| figure(&rows[0], column));
    assert_eq!([median - low, high - median], [1.0, 1.0]);
    assert_eq!(scratch.read("calls").matches("yosys").count(), 1);
}

#[test]
fn one_failed_seed_leaves_the_others_figures() {
    let scratch = Scratch::new();
    let hook = "[ $seed != 3 ] || { echo 'ERROR: no luck'; exit 1; }";
    assert_holds(&scratch.mocked("run 45 -s mcm").env("STAND_IN_HOOK", hook).finish().ok(), &["1 seed(s) failed"]);
    let row = scratch.table("results/results.csv").remove(0);
    assert_eq!([&row["status"], &row["failed_seeds"], &row["rank_luts"]], ["ok", "1", "1"]);
    assert_eq!(figure(&row, "fmax_max_mhz") - figure(&row, "fmax_min_mhz"), 1.0);
    assert_holds(&row["message"], &["seed 3", "no luck"]);
}
