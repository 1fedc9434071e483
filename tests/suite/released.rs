//! What commits da0170c and 04d5830 offered and stored. Add to these lists with each release, and take nothing away.

use std::fmt::{Debug, Display};
use std::str::FromStr;

use serde_json::Value;
use shiftadd::{BigInt, Error, Graph, InputFormat, Language, Module, Multiplier, OutputFormat, Rounding, Strategy};

use crate::support::{Finish, Record, Scratch, assert_holds, figure, in_project, records};

const RELEASES: [&str; 2] = ["da0170c", "04d5830"];
const DESIGN_FLAGS: &str =
    "-s --strategy --instance --input-width --signed --fraction-bits --pipeline --time-limit --seed -j --jobs";
const TOOL_FLAGS: &str = "--yosys --nextpnr-ecp5 --nextpnr-ice40 --vivado --iverilog --no-install";
const FLOW_FLAGS: &str = "--target --seeds --first-seed --sweep --step --timeout --flag --template --threads --cache \
    --no-cache --executor --partition --account --memory --time --licenses --max-in-flight --retries --poll";
const VIEW_FLAGS: &str = "-o --out --rank-by --baseline";

fn stored(name: &str) -> String {
    std::fs::read_to_string(in_project("tests/released").join(name)).unwrap()
}

/// A scratch folder with a released result folder in `old`.
fn with_released_folder(release: &str) -> Scratch {
    let scratch = Scratch::new();
    for file in std::fs::read_dir(in_project(&format!("tests/released/{release}/folder"))).unwrap().map(Result::unwrap)
    {
        scratch.write(&format!("old/{}", file.file_name().display()), std::fs::read(file.path()).unwrap());
    }
    scratch
}

#[track_caller]
fn assert_columns_lead(table: &str, released: &str) {
    let [new, old] = [table, released].map(|text| text.lines().next().unwrap().split(',').collect::<Vec<_>>());
    assert!(new.starts_with(&old), "{new:?} does not start with {old:?}");
}

#[test]
fn commands_keep_their_flags() {
    let tolerances = "--adders-tolerance --bit-adds-tolerance --luts-tolerance --fmax-tolerance";
    let commands: [(&str, &[&str]); 12] = [
        ("solve", &["--format", DESIGN_FLAGS]),
        ("emit", &["--module --testbench -o --out", DESIGN_FLAGS]),
        ("run", &["--export", DESIGN_FLAGS, FLOW_FLAGS, TOOL_FLAGS, VIEW_FLAGS]),
        ("report", &[VIEW_FLAGS]),
        ("compare", &["--format --junit", tolerances]),
        ("scrape", &["--format"]),
        ("explore", &["-w --pattern-width --digits --effort --counts-only --format", DESIGN_FLAGS]),
        ("tools", &["install", TOOL_FLAGS]),
        ("cache", &["--cache"]),
        ("cache prune", &["--older-than --max-size"]),
        ("cache clear", &["--cache"]),
        ("completions", &["bash zsh fish"]),
    ];
    let later = stored("04d5830/flags.txt");
    let later = later.lines().filter_map(|line| line.split_once(':')).map(|(command, flags)| (command, flags.into()));
    for (command, flags) in commands.into_iter().map(|(command, flags)| (command, flags.join(" "))).chain(later) {
        let help = Scratch::new().run(&format!("{command} --help")).ok();
        let words: Vec<_> = help.split(|c: char| !c.is_ascii_alphanumeric() && !"-_".contains(c)).collect();
        for flag in flags.split_whitespace() {
            assert!(words.contains(&flag), "{command} has lost {flag}");
        }
    }
}

#[test]
fn new_columns_come_after_the_released_ones() {
    let scratch = Scratch::new();
    scratch.mocked("run 45 -s csd:4 --seeds 1").finish().ok();
    for (release, table) in RELEASES.into_iter().flat_map(|it| [(it, "results.csv"), (it, "sweep.csv")]) {
        assert_columns_lead(&scratch.read(&format!("results/{table}")), &stored(&format!("{release}/folder/{table}")));
    }
    let solve =
        "instance,strategy,input_width,signed,adders,bit_adds,depth,latency,optimal,patterns,unique_patterns,note";
    assert_columns_lead(&scratch.run("solve 45 --format csv").ok(), solve);
    assert_columns_lead(&scratch.run("solve 45 --format csv").ok(), &stored("04d5830/solve.csv"));
}

