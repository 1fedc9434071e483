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
    let mut command = scratch.mocked("run 45 -s csd:4 -s chunk:4 -s multiplier --seeds 1 --timeout 6");
    command.env("STAND_IN_HOOK", hook).finish().with(1);
    let rows = scratch.table("results/results.csv");
    let (crashed, hung) = (row(&rows, "csd:4"), row(&rows, "chunk:4"));
    assert_eq!([&crashed["status"], &hung["status"], &row(&rows, "multiplier")["status"]], ["failed", "timeout", "ok"]);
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

#[test]
fn a_design_takes_a_run_for_each_seed_and_one_that_confirms_its_period() {
    let scratch = Scratch::new();
    scratch.mocked("run 2795 -s csd:4 --seeds 5 --step 0.01").finish().ok();
    let (row, sweep) = (&scratch.table("results/results.csv")[0], scratch.table("results/sweep.csv"));
    assert_eq!(sweep.len(), 6);
    assert!(sweep.iter().any(|run| run["met"] == "true" && run["period_ns"] == row["period_ns"]), "{sweep:?}");
    let mut by_seed =
        Vec::from_iter(sweep.iter().filter(|run| figure(run, "period_ns") == 5.0).map(|run| figure(run, "fmax_mhz")));
    by_seed.sort_by(f64::total_cmp);
    assert_eq!(
        ["fmax_min_mhz", "fmax_mhz", "fmax_max_mhz"].map(|it| figure(row, it)),
        [by_seed[0], by_seed[2], by_seed[4]]
    );
    assert!((0.0..0.011).contains(&(figure(row, "period_ns") - 1000.0 / by_seed[4])));
}

#[test]
fn the_longest_design_starts_first_and_no_other_waits_for_it() {
    let scratch = Scratch::new();
    scratch.write("suite.csv", "instance,constants\nshort,45\nlong,0xa9fb57dba1eea9bc3e660a909d838d72\n");
    let told = scratch.mocked("run suite.csv -s csd:4 --jobs 1 --no-cache").finish().with(0).err;
    let first = told.lines().find(|line| line.starts_with("[1/2, about "));
    assert!(first.is_some_and(|line| line.contains("left] long csd:4 ecp5: ")), "{told}");
    // The long design's router ends only once the short one's line is out. More seeds would take both slots.
    let hook = format!(
        "case $PWD in */long/*) until grep -q 'short csd' '{}'; do sleep 0.05; done ;; esac",
        scratch.path("told").display()
    );
    let mut command = scratch.mocked("run suite.csv -s csd:4 --jobs 2 --seeds 1 --no-cache --timeout 60");
    command.env("STAND_IN_HOOK", hook).stdout(std::process::Stdio::null());
    assert!(command.stderr(std::fs::File::create(scratch.path("told")).unwrap()).status().unwrap().success());
}
