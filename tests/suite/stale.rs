//! No result passes for another's: of another effort, another night or other tools.

use nix::sys::signal::Signal;

use crate::cache::{start, stop};
use crate::support::{Finish, Scratch, assert_holds, in_project, wait_until};

#[test]
fn a_higher_effort_is_solved_anew() {
    let scratch = Scratch::new();
    let circuits = || {
        let folder = glob::Pattern::escape(scratch.path("cache").to_str().unwrap());
        glob::glob(&format!("{folder}/circuits/*/*")).unwrap().count()
    };
    let run = |spec: &str| {
        scratch.mocked(&format!("run 2795 --input-width 4 --seeds 1 -s {spec}")).finish().ok();
        circuits()
    };
    let first = run("best");
    assert_eq!([run("best"), run("best,effort=2")], [first, 2 * first]);
}

#[test]
fn a_night_that_aborted_does_not_pass_as_the_night_before() {
    let scratch = Scratch::new();
    let run = |flags: &str| scratch.mocked(&format!("run 45 -s mcm --seeds 1 --no-cache {flags}")).finish();
    run("-o baseline").ok();
    let killed = || {
        let mut command = scratch.mocked("run 45 -s mcm --seeds 1 --no-cache");
        let child = start(command.env("STAND_IN_HOOK", r#"touch "$STAND_IN_CALLS.began"; sleep 600"#));
        wait_until("the router runs", || scratch.path("calls.began").exists());
        stop(child, Signal::SIGKILL);
    };
    let abortions: [&dyn Fn(); 3] =
        [&killed, &|| run("--yosys ./missing").refused(&["missing"]), &|| run("--seed 1 --jobs 0").refused(&["jobs"])];
    for abort in abortions {
        run("").ok();
        scratch.run("compare baseline results").ok();
        abort();
        for new in ["results", "results/results.csv"] {
            scratch.run(&format!("compare baseline {new}")).refused(&["has not finished"]);
        }
        // What it holds is whole, and still opens.
        scratch.run("compare results baseline").ok();
        assert_holds(&scratch.run("report results").with(0).err, &["has not finished"]);
    }
}

#[test]
fn our_experiments_take_the_pinned_tools_whatever_is_on_path() {
    let scratch = Scratch::new();
    for name in ["paper", "nightly", "clock", "modular"] {
        let text = std::fs::read_to_string(in_project(&format!("benchmarks/{name}.toml"))).unwrap();
        assert_eq!(text.parse::<toml::Table>().unwrap()["tools"]["pinned"].as_bool(), Some(true), "{name}");
    }
    scratch.write("e.toml", "[tools]\npinned = true\n");
    let tools = |command: &mut std::process::Command| {
        command.finish().ok();
        scratch.table("results/results.csv")[0]["tools"].clone()
    };
    let run = "run 45 -s mcm --target xilinx";
    let pinned = tools(&mut scratch.command(&format!("{run} e.toml")));
    assert_eq!(pinned, tools(&mut scratch.bare(run)));
    assert_ne!(pinned, tools(&mut scratch.command(run)));
}

#[test]
fn an_error_in_an_experiment_names_its_own_line() {
    let scratch = Scratch::new();
    let head = "[[instances]]\nname = 'clock seeds step reset flag input-width csd nope'\nconstants = [3]\n";
    // The fault is in the line that ends with `#`.
    let bodies = [
        "[flow]\nfirst-seed = 1\nseeds = 0 #\n",
        "[flow]\nclock-buffer = 'A'\n[design]\nclock = -1 #\n",
        "[design]\nstrategy = [\n'csd:4',\n'csd', #\n]\n",
        "[design]\nstrategy = ['mcm',\n\"n\\u006fpe\"] #\n",
        "[flow]\nflag = [\n'yosys=-q',\n'nope=1', #\n]\n",
        "[flow]\nflag = ['yosys=-q']\ntemplate = ['nope=a.tcl'] #\n",
        "[flow]\nflag = ['yosys=-q']\nclock-buffer = 'a b' #\n",
        "[design]\ninput-width = 0 #\n",
        "signed = true\nrounding = 'up' #\n",
        "[[instances]]\nname = 'b'\nconstants = '''\n3\n0xg #\n'''\n",
        "[[instances]]\nname = 'b'\nconstants = \"3\\n5\\n0xg\" #\n",
    ];
    for text in bodies.map(|body| format!("{head}{body}")) {
        scratch.write("e.toml", &text);
        let line = text.lines().position(|line| line.ends_with('#')).unwrap() + 1;
        scratch.mocked("run e.toml").finish().refused(&[&format!("e.toml:{line}:")]);
    }
}
