//! Sorts the flags under headings, and keeps the rarer ones out of `-h`.

use clap::{Arg, Command};

/// Each heading, the flags that `-h` shows under it, and those that only `--help` does.
const GROUPS: [(&str, &str, &str); 10] = [
    ("The job", "matrix fir modulo divide-by input-width signed", "input-max lazy bias"),
    ("Reading constants", "fraction-bits", "instance name radix word-bits join least-first max-total-bits"),
    ("Part of a result", "output-bits rounding", "overflow"),
    ("The circuit", "strategy clock dsps", "max-latency pipeline time-limit seed delays jobs"),
    ("Ports", "enable valid reset", "pass-through no-input-register no-output-register no-keep"),
    ("Measuring", "target no-route seeds", "first-seed sweep step rebuilds check-netlist dont-use timeout"),
    ("Report", "rank-by", "baseline"),
    ("Running tools", "", "flag template threads clock-buffer cache no-cache executor"),
    ("Slurm", "", ""),
    ("Tools", "", ""),
];

/// For the commands that take a whole job.
pub fn grouped(root: Command) -> Command {
    let commands = ["solve", "emit", "evaluate", "run"];
    commands.into_iter().fold(root, |root, name| root.mut_subcommand(name, |command| regrouped(command, name == "run")))
}

fn regrouped(command: Command, measures: bool) -> Command {
    let mut flags = Vec::from_iter(command.get_arguments().map(|flag| placed(flag.clone(), measures)));
    // Headings are printed in the order of their first flags.
    flags.sort_by_key(|flag| GROUPS.iter().position(|(heading, ..)| flag.get_help_heading() == Some(heading)));
    let examples = command.get_after_help().map(ToString::to_string).unwrap_or_default();
    let moved = flags.into_iter().fold(command, |command, flag| command.mut_arg(flag.get_id().clone(), |_| flag));
    moved.after_help(format!("{examples}\n\n--help has every flag.")).after_long_help(examples)
}

fn placed(flag: Arg, measures: bool) -> Arg {
    let name = flag.get_long().unwrap_or_default().to_string();
    let has = |names: &str| names.split_whitespace().any(|other| other == name);
    let is_switch = flag.get_value_names().is_some_and(|names| names == ["BOOL"]);
    let flag = flag.hide_possible_values(is_switch);
    match GROUPS.iter().find(|(_, common, rare)| has(common) || has(rare)) {
        Some(_) if name == "target" && !measures => flag.help_heading("The circuit"),
        Some((heading, _, rare)) => flag.help_heading(heading).hide_short_help(has(rare)),
        None if flag.get_help_heading().is_some() => flag.hide_short_help(true),
        None => flag,
    }
}
