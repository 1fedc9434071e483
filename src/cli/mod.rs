//! The command line: one file per command. Only this module prints or exits.

mod cache;
mod check;
mod compare;
mod completions;
mod console;
mod emit;
mod evaluate;
mod explore;
mod fit;
mod help;
mod options;
mod report;
mod run;
mod scrape;
mod solve;
mod tools;

use std::ffi::OsString;
use std::process::ExitCode;

use clap::error::{ContextKind, ErrorKind as UsageError};
use clap::{CommandFactory, FromArgMatches, Parser, Subcommand};
use signal_hook::consts::{SIGINT, SIGTERM};

use crate::files::InputFiles;
use shiftadd_spec::{Cancel, ErrorKind, Result};

const EXAMPLES: &str = "Examples:
  shiftadd solve 463334903173 115833725829 695002354689
  shiftadd emit taps.coe --signed --module taps --out taps.v
  shiftadd run suite.csv -s search -s chunk:12 --out results
  shiftadd compare baseline results

Exit status: 0; 1 for a failed design or a regression; 2 for bad input, bad usage or a
missing tool; 130 after Ctrl-C.";

const INTERRUPTED: u8 = 130;

/// Builds, verifies, synthesises and ranks shift-and-add multipliers for very large constants
#[derive(Parser)]
#[command(name = "shiftadd", version, after_help = EXAMPLES)]
struct Cli {
    #[command(subcommand)]
    command: CliCommand,
}

#[derive(Subcommand)]
enum CliCommand {
    Solve(solve::Solve),
    Emit(emit::Emit),
    Evaluate(evaluate::Evaluate),
    Check(check::Check),
    Run(Box<run::RunCommand>),
    Report(report::ReportCommand),
    Compare(compare::Compare),
    Scrape(scrape::Scrape),
    Fit(fit::Fit),
    Explore(explore::Explore),
    Tools(tools::ToolsCommand),
    Cache(cache::CacheCommand),
    Completions(completions::Completions),
}

/// How a command that did its work ends.
#[derive(PartialEq, Eq)]
enum Exit {
    Passed,
    /// A design failed, or got worse.
    Failed,
}

impl Exit {
    fn failed_if(failed: bool) -> Self {
        if failed { Self::Failed } else { Self::Passed }
    }
}

/// The `shiftadd` command. It is public for the binary alone.
pub fn main() -> ExitCode {
    let arguments: Vec<_> = std::env::args_os().map(shield_negative).collect();
    let matches = help::grouped(Cli::command()).try_get_matches_from(&arguments);
    let cli = matches
        .and_then(|matches| Cli::from_arg_matches(&matches))
        .unwrap_or_else(|error| exit_with_usage(&error, &arguments));
    let context = &Context::default();
    let result = execute(cli.command, context);
    if let Err(error) = &result {
        console::say(&format!("error: {error}"));
    }
    ExitCode::from(match result.map_err(|error| error.kind()) {
        _ if context.cancel.is_requested() => INTERRUPTED,
        Ok(Exit::Passed) => 0,
        Ok(Exit::Failed) | Err(ErrorKind::Failed) => 1,
        Err(ErrorKind::Invalid | ErrorKind::OutOfReach) => 2,
        Err(ErrorKind::Interrupted) => INTERRUPTED,
    })
}

fn execute(command: CliCommand, context: &Context) -> Result<Exit> {
    match command {
        CliCommand::Solve(command) => command.execute(context),
        CliCommand::Emit(command) => command.execute(context),
        CliCommand::Evaluate(command) => command.execute(context),
        CliCommand::Check(command) => command.execute(context),
        CliCommand::Run(command) => command.execute(context),
        CliCommand::Report(command) => command.execute(),
        CliCommand::Compare(command) => command.execute(context),
        CliCommand::Scrape(command) => command.execute(),
        CliCommand::Explore(command) => command.execute(context),
        CliCommand::Tools(command) => command.execute(),
        CliCommand::Cache(command) => command.execute(),
        CliCommand::Fit(command) => command.execute(context),
        CliCommand::Completions(command) => command.execute(),
    }
}

/// What lasts as long as one command.
#[derive(Default)]
struct Context {
    cancel: Cancel,
    inputs: InputFiles,
}

impl Context {
    /// From here on the first Ctrl-C asks the work to stop, and the second ends the process.
    fn catch_interrupts(&self) {
        for signal in [SIGINT, SIGTERM] {
            // Without a handler the signal ends the process, which loses no finished work either.
            let _ = signal_hook::flag::register_conditional_shutdown(signal, INTERRUPTED.into(), self.cancel.flag());
            let _ = signal_hook::flag::register(signal, self.cancel.flag());
        }
    }
}

/// Gives `-0x1f` a typographic minus, which clap does not take for a flag.
fn shield_negative(argument: OsString) -> OsString {
    let magnitude = argument.to_str().and_then(|text| text.strip_prefix('-'));
    match magnitude.filter(|rest| rest.starts_with(|c: char| c.is_ascii_digit() || ".'".contains(c))) {
        Some(rest) => format!("\u{2212}{rest}").into(),
        None => argument,
    }
}

fn exit_with_usage(error: &clap::Error, arguments: &[OsString]) -> ! {
    let _ = error.print();
    let root = Cli::command();
    let command = arguments.get(1).and_then(|name| root.find_subcommand(name)).unwrap_or(&root);
    let is_flag = error.get(ContextKind::InvalidArg).is_some_and(|argument| argument.to_string().starts_with('-'));
    if error.kind() == UsageError::UnknownArgument && is_flag {
        let flags: Vec<_> =
            command.get_arguments().filter_map(|flag| Some(format!("--{}", flag.get_long()?))).collect();
        console::say(&format!("Known flags: {} --help", flags.join(" ")));
    } else if error.kind() == UsageError::InvalidSubcommand {
        let commands: Vec<_> = command.get_subcommands().map(clap::Command::get_name).collect();
        console::say(&format!("Known commands: {}", commands.join(" ")));
    }
    std::process::exit(error.exit_code())
}
