//! `compare`, on the stored baseline and on changed copies of it.

use std::collections::BTreeMap;

use crate::support::{Ended, Finish, Record, Scratch, assert_holds, figure, in_project, records};

fn baseline() -> Vec<Record> {
    records(&std::fs::read_to_string(in_project("reports/nightly/results.csv")).unwrap())
}

fn compare(scratch: &Scratch, rows: &[Record], flags: &str) -> Ended {
    let mut table = csv::Writer::from_path(scratch.path("new.csv")).unwrap();
    let titles: Vec<_> = rows[0].keys().collect();
    table.write_record(&titles).unwrap();
    rows.iter().for_each(|row| table.write_record(titles.iter().map(|title| &row[*title])).unwrap());
    table.flush().unwrap();
    scratch.run(&format!("compare '{}' new.csv {flags}", in_project("reports/nightly").display()))
}

fn scaled(columns: &[&str], factor: f64) -> Vec<Record> {
    let mut rows = baseline();
    for (row, column) in (0..rows.len()).flat_map(|row| columns.iter().map(move |column| (row, *column))) {
        if !rows[row][column].is_empty() {
            let value = figure(&rows[row], column) * factor;
            rows[row].insert(column.into(), if column.ends_with("mhz") { value } else { value.ceil() }.to_string());
        }
    }
    rows
}

#[test]
fn noise_is_silent_and_every_real_change_is_caught() {
    let scratch = Scratch::new();
    let fmax = ["fmax_mhz", "fmax_min_mhz", "fmax_max_mhz"];
    assert_eq!(compare(&scratch, &scaled(&fmax, 0.96), "").ok(), "");
    for (columns, factor) in [(&fmax[..], 0.85), (&["luts"], 1.05), (&["adders"], 1.001), (&["bit_adds"], 1.001)] {
        let measured = baseline().iter().filter(|row| !["", "0"].contains(&row[columns[0]].as_str())).count();
        let verdict = compare(&scratch, &scaled(columns, factor), "--format json").with(1).out;
        assert_eq!(verdict.matches(&format!("\"figure\": \"{}\"", columns[0])).count(), measured);
    }
    compare(&scratch, &scaled(&["luts"], 1.05), "--luts-tolerance 10%").ok();
    assert_holds(&compare(&scratch, &scaled(&["luts"], 0.9), "--format markdown").ok(), &["## Improvements"]);
}

#[test]
fn a_missing_or_failing_design_and_a_new_tool_are_named() {
    let scratch = Scratch::new();
    let mut rows = baseline();
    rows.remove(0);
    rows[0].extend(
        [("status", "timeout"), ("message", "a <b> & \"c\""), ("tools", "yosys 99")].map(|(k, v)| (k.into(), v.into())),
    );
    assert_holds(
        &compare(&scratch, &rows, "--junit junit.xml").with(1).out,
        &["is missing", "newly timeout", "yosys", "99"],
    );
    let count = "import xml.etree.ElementTree as x; print([f.text for f in x.parse('junit.xml').iter('failure')])";
    let failures = scratch.program("python3", "-c").arg(count).finish().ok();
    assert_eq!(failures, "['is missing', 'newly timeout: a <b> & \"c\"']\n");
}

#[test]
fn a_table_that_cannot_be_trusted_is_refused() {
    let scratch = Scratch::new();
    let head = "instance,strategy,target,luts,status,format\n";
    let cases = [
        ("a,mcm,ecp5,7,ok,1\na,mcm,ecp5,8,ok,1\n", "two rows"),
        ("a,mcm,ecp5,many,ok,1\n", "t.csv:2"),
        ("a,mcm,ecp5,7", "cut off"),
        ("a,mcm,ecp5,7,ok,2\n", "later release"),
        ("", "no rows"),
    ];
    for (rows, complaint) in cases {
        scratch.write("t.csv", format!("{head}{rows}"));
        scratch.run("compare t.csv t.csv").refused(&[complaint]);
    }
    scratch.write("t.csv", "instance,strategy,target,LUT count,status\na,mcm,ecp5,7,ok\n");
    scratch.run("compare t.csv t.csv").refused(&["no figure"]);
}

