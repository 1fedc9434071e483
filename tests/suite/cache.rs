//! The cache, and that no finished work is lost.

use std::process::{Child, Command, Stdio};
use std::time::Duration;

use nix::sys::signal::{Signal, kill};
use nix::unistd::Pid;

use crate::support::{Finish, Scratch, assert_holds, is_gone, wait_until};

const RUN: &str = "run 2795 45 -s csd:4 -s mcm -s multiplier --seeds 2";
const HANG: &str = r#"sleep 600 & echo $! > "$STAND_IN_CALLS.pid"; wait"#;

pub fn start(command: &mut Command) -> Child {
    command.stdout(Stdio::null()).stderr(Stdio::null()).spawn().unwrap()
}

/// Sends the signal, and gives the exit status.
pub fn stop(mut child: Child, signal: Signal) -> Option<i32> {
    kill(Pid::from_raw(child.id() as i32), signal).unwrap();
    child.wait().unwrap().code()
}

fn new_calls(scratch: &Scratch, command: &mut Command) -> usize {
    let before = scratch.calls();
    command.finish().ok();
    scratch.calls() - before
}

fn entries(scratch: &Scratch, shelf: &str) -> Vec<std::path::PathBuf> {
    let folder = glob::Pattern::escape(scratch.path("cache").to_str().unwrap());
    glob::glob(&format!("{folder}/{shelf}/*/*")).unwrap().map(Result::unwrap).collect()
}

#[test]
fn a_rerun_starts_no_tool_and_a_change_reruns_only_what_it_touches() {
    let scratch = Scratch::new();
    let calls = |flags: &str| new_calls(&scratch, &mut scratch.mocked(&format!("{RUN} {flags}")));
    assert_eq!(calls(""), 3 * (1 + 2 + 1));
    assert_eq!(calls("-o elsewhere"), 0);
    assert_eq!(scratch.read("elsewhere/results.csv"), scratch.read("results/results.csv"));
    assert!(scratch.table("elsewhere/sweep.csv").iter().all(|run| run["cached"] == "true"));
    assert_eq!(calls("--first-seed 2"), 3 * 2);
    assert_eq!(calls("--flag nextpnr-ecp5=--no-tmdriv"), 3 * (2 + 1));
    assert_eq!(calls("--no-cache"), 12);
    assert_eq!(new_calls(&scratch, &mut scratch.mocked("run results/resolved.toml -o again --no-cache=false")), 0);
    assert_eq!(scratch.read("again/results.csv"), scratch.read("results/results.csv"));

    // Another Yosys that makes the same netlist needs no new place and route.
    scratch
        .script("newer", &format!("STAND_IN_VERSION=9 exec '{}' \"$@\"", crate::support::stand_in("yosys").display()));
    assert_eq!(calls("--yosys ./newer"), 3);
}

#[test]
fn a_damaged_entry_is_recomputed_and_a_crash_is_not_remembered() {
    let scratch = Scratch::new();
    scratch.mocked(RUN).env("STAND_IN_HOOK", "kill -s KILL $$").finish().with(1);
    assert_holds(&scratch.table("results/results.csv")[0]["message"], &["memory"]);
    assert_eq!(new_calls(&scratch, &mut scratch.mocked(RUN)), 9);
    let table = scratch.read("results/results.csv");
    for (index, path) in entries(&scratch, "*").into_iter().enumerate() {
        let mut bytes = std::fs::read(&path).unwrap();
        let end = bytes.len() - 3;
        if index % 2 == 0 {
            bytes.truncate(end)
        } else {
            bytes[end] ^= 1
        }
        std::fs::write(path, bytes).unwrap();
    }
    assert_eq!(new_calls(&scratch, &mut scratch.mocked(RUN)), 12);
    assert_eq!(scratch.read("results/results.csv"), table);
}