#[test]
fn specs_keep_their_graphs_and_latencies() {
    let released: Value = serde_json::from_str(&stored("da0170c/designs.json")).unwrap();
    let designs = released["designs"].as_array().unwrap();
    let specs: String = designs.iter().map(|design| format!(" -s {}", design["strategy"])).collect();
    let now = Scratch::new().run(&format!("solve 48863421 -45 0 96 {specs} --format json")).json();
    assert_eq!(now["version"], released["version"]);
    for (index, design) in designs.iter().enumerate() {
        for (key, value) in design.as_object().unwrap() {
            assert_eq!(&now["designs"][index][key], value, "{key} of {}", design["strategy"]);
        }
    }
}

#[test]
fn no_design_costs_more_than_two_percent_over_its_released_estimates() {
    let scratch = Scratch::new();
    for old in records(&stored("04d5830/designs.csv")) {
        let arguments = &old["arguments"];
        let new = &records(&scratch.run(&format!("solve {arguments} --format csv")).ok())[0];
        // Under a clock the objective is the sum, so LUTs may be spent to save more flip-flops.
        let area: &[&[&str]] = if arguments.contains("--clock") {
            &[&["estimated_luts", "estimated_ffs"]]
        } else {
            &[&["estimated_luts"], &["estimated_ffs"]]
        };
        for columns in [&[&["adders"][..], &["bit_adds"], &["latency"]], area].concat() {
            let cost = |row: &Record| columns.iter().map(|column| figure(row, column)).sum::<f64>();
            assert!(cost(new) <= 1.02 * cost(&old), "{columns:?} of {arguments}: {new:?}");
        }
        // That release had one model for all of AMD's parts, and an Artix-7 is slower.
        let allowed = if arguments.contains("xc7") { 1.1 } else { 1.02 };
        assert!(allowed * figure(new, "estimated_mhz") >= figure(&old, "estimated_mhz"), "{arguments}: {new:?}");
    }
}

#[test]
fn a_result_folder_opens_whole() {
    for release in RELEASES {
        let scratch = with_released_folder(release);
        assert_eq!(scratch.run("compare old old/results.csv").ok(), "");
        scratch.run("report old --out new").ok();
        for table in ["results.csv", "sweep.csv"] {
            let (old, new) = (scratch.table(&format!("old/{table}")), scratch.table(&format!("new/{table}")));
            assert_eq!(old.len(), new.len());
            for (old, new) in old.iter().zip(&new) {
                for (column, cell) in old {
                    assert_eq!(new[column].trim_start_matches("../old/"), cell, "{column}");
                }
            }
        }
        let old: Value = serde_json::from_str(&scratch.read("old/results.json")).unwrap();
        let new: Value = serde_json::from_str(&scratch.read("new/results.json")).unwrap();
        for (key, value) in old[0].as_object().unwrap().iter().filter(|(key, _)| *key != "folder") {
            assert_eq!(&new[0][key], value, "{key}");
        }
        if release == "da0170c" {
            assert_holds(&scratch.read("new/report.md"), &["35.0% (1/1)", "50.0% (0/1)"]);
        }
        assert_eq!(scratch.run("compare old new").ok(), "");
    }
}

#[test]
fn a_stored_circuit_is_written_alike() {
    let scratch = Scratch::new();
    scratch.mocked("run 45 -s csd:4 --pipeline 1 --input-width 4 --seeds 1").finish().ok();
    let folder = &scratch.table("results/results.csv")[0]["folder"];
    assert_eq!(scratch.read(&format!("results/{folder}/circuit.json")), stored("04d5830/circuit.json"));
}

