//! Why a tool failed, from its exit status and its log.

/// A tool can fail and still exit 0. Then its log knows why a result is missing.
pub fn with_first_error(cause: String, log: &str) -> String {
    first_error(log).map_or(cause.clone(), |line| format!("{cause}; {}", line.trim()))
}

pub fn cause_of_exit(status: i32, log: &str) -> String {
    let ending = match status {
        137 => "killed by signal 9, perhaps for memory".into(),
        129..=192 => format!("crashed with signal {}", status - 128),
        _ => format!("exit status {status}"),
    };
    let last_words = || log.lines().rev().find(|line| !line.trim().is_empty());
    match first_error(log).or_else(last_words) {
        Some(line) => format!("{} ({ending})", line.trim().chars().take(300).collect::<String>()),
        None => ending,
    }
}

pub fn first_error(log: &str) -> Option<&str> {
    let marks = ["ERROR:", "error:", "syntax error", "Abnormal program termination", "GHDL Bug occurred"];
    // Older GHDL marks its warnings and notes, and not its errors.
    let is_from_ghdl = |line: &str| line.contains(".vhd:") && !line.contains(":warning:") && !line.contains(":note:");
    log.lines()
        .find(|line| marks.iter().any(|mark| line.contains(mark)) || line.starts_with("design") && is_from_ghdl(line))
}