#[test]
fn pruning_removes_entries_and_nothing_else() {
    let scratch = Scratch::new();
    scratch.mocked(RUN).finish().ok();
    scratch.write("cache/jobs/notes.txt", "mine");
    scratch.run("cache prune").ok();
    assert_eq!((entries(&scratch, "jobs").len(), entries(&scratch, "circuits").len()), (15, 2));
    assert_holds(&scratch.run("cache").ok(), &["jobs", "15"]);
    scratch.run("cache prune --max-size 0").ok();
    assert_eq!((entries(&scratch, "*").len(), scratch.read("cache/jobs/notes.txt")), (0, "mine".into()));
}

#[test]
fn killed_at_twenty_moments_it_ends_with_the_same_table() {
    let arguments = format!("{RUN} -s search -s chunk:4 -s sat:4 --sweep linear --target ecp5 --target ecp5:25k -j 2");
    let (calm, disturbed) = (Scratch::new(), Scratch::new());
    calm.mocked(&arguments).finish().ok();
    let mut random = fastrand::Rng::with_seed(20);
    for _ in 0..20 {
        let child = start(disturbed.mocked(&arguments).env("STAND_IN_HOOK", "sleep 0.15"));
        std::thread::sleep(Duration::from_millis(random.u64(..500)));
        assert_eq!(stop(child, Signal::SIGKILL), None, "it was done before the kill");
    }
    disturbed.mocked(&arguments).finish().ok();
    assert_eq!(disturbed.read("results/results.csv"), calm.read("results/results.csv"));
}

#[test]
fn a_signal_ends_the_tools_and_leaves_the_earlier_results() {
    for (signal, status) in [(Signal::SIGINT, Some(130)), (Signal::SIGKILL, None)] {
        let scratch = Scratch::new();
        scratch.mocked("run 7 -s mcm").finish().ok();
        let earlier = scratch.read("results/results.csv");
        let child = start(scratch.mocked("run 45 -s mcm --seeds 1").env("STAND_IN_HOOK", HANG));
        wait_until("the tool runs", || std::fs::metadata(scratch.path("calls.pid")).is_ok_and(|it| it.len() > 0));
        scratch.mocked("run 7 -s mcm").finish().refused(&["another run is writing"]);
        scratch.mocked("run 7 9 -s mcm -o beside").finish().ok();
        assert_eq!(stop(child, signal), status);
        wait_until("the tool's child is gone", || is_gone(&scratch.read("calls.pid")));
        assert_eq!(scratch.read("results/results.csv"), earlier);
    }
}

#[test]
fn a_write_that_fails_leaves_the_earlier_results() {
    let scratch = Scratch::new();
    scratch.mocked("run 7 -s mcm --seeds 1").finish().ok();
    let earlier = scratch.read("results/results.csv");
    // No file may grow past 8 kB, which the HTML report does.
    scratch.script("limited", "trap '' XFSZ; ulimit -f 16; exec \"$@\"");
    let run = scratch.mocked("run 7 -s mcm --seeds 2");
    let mut limited = scratch.program(scratch.path("limited"), "");
    limited
        .arg(run.get_program())
        .args(run.get_args())
        .envs(run.get_envs().map(|(name, value)| (name, value.unwrap())));
    limited.finish().refused(&["File too large"]);
    assert_eq!(scratch.read("results/results.csv"), earlier);
    assert_eq!(new_calls(&scratch, &mut scratch.mocked("run 7 -s mcm --seeds 2")), 0);
}

#[test]
fn files_of_others_are_left_alone() {
    let scratch = Scratch::new();
    scratch.write("results/notes.txt", "mine");
    scratch.write("theirs/report.md", "mine");
    scratch.mocked("run 7 -s mcm").finish().ok();
    scratch.mocked("run 7 -s mcm -o theirs").finish().refused(&["report.md", "not written by shiftadd"]);
    assert_eq!([scratch.read("results/notes.txt"), scratch.read("theirs/report.md")], ["mine"; 2]);
}
