//! How each language spells ranges, constants and bundles of wires. In VHDL every word is `unsigned`.

use std::ops::Range;

use clap::ValueEnum;
use num_bigint::BigInt;
use num_traits::One;

use shiftadd_circuit::netlist::Gate;

/// What a module is written in.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, ValueEnum)]
#[non_exhaustive]
pub enum Language {
    /// Verilog-2005
    #[default]
    Verilog,
    /// VHDL-93
    Vhdl,
}

impl Language {
    pub(crate) fn pick<T>(self, verilog: T, vhdl: T) -> T {
        if self == Self::Verilog { verilog } else { vhdl }
    }

    pub(super) fn range(self, Range { start, end }: Range<u64>) -> String {
        self.pick(format!("[{}:{start}]", end - 1), format!("({} downto {start})", end - 1))
    }

    pub(super) fn select(self, name: &str, range: Range<u64>) -> String {
        match (self, range.end - range.start) {
            (Self::Verilog, 1) => format!("{name}[{}]", range.start),
            _ => format!("{name}{}", self.range(range)),
        }
    }

    pub(super) fn constant(self, one: bool, len: u64) -> String {
        match (self, one, len) {
            (Self::Verilog, false, _) => format!("{len}'b0"),
            (Self::Verilog, true, 1) => "1'b1".into(),
            (Self::Verilog, true, _) => self.repeated("1'b1", len),
            (Self::Vhdl, false, _) => format!("to_unsigned(0, {len})"),
            (Self::Vhdl, true, _) => format!("(not to_unsigned(0, {len}))"),
        }
    }

    pub(super) fn repeated(self, bit: &str, len: u64) -> String {
        self.pick(format!("{{{len}{{{bit}}}}}"), format!("unsigned(resize(signed({bit}), {len}))"))
    }

    /// The low `width` bits of a word of `len` bits, which is extended as far as that needs.
    pub(super) fn resized(self, name: &str, (len, signed): (u64, bool), width: u64) -> String {
        let above = match width.saturating_sub(len) {
            0 => None,
            more if signed => Some(self.repeated(&self.select(name, len - 1..len), more)),
            more => Some(self.constant(false, more)),
        };
        self.concatenation(above.into_iter().chain([format!("{name}{}", self.range(0..len.min(width)))]).collect())
    }

    pub(super) fn gate(self, gate: Gate, operands: &[String]) -> String {
        let [not, and, or, xor] = self.pick(["~", "&", "|", "^"], ["not ", "and", "or", "xor"]);
        match (gate, operands) {
            (Gate::Not, _) => format!("{not}{}", operands.concat()),
            (Gate::Carry, [a, b, c]) => format!("({a} {and} {b})\n      {or} (({a} {xor} {b}) {and} {c})"),
            (Gate::Choice, [select, one, zero]) => {
                format!("({select} {and} {one})\n      {or} (({not}{select}) {and} {zero})")
            }
            (Gate::Carry | Gate::All, _) => operands.join(&format!(" {and} ")),
            (Gate::Copy | Gate::Replica | Gate::Any | Gate::Choice, _) => operands.join(&format!(" {or} ")),
            (Gate::Parity, _) => operands.join(&format!(" {xor} ")),
        }
    }

    /// The parts as one expression, the most significant first, on as many lines as that takes.
    pub(super) fn concatenation(self, mut parts: Vec<String>) -> String {
        if parts.len() == 1 {
            return parts.remove(0);
        }
        let lines = |per_line, separator| Vec::from_iter(parts.chunks(per_line).map(|line| line.join(separator)));
        match self {
            Self::Verilog => format!("{{{}}}", lines(6, ", ").join(",\n      ")),
            Self::Vhdl => format!("({})", lines(3, " & ").join("\n      & ")),
        }
    }

    /// The low `width` bits of `value`, in pieces short enough for every tool's scanner.
    pub(super) fn literal(self, value: &BigInt, width: u64, signed: bool) -> String {
        let longest = self.pick(4096, 256);
        let piece = |start: u64, signed: bool| {
            let bits = longest.min(width - start);
            let (digits, places) = ((value >> start) & ((BigInt::one() << bits) - 1), bits as usize);
            match self {
                Self::Verilog => format!("{bits}'{}h{digits:x}", if signed { "s" } else { "" }),
                Self::Vhdl => format!("unsigned'(\"{digits:0places$b}\")"),
            }
        };
        if self == Self::Verilog && width <= longest {
            return piece(0, signed);
        }
        let pieces: Vec<_> = (0..width.div_ceil(longest)).rev().map(|index| piece(index * longest, false)).collect();
        match (self, signed) {
            (Self::Verilog, true) => format!("$signed({{{}}})", pieces.join(",\n      ")),
            (Self::Verilog, false) => format!("$unsigned({{{}}})", pieces.join(",\n      ")),
            (Self::Vhdl, true) => format!("signed(unsigned'({}))", pieces.join("\n      & ")),
            (Self::Vhdl, false) => pieces.join("\n      & "),
        }
    }
}
