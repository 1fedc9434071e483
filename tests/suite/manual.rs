//! The commands of the README and the tutorial, and the length of `-h`.

use regex::Regex;

use crate::support::{Finish, Scratch, assert_holds, in_project};

fn page(path: &str) -> String {
    std::fs::read_to_string(in_project(path)).unwrap()
}

fn blocks(page: &str, language: &str) -> Vec<String> {
    let block = Regex::new(&format!(r"(?s)```{language}\n(.*?)```")).unwrap();
    block.captures_iter(page).map(|found| found[1].to_string()).collect()
}

/// In a shell that finds this build, and takes the pinned tools.
fn typed(scratch: &Scratch, line: &str) -> String {
    let folder = std::path::Path::new(env!("CARGO_BIN_EXE_shiftadd")).parent().unwrap();
    scratch.share_tool_versions();
    let mut shell = scratch.program("sh", "-ec");
    shell.arg(line).env("PATH", format!("{}:{}", folder.display(), std::env::var("PATH").unwrap()));
    shell.env("SHIFTADD_CACHE", scratch.path("cache")).env("SHIFTADD_PINNED", "true").finish().ok()
}

#[test]
fn every_command_of_the_readme_works() {
    let (scratch, mut ran) = (Scratch::new(), 0);
    let scripts = page(".ci/run") + &page("tests/installs");
    for line in blocks(&page("README.md"), "sh").concat().lines() {
        let command = line.split(" #").next().unwrap().trim();
        if command.starts_with("shiftadd ") {
            typed(&scratch, command);
            ran += 1;
        } else {
            // Those that build or install the project take too long for this suite.
            assert!(scripts.contains(command), "no script runs `{command}`");
        }
    }
    assert!(ran >= 5);
}

#[test]
fn the_tutorial_shows_what_its_commands_print() {
    let (scratch, session) = (Scratch::new(), format!("\n{}", blocks(&page("docs/tutorial.md"), "console").concat()));
    let steps = Vec::from_iter(session.split("\n$ ").skip(1));
    assert!(steps.len() >= 8);
    for step in steps {
        let (command, shown) = step.split_once('\n').unwrap_or((step, ""));
        assert_eq!(typed(&scratch, command).trim_end(), shown.trim_end(), "{command}");
    }
}

#[test]
fn the_short_help_fits_two_screens() {
    for command in ["solve", "emit", "evaluate", "run"] {
        let help =
            |flag: &str| Scratch::new().command(&format!("{command} {flag}")).env("COLUMNS", "100").finish().ok();
        let (short, long) = (help("-h"), help("--help"));
        assert!(short.lines().count() <= 80, "{short}");
        assert_holds(&short, &["The job:", "--clock", "--target"]);
        assert_holds(&long, &["--max-total-bits", "--no-keep"]);
    }
}
