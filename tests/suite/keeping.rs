//! Nothing stale is served, and no command replaces what it should keep.

use std::time::{Duration, SystemTime};

use crate::support::{Finish, Scratch, assert_holds, in_project, row, stand_in};

#[test]
fn a_wrapper_that_starts_a_newer_tool_gets_new_results() {
    let scratch = Scratch::new();
    scratch.script(
        "wrapper",
        &format!(
            "STAND_IN_VERSION=$(cat '{}') exec '{}' \"$@\"",
            scratch.path("version").display(),
            stand_in("yosys").display()
        ),
    );
    for (version, syntheses) in [("1.0", 1), ("1.0", 1), ("2.0", 2)] {
        scratch.write("version", version);
        scratch.mocked("run 45 -s mcm --seeds 1 --yosys ./wrapper").finish().ok();
        assert_eq!(scratch.read("calls").matches("yosys").count(), syntheses);
        assert_holds(&scratch.table("results/results.csv")[0]["tools"], &[&format!("yosys {version}")]);
    }
}

#[test]
fn the_files_that_a_design_reads_are_found_and_never_stale() {
    let scratch = Scratch::new();
    let table = |factor: u32| (0..16).map(|x| format!("{:x}\n", x * factor)).collect::<String>();
    let rom = |file: &str| {
        format!(
            "`include \"width.vh\"\nmodule m #(parameter F = \"{file}\") (input [3:0] x, output [`TOP:0] y0);\n\
             reg [9:0] t [0:15]; initial $readmemh(F, t); assign y0 = t[x]; endmodule\n"
        )
    };
    scratch.write("e/rtl/near.v", rom("shiftadd/rom.hex"));
    scratch.write("e/rtl/far.v", rom(&scratch.path("e/rtl/shiftadd/rom.hex").display().to_string()));
    let listing = |name| format!("{{ name = '{name}', files = ['rtl/{name}.v'], top = 'm' }}");
    let outside = format!("outside = [{}, {}]", listing("near"), listing("far"));
    scratch.write("e/e.toml", format!("instances = [{{ name = 'a', constants = [45] }}]\n{outside}\n"));
    for (factor, top, status) in [(45, 9, "ok"), (44, 9, "failed"), (45, 8, "failed"), (45, 9, "ok")] {
        scratch.write("e/rtl/shiftadd/rom.hex", table(factor));
        scratch.write("e/rtl/width.vh", format!("`define TOP {top}\n"));
        scratch.run("run e/e.toml -s mcm --input-width 4 --target xilinx").with((status != "ok").into());
        let rows = scratch.table("results/results.csv");
        assert_eq!([&row(&rows, "near")["status"], &row(&rows, "far")["status"]], [status; 2]);
    }
    scratch.under_vivado("run e/e.toml -s mcm --input-width 4 --target vivado --step 2").finish().ok();
    let folder = &row(&scratch.table("results/results.csv"), "near")["folder"].clone();
    assert_holds(&scratch.read(&format!("results/{folder}/vivado/run.tcl")), &["read_mem"]);
}

#[test]
fn a_file_that_a_flag_or_a_template_names_is_in_the_key() {
    let scratch = Scratch::new();
    let (pins, script) = (scratch.path("pins.lpf"), scratch.path("more.ys"));
    scratch.write("mine.tcl", format!("yosys script \"{}\"\n", script.display()));
    let run =
        format!("run 45 -s mcm --seeds 1 --template ecp5=mine.tcl --flag 'nextpnr-ecp5=--lpf \"{}\"'", pins.display());
    for (pins, script, calls) in [("a", "a", 3), ("a", "a", 3), ("b", "a", 5), ("b", "b", 6)] {
        scratch.write("pins.lpf", pins);
        scratch.write("more.ys", script);
        scratch.mocked(&run).finish().ok();
        assert_eq!(scratch.calls(), calls);
    }
}

#[test]
fn a_circuits_key_follows_the_locked_crates() {
    let scratch = Scratch::new();
    scratch.program("rustc", "--edition 2024 -o digest").arg(in_project("build.rs")).finish().ok();
    let digests = ["one", "one", "another"].map(|lock| {
        scratch.write("Cargo.lock", lock);
        scratch.program(scratch.path("digest"), "").env("CARGO_PKG_NAME", "shiftadd").finish().ok()
    });
    assert!(digests[0] == digests[1] && digests[1] != digests[2], "{digests:?}");
}

#[test]
fn pruning_by_age_keeps_what_was_used_lately() {
    let scratch = Scratch::new();
    let run = |constant: u32| scratch.mocked(&format!("run {constant} -s mcm --seeds 1")).finish().ok();
    run(45);
    run(2795);
    let pattern = format!("{}/*/*/*", glob::Pattern::escape(scratch.path("cache").to_str().unwrap()));
    for entry in glob::glob(&pattern).unwrap() {
        let ten_days_ago = SystemTime::now() - Duration::from_secs(10 * 86_400);
        std::fs::File::open(entry.unwrap()).unwrap().set_modified(ten_days_ago).unwrap();
    }
    let entries = || glob::glob(&pattern).unwrap().count();
    let (all, calls) = (entries(), scratch.calls());
    scratch.run("cache prune --older-than 11").ok();
    assert_eq!(entries(), all);
    run(45);
    scratch.run("cache prune --older-than 9").ok();
    assert_eq!(entries(), all / 2);
    run(45);
    assert_eq!(scratch.calls(), calls);
    run(2795);
    assert_eq!(scratch.calls(), calls + 3);
}