/// The exit status for a design whose row was `before` and is `after`, and what was said.
fn judged(before: &[(&str, &str)], after: &[(&str, &str)], flags: &str) -> (Option<i32>, String) {
    let usual = "instance=a strategy=mcm target=ecp5 luts=100 ffs=50 latency=2 dsps=0 rams=0 verified=true status=ok \
        proof=proved clock_mhz=200 meets_clock=true constants_digest=sha-1 logic_delay_ns=2 power_mw=1 failed_seeds=0 \
        netlist_samples=512";
    let scratch = Scratch::new();
    for (name, changes) in [("old.csv", before), ("new.csv", after)] {
        let mut row: BTreeMap<_, _> = usual.split_whitespace().filter_map(|cell| cell.split_once('=')).collect();
        row.extend(changes.iter().copied());
        let (titles, cells): (Vec<_>, Vec<_>) = row.into_iter().unzip();
        scratch.write(name, format!("{}\n{}\n", titles.join(";"), cells.join(";")));
    }
    let ended = scratch.run(&format!("compare old.csv new.csv {flags}"));
    (ended.status, ended.out)
}

#[test]
fn whatever_makes_a_design_worse_stops_the_gate() {
    let changes = [
        ("constants_digest", "sha-2", "other constants"),
        ("ffs", "51", "ffs went"),
        ("latency", "3", "latency went"),
        ("luts", "0", "as if the circuit were gone"),
        ("ffs", "0", "as if the circuit were gone"),
        ("logic_delay_ns", "20", "logic_delay_ns went"),
        ("power_mw", "2", "power_mw went"),
        ("failed_seeds", "1", "failed_seeds went"),
        ("netlist_samples", "", "no longer checked"),
        ("dsps", "1", "dsps went"),
        ("rams", "1", "rams went"),
        ("verified", "false", "newly wrong"),
        ("verified", "", "no longer verified"),
        ("proof", "sampled", "proved to sampled"),
        ("proof", "", "proved to none"),
        ("meets_clock", "false", "no longer meets its clock of 200 MHz"),
    ];
    for (column, value, message) in changes {
        let (status, said) = judged(&[], &[(column, value)], "");
        assert!(status == Some(1) && said.contains(message), "{column}: {said}");
    }
    assert_eq!(judged(&[], &[("ffs", "55"), ("latency", "3")], "--ffs-tolerance 10 --latency-tolerance 50").0, Some(0));
    assert_eq!(judged(&[], &[("proof", "exhaustive")], ""), (Some(0), String::new()));

    let timed_out = [("status", "timeout"), ("luts", "")];
    assert_eq!(judged(&timed_out, &timed_out, ""), (Some(0), String::new()));
    assert_eq!(judged(&timed_out, &[("status", "failed"), ("verified", "false")], "").0, Some(1));
}

#[test]
fn a_column_that_was_cut_from_the_baseline_tells_no_designs_apart() {
    let scratch = Scratch::new();
    scratch.mocked("run 2795 -s csd:4 --pipeline 1 --signed --output-bits :4 --enable --seeds 1").finish().ok();
    let row = scratch.table("results/results.csv").remove(0);
    for column in ["pipeline", "input_width", "signed", "output_bits", "rounding", "ports"] {
        let kept =
            row.iter().filter(|(title, _)| *title != column).map(|(title, cell)| (title.as_str(), cell.as_str()));
        let (titles, cells): (Vec<_>, Vec<_>) = kept.unzip();
        scratch.write("old.csv", format!("{}\n{}\n", titles.join("\t"), cells.join("\t")));
        assert_eq!(scratch.run("compare old.csv results").ok(), "", "{column}");
    }
}

#[test]
fn a_spreadsheet_in_another_language_is_read() {
    for (yes, no) in [("WAHR", "FALSCH"), ("VRAI", "FAUX"), ("VERDADERO", "FALSO"), ("ИСТИНА", "ЛОЖЬ")] {
        assert_eq!(judged(&[("verified", yes), ("luts", "100,0")], &[("meets_clock", yes)], ""), (Some(0), "".into()));
        assert_eq!(judged(&[], &[("meets_clock", no)], "").0, Some(1));
    }
    assert_eq!(judged(&[("verified", "perhaps")], &[], "").0, Some(2));
}

#[test]
fn other_constants_show_against_a_released_folder_too() {
    let scratch = Scratch::new();
    let released = in_project("tests/released/da0170c/folder");
    for file in ["results.csv", "run.json", "resolved.toml"] {
        scratch.write(&format!("new/{file}"), std::fs::read(released.join(file)).unwrap());
    }
    let command = format!("compare '{}' new", released.display());
    assert_eq!(scratch.run(&command).ok(), "");
    scratch.write(
        "new/resolved.toml",
        scratch.read("new/resolved.toml").replacen("constants = [\"", "constants = [\"1", 1),
    );
    assert_holds(&scratch.run(&command).with(1).out, &["other constants"]);
}
