//! Bad usage exits 2, and says where and why.

use crate::support::{Finish, Scratch};

#[test]
fn an_unknown_name_lists_the_known_ones() {
    let scratch = Scratch::new();
    scratch.run("solve 7 -s finest").refused(&["`finest`", "chunk:W", "multiplier-dsp"]);
    scratch.run("solve 7 -s csd:4,colour=red").refused(&["`colour`", "reconstruct"]);
    scratch.run("solve 7 -s csd:4,mcm=magic").refused(&["`magic`", "heuristic"]);
    scratch.run("solve 7 --colour").refused(&["--colour", "--input-width"]);
    scratch.run("run 7 --target trion").refused(&["`trion`", "ecp5"]);
    scratch.write("e.toml", "version = 1\n[design]\ncolour = 1\n");
    scratch.run("solve e.toml").refused(&["e.toml:3", "colour", "input-width"]);
}

#[test]
fn bad_values_name_their_place() {
    let scratch = Scratch::new();
    scratch.write("taps.txt", "3\n5\nseven\n");
    scratch.run("solve taps.txt").refused(&["taps.txt:3", "`seven`"]);
    scratch.run("solve missing.txt").refused(&["missing.txt"]);
    scratch.run("solve 7 -s csd").refused(&["pattern width"]);
    scratch.run("solve 7 --input-width 0").refused(&["1 to 4096"]);
    scratch.run("emit 7 --module 'a; b'").refused(&["not a Verilog name"]);
    scratch.write("e.toml", "[[instances]]\nname = 'a'\nconstants = [7]\n[design]\nstrategy = ['csd:0']\n");
    scratch.run("solve e.toml").refused(&["e.toml:5", "1 to 32"]);
    scratch.write("later.toml", "version = 2\nfuture = true\n");
    scratch.run("solve later.toml").refused(&["later.toml:1", "format 1, not 2"]);
}

#[test]
fn a_flag_overrides_the_experiment() {
    let scratch = Scratch::new();
    scratch
        .write("in/e.toml", "inputs = ['taps.txt']\n[design]\nstrategy = ['csd:4']\ninput-width = 8\nsigned = true\n");
    scratch.write("in/taps.txt", "45");
    let design = &scratch.solve("in/e.toml --input-width 9")[0];
    assert_eq!((&design["input_width"], &design["signed"]), (&9.into(), &true.into()));
    assert_eq!((&design["instance"], &design["strategy"]), (&"taps".into(), &"csd:4".into()));
}

#[test]
fn a_missing_tool_says_what_to_install() {
    let scratch = Scratch::new();
    let run = |flags: &str| scratch.bare(&format!("run 7 {flags}")).env("XDG_CACHE_HOME", scratch.path("new")).finish();
    run("--no-install").refused(&["yosys was not found", "shiftadd tools install"]);
    run("").refused(&["python3 is not on PATH", "python3-venv"]);
    run("--yosys /nowhere/yosys").refused(&["/nowhere/yosys", "no executable"]);
    assert!(!scratch.path("results").exists());
}