#[test]
fn no_command_replaces_an_input_a_baseline_or_another_runs_file() {
    let scratch = Scratch::new();
    scratch.write("taps.txt", "45\n");
    scratch.write("m.v", "module m(input [15:0] x, output [21:0] y0); assign y0 = x * 45; endmodule\n");
    scratch.write("e.toml", "inputs = ['taps.txt']\noutside = [{ name = 'm', files = ['m.v'], top = 'm' }]\n");
    for folder in ["a", "b", "c"] {
        scratch.mocked(&format!("run e.toml -s mcm --seeds 1 -o {folder}")).finish().ok();
    }
    scratch.write("kept.csv", scratch.read("a/results.csv"));
    std::os::unix::fs::symlink("a/results.csv", scratch.path("link.xml")).unwrap();
    let design = format!("c/{}/design.v", scratch.table("c/results.csv")[0]["folder"]);
    let refused = |command: &str, file: &str| {
        let before = scratch.read(file);
        scratch.mocked(command).finish().refused(&["would be replaced"]);
        assert_eq!(scratch.read(file), before, "{command}");
    };
    for file in ["taps.txt", "m.v", "e.toml", "a/results.csv", "c/report.md", "kept.csv", "link.xml", &design] {
        refused(&format!("emit e.toml -s mcm -o {file}"), file);
    }
    for file in ["a/results.csv", "b/sweep.csv", "a/run.json", "c/resolved.toml", "kept.csv", "link.xml"] {
        refused(&format!("compare a b --junit {file}"), file);
    }
    refused("report a -o c", "c/report.md");
    refused("report a b -o a", "a/report.md");
    refused("run a/resolved.toml --seeds 2 -o a", "a/resolved.toml");

    for command in [
        "emit 45 -s mcm -o a/mine.v",
        "compare a b --junit b/junit.xml",
        "report a b -o both",
        "run a/resolved.toml -o a",
    ] {
        scratch.mocked(command).finish().ok();
        scratch.mocked(command).finish().ok();
    }
}

#[test]
fn a_history_leaves_out_an_aborted_night_and_keeps_widths_apart() {
    let scratch = Scratch::new();
    for (night, flags) in [(1, "45"), (2, "45 --input-width 24"), (4, "47")] {
        scratch.mocked(&format!("run {flags} -s mcm --seeds 1 -o night{night}")).finish().ok();
    }
    scratch.write("night3/.shiftadd.lock", "");
    assert_holds(&scratch.run("report night1 night2 night3 night4 -o all").with(0).err, &["left out: night3"]);
    let widths: Vec<_> = scratch.table("all/results.csv").iter().map(|row| row["input_width"].clone()).collect();
    assert_eq!(widths, ["16", "24"]);
    let lines = ["Left out: night3", "| constants (24 bits) | mcm", "(16 bits) | mcm | ecp5 | constants, changed"];
    assert_holds(&scratch.read("all/report.md"), &lines);
    scratch.run("report night3").refused(&["night3"]);
    scratch.run("report night1 night9 -o all").refused(&["night9"]);
}

#[test]
fn a_file_with_a_test_bench_is_an_outside_design() {
    let scratch = Scratch::new();
    let text = scratch.run("emit 45 -s mcm --testbench").ok();
    scratch.write("new.v", &text);
    scratch.write("unguarded.v", text.replace("`ifndef SYNTHESIS", "").replace("`endif", ""));
    let listing = |name| format!("{{ name = '{name}', files = ['{name}.v'], top = 'shiftadd', latency = 2 }}");
    let outside = format!("outside = [{}, {}]", listing("new"), listing("unguarded"));
    scratch.write("e.toml", format!("instances = [{{ name = 'a', constants = [45] }}]\n{outside}\n"));
    scratch.run("run e.toml -s mcm --target xilinx").ok();
    assert_eq!(row(&scratch.table("results/results.csv"), "unguarded")["proof"], "exhaustive");
}

#[test]
fn a_tool_named_without_a_path_is_found_again() {
    let scratch = Scratch::new();
    scratch.run("run 45 -s mcm --target xilinx --yosys yosys").ok();
    scratch.run("run results/resolved.toml -o again").ok();
    assert_eq!(scratch.read("again/results.csv"), scratch.read("results/results.csv"));
}

#[test]
fn names_that_look_alike_are_refused() {
    let scratch = Scratch::new();
    for (first, second) in [("a", "a "), ("a b", "a\u{a0} b"), ("é", "e\u{301}"), ("ab", "a\u{200b}b")] {
        let instance = |name| format!("{{ name = '{name}', constants = [3] }}");
        scratch.write("e.toml", format!("instances = [{}, {}]\n", instance(first), instance(second)));
        scratch.run("solve e.toml").refused(&["a second instance"]);
    }
    scratch.write("g.pag", scratch.run("solve 3 --format pag").ok());
    scratch.write(
        "e.toml",
        "instances = [{ name = 'a', constants = [3] }]\noutside = [{ name = ' mcm', graph = 'g.pag' }]",
    );
    scratch.run("solve e.toml -s mcm").refused(&["a second design"]);
}