#[test]
fn an_experiment_with_parts_and_flow_control_gives_its_designs_again() {
    let scratch = with_released_folder("04d5830");
    let now = records(&scratch.run("solve old/resolved.toml --format csv").ok());
    let released = scratch.table("old/results.csv");
    assert_eq!(2 * now.len(), released.len());
    for new in &now {
        let is_alike = |old: &&Record| {
            ["instance", "strategy", "target", "output_bits", "rounding"].iter().all(|key| old[*key] == new[*key])
        };
        let old = released.iter().find(is_alike).unwrap_or_else(|| panic!("{new:?} is new"));
        assert!(figure(new, "estimated_luts") <= 1.02 * figure(old, "estimated_luts"), "{new:?}");
    }
}

#[test]
fn its_experiment_runs_again_and_matches_its_rows() {
    let scratch = with_released_folder("da0170c");
    scratch.mocked("run old/resolved.toml --seeds 1 --out new").finish().ok();
    // The stand-ins give other figures, so only the pairing of rows counts here.
    let changes = scratch.run("compare old new").out;
    assert!(changes.contains("luts went from 308") && !changes.contains("is missing") && !changes.contains("is new"));
}

#[test]
fn the_library_keeps_its_items() -> shiftadd::Result<()> {
    fn is_value<T: Debug + Clone + Eq + Send + Sync>() {}
    fn is_stored<T: Copy + serde::Serialize + serde::de::DeserializeOwned>() {}
    fn is_spec<T: Debug + Clone + Display + FromStr<Err = Error> + Send + Sync>() {}
    fn is_error<T: std::error::Error + Clone + Send + Sync>() {}
    is_value::<Graph>();
    is_value::<InputFormat>();
    is_stored::<InputFormat>();
    is_spec::<Strategy>();
    is_error::<Error>();
    let _: fn() -> std::process::ExitCode = shiftadd::main;

    let input: InputFormat = InputFormat::unsigned(16).and(InputFormat::signed(16))?;
    let graph: Graph = Strategy::from_str("mcm")?.build(&[BigInt::from(11), BigInt::from(93)], input)?;
    let costs: (usize, u64, u32) = (graph.adders(), graph.bit_adds(input), graph.depth());
    assert!(costs.0 == 3 && costs.1 > 3 * 16 && costs.2 <= 3);
    let text: String = shiftadd::verilog(&graph, input, "taps")?;
    assert_holds(&text, &["module taps", "localparam LATENCY = 2;"]);
    Ok(())
}

#[test]
fn the_library_keeps_its_multiplier() -> shiftadd::Result<()> {
    fn is_setting<T: Debug + Copy + Default + Eq + Send + Sync>() {}
    fn is_shared<T: Debug + Clone + Send + Sync + std::panic::UnwindSafe + std::panic::RefUnwindSafe>() {}
    is_setting::<OutputFormat>();
    is_setting::<Rounding>();
    is_setting::<Language>();
    is_shared::<Multiplier>();
    is_shared::<Module>();
    is_shared::<Strategy>();
    let roundings = [Rounding::Floor, Rounding::Nearest, Rounding::Faithful, Rounding::Below(2)];
    assert_eq!(roundings.map(|it| it.to_string().parse().ok()), roundings.map(Some));

    let multiplier = Multiplier::new(&[BigInt::from(46341)], InputFormat::unsigned(16)?)
        .strategy("csd:4".parse()?)
        .clock_mhz(100.0)
        .target("ice40")
        .output(OutputFormat::new(None, 16, Rounding::Faithful)?);
    let module = multiplier.clone().language(Language::Verilog).build("scale")?;
    let Module { text, latency, estimated_luts, estimated_ffs, estimated_mhz, .. } = module;
    let _: (&String, u32, Option<u64>, Option<u64>) = (&text, latency, estimated_luts, estimated_ffs);
    assert!(estimated_mhz >= Some(100.0) && text.contains(&format!("LATENCY = {latency};")));
    assert_holds(&multiplier.language(Language::Vhdl).build("scale")?.text, &["entity scale"]);
    Ok(())
}
