//! `scrape`, on short files in each tool's layout.

use serde_json::{Value, json};

use crate::support::Scratch;

const UTILIZATION: &str = "| Site Type | Fixed | Used |\n| CLB LUTs* | 0 | 300 |\n|   LUT as Logic | 0 | 290 |\n\
    | Registers | 0 | 41 |\n| LOOKAHEAD8 | 0 | 7 |\n| Site Type | Used |\n| CLB LUTs | 299 |\n| DSP Slices | 4 |\n";

fn timing(wns: &str, wpws: &str) -> String {
    let section = |title: &str, table: &str| format!("| {title}\n| ---\n---\n\n{table}\n\n");
    section("Design Timing Summary", &format!("  WNS(ns)  WHS(ns)  WPWS(ns)\n  ---\n  {wns}  -0.100  {wpws}"))
        + "Timing constraints are not met.\n"
        + &section(
            "Clock Summary",
            "Clock  Waveform(ns)  Period(ns)\n---\nslow  {0.000 5.000}  10.000\nfast  {0.000 1.250}  2.500",
        )
        + &section(
            "Intra Clock Table",
            &format!("Clock  WNS(ns)  WPWS(ns)\n---\nslow               4.000\nfast  {wns}  {wpws}"),
        )
}

fn scraped(text: &str) -> Value {
    let scratch = Scratch::new();
    scratch.write("file", text);
    let mut found = scratch.run("scrape file --format json").json()[0].take();
    assert_eq!(found.as_object_mut().unwrap().remove("file").unwrap(), "file");
    found
}

#[test]
fn tables_are_read_by_their_titles() {
    assert_eq!(scraped(UTILIZATION), json!({"luts": 300, "ffs": 41, "dsps": 4, "carry": 7}));
    let by_hierarchy = "| Instance | FFs | Total LUTs |\n| top | 9 | 16 |\n| inner | 1 | 2 |\n";
    assert_eq!(scraped(by_hierarchy), json!({"luts": 16, "ffs": 9}));
    assert_eq!(scraped(&UTILIZATION[..UTILIZATION.find("1 |\n| LOOK").unwrap()]), json!({"luts": 300}));
}

#[test]
fn timing_is_that_of_the_worst_clock_and_hold_has_no_say() {
    let met = json!({"wns_ns": 0.5, "period_ns": 2.5, "met": true, "fmax_mhz": 500.0});
    assert_eq!(scraped(&timing("0.500", "0.900")), met);
    assert_eq!(scraped(&timing("0.500", "0.900").replace('.', ",").replace('\n', "\r\n")), met);
    assert_eq!(
        scraped(&timing("0.500", "-1.500")),
        json!({"wns_ns": 0.5, "period_ns": 2.5, "met": false, "fmax_mhz": 250.0})
    );
}

#[test]
fn only_the_frequency_after_routing_counts() {
    let placed =
        "Info:  Total LUT4s:  22/83640  0%\nInfo: Max frequency for clock 'clk': 140.00 MHz (PASS at 125.00 MHz)\n";
    assert_eq!(scraped(placed), json!({"luts": 22}));
    let routed = "Info: Routing complete.\nERROR: Max frequency for clock 'clk': 111.40 MHz (FAIL at 125.00 MHz)\n";
    assert_eq!(
        scraped(&format!("{placed}{routed}")),
        json!({"luts": 22, "period_ns": 8.0, "met": false, "fmax_mhz": 111.4})
    );
}

#[test]
fn a_log_may_hold_an_error_and_complete() {
    let log = "# Vivado v2019.2\nIntermediate Timing Summary | WNS=0.9 |\nEstimated Timing Summary | WNS=-0.25 | TNS=0 |\n\
        route_design completed successfully\nERROR: [Memdata 28-96] harmless\n";
    assert_eq!(scraped(log), json!({"wns_ns": -0.25, "met": false}));
}

#[test]
fn a_file_with_nothing_usable_says_what_was_looked_for() {
    let whole = timing("0.500", "0.900");
    let cases = [
        (timing("NA", "NA"), "WNS(ns)"),
        (timing("inf", "1.0"), "WNS(ns)"),
        (whole[..whole.find("00  -0.1").unwrap()].into(), "WNS(ns)"),
        ("# Vivado v2023.2\nERROR: [Common 17-55] no object\n".into(), "no object"),
        ("=== top ===\n Number of cells: 9\n  LUT4 4\n".into(), "cut off"),
        ("{\"fmax\": {}}".into(), "fmax"),
        (String::new(), "looked for"),
    ];
    for (text, complaint) in cases {
        let scratch = Scratch::new();
        scratch.write("odd.rpt", text);
        scratch.run("scrape odd.rpt").refused(&["odd.rpt", complaint]);
    }
}
