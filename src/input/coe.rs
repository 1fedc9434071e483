//! Xilinx coefficient files: `keyword = value;` statements, and comments after a semicolon.

use std::sync::LazyLock;

use num_traits::Signed;
use regex::Regex;

use super::list::{self, Located};
use super::number::{Notation, Number, twos_complement};
use super::text::line_of;
use crate::error::{Error, excerpt};

static DATA: LazyLock<Regex> = LazyLock::new(|| keyword("coefdata|memory_initialization_vector"));
static RADIX: LazyLock<Regex> = LazyLock::new(|| keyword("radix|memory_initialization_radix"));
static WIDTH: LazyLock<Regex> = LazyLock::new(|| keyword("coefficient_width|coeff_width"));

/// The start of a statement, which other statements may precede on its line.
fn keyword(names: &str) -> Regex {
    Regex::new(&format!(r"(?im-u)^(?:[ \t]*\w+ *=[ \w]*;)*[ \t]*(?:{names})\s*=")).expect("valid")
}

struct Statement {
    line: usize,
    value: String,
}

fn statement(text: &str, start: &Regex) -> Option<Statement> {
    let at = start.find(text)?.end();
    // A line that starts with a semicolon and says something is a comment, not the end.
    let is_comment = |line: &str| line.trim().strip_prefix(';').is_some_and(|rest| !rest.is_empty());
    let lines: Vec<_> = text[at..].split('\n').map(|line| if is_comment(line) { "" } else { line }).collect();
    let value = lines.join("\n").split(';').next()?.into();
    Some(Statement { line: line_of(text, at), value })
}

/// `None` where the text is no coefficient file.
pub fn parse(text: &str, fraction_bits: Option<u32>, notes: &mut Vec<String>) -> Option<Located<Vec<Number>>> {
    let data = statement(text, &DATA)?;
    Some(read(text, data, fraction_bits, notes))
}

fn read(text: &str, data: Statement, fraction_bits: Option<u32>, notes: &mut Vec<String>) -> Located<Vec<Number>> {
    let setting = |start: &Regex, allowed: &dyn Fn(&u32) -> bool, rule: &str| {
        let parse = |Statement { line, value }| {
            value
                .trim()
                .parse()
                .ok()
                .filter(allowed)
                .ok_or_else(|| (line, Error::invalid(format!("{rule}, not {}", excerpt(value.trim())))))
        };
        statement(text, start).map(parse).transpose()
    };
    let radix = setting(&RADIX, &|radix| [2, 10, 16].contains(radix), "the radix must be 2, 10 or 16")?;
    let radix = radix.ok_or_else(|| (data.line, Error::invalid("there is no `radix = 2;`, 10 or 16")))?;
    let width = setting(&WIDTH, &|width| (1..=65_537).contains(width), "the width must be 1 to 65537")?;
    // Only decimal coefficients can be real; the others are words that are already scaled.
    let notation = Notation { radix, fraction_bits: fraction_bits.filter(|_| radix == 10) };
    let mut numbers =
        list::parse(&format!("[{}\n]", data.value), notation).map_err(|(line, error)| (data.line + line - 1, error))?;
    match width.filter(|_| radix != 10) {
        Some(width)
            if numbers.iter().any(|number| number.value.bits() > width.into() || number.value.is_negative()) =>
        {
            return Err((data.line, Error::invalid(format!("a coefficient is no word of {width} bits"))));
        }
        Some(width) => {
            numbers.iter_mut().for_each(|number| number.value = twos_complement(number.value.clone(), width.into()))
        }
        None if radix != 10 => notes.push("read as unsigned; add `coefficient_width = N;` for two's complement".into()),
        None => {}
    }
    Ok(numbers)
}
