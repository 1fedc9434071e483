//! The language that a text is in, as far as that changes what its numbers mean.

use std::sync::LazyLock;

use regex::Regex;

use crate::input::text::pattern;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Dialect {
    /// A list, or code of no known language.
    Plain,
    /// An argument, a suite's cell or an experiment's key.
    Field,
    Matlab,
    Python,
    /// With C++.
    C,
    Rust,
    Go,
    Java,
    Verilog,
    Vhdl,
}

static MARKS: LazyLock<[(Dialect, Regex); 7]> = LazyLock::new(|| {
    [
        (Dialect::Vhdl, r"(?im)^\s*constant\s+\w+\s*:"),
        (Dialect::Verilog, r"(?m)^\s*(?:localparam|parameter|assign|`define)\s"),
        (Dialect::Rust, r"(?m)^\s*(?:(?:pub(?:\(\w+\))? )?(?:const|static) \w+: |let (?:mut )?\w+(?: =|: ))"),
        (Dialect::Go, r"(?m)^(?:package \w+$|func |var \w+ = \[)"),
        (Dialect::Java, r"(?m)^\s*(?:(?:public|private|protected) (?:static|final|class)|static final) "),
        (Dialect::Python, r"(?m)^def \w+\(.*:"),
        (Dialect::C, r"(?m)^\s*(?:#define\s+\w+[ \t]+[-(0-9]|(?:static|const|unsigned|short|u?int\w*)\s[^=\n]*=)"),
    ]
    .map(|(dialect, mark)| (dialect, pattern(mark)))
});

/// Only lines such as `h = [3, 5]`, which are neither Verilog nor VHDL.
static BARE_ASSIGNMENTS: LazyLock<Regex> = LazyLock::new(|| pattern(r"(?m)\A(?:\s*\w+ *=[^\n;']*$)+\s*\z"));

impl Dialect {
    /// `extension` is in lower case.
    pub fn of(text: &str, extension: &str) -> Self {
        let marked = || MARKS.iter().find(|(_, mark)| mark.is_match(text)).map_or(Self::Plain, |(dialect, _)| *dialect);
        match extension {
            // Verilog includes files with these endings too.
            "h" | "inc" if marked() == Self::Verilog => Self::Verilog,
            "v" | "vh" | "sv" | "svh" | "vhd" | "vhdl" if BARE_ASSIGNMENTS.is_match(text) => Self::Plain,
            "m" => Self::Matlab,
            "py" => Self::Python,
            "c" | "h" | "cc" | "cpp" | "hpp" | "hh" | "cxx" | "hxx" | "inc" | "ino" | "cu" => Self::C,
            "rs" => Self::Rust,
            "go" => Self::Go,
            "java" => Self::Java,
            "v" | "vh" | "sv" | "svh" => Self::Verilog,
            "vhd" | "vhdl" => Self::Vhdl,
            _ => marked(),
        }
    }

    /// Whether spaces never part two elements there, and `^` is no power.
    pub fn is_strict(self) -> bool {
        !matches!(self, Self::Plain | Self::Field | Self::Matlab)
    }
}
