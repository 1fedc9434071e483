//! Xilinx coefficient files: `keyword = value;` statements, and comments after a semicolon.

use std::sync::LazyLock;

use regex::Regex;

use super::{ambiguity, values, words};
use crate::input::number::{Notation, Number};
use crate::input::text::{Located, fault, pattern};
use shiftadd_spec::excerpt;

const DATA: [&str; 2] = ["coefdata", "memory_initialization_vector"];
const RADIX: [&str; 2] = ["radix", "memory_initialization_radix"];
const WIDTH: [&str; 2] = ["coefficient_width", "coeff_width"];

static HAS_DATA: LazyLock<Regex> =
    LazyLock::new(|| pattern(&format!(r"(?im-u)^(?:[ \t]*\w+ *=[ \w]*;)*[ \t]*(?:{})\s*=", DATA.join("|"))));
static KEYWORD: LazyLock<Regex> = LazyLock::new(|| pattern(r"\A[ \t]*(\w+)\s*="));
static NUMBERS: LazyLock<Regex> =
    LazyLock::new(|| pattern(r"(?i)\A[\s,;]*[+-]?[0-9a-f.]+\s*(?:[,;][\s0-9a-f.,;+-]*)?\z"));

struct CoeStatement {
    line: usize,
    keyword: String,
    value: String,
}

fn statements(mut rest: &str) -> Located<Vec<CoeStatement>> {
    let (mut statements, mut line, mut follows_semicolon) = (Vec::<CoeStatement>::new(), 1, false);
    while !rest.is_empty() {
        let len = if let Some(found) = KEYWORD.captures(rest) {
            let (value, len) = value(&rest[found[0].len()..]);
            statements.push(CoeStatement {
                line: line + found[0].matches('\n').count(),
                keyword: found[1].to_lowercase(),
                value,
            });
            follows_semicolon = true;
            found[0].len() + len
        } else {
            let text = rest.split_inclusive('\n').next().unwrap_or_default();
            let follows_data = statements.last().is_some_and(|it| DATA.contains(&it.keyword.as_str()));
            let is_comment = text.trim().is_empty()
                || text.trim_start().starts_with([';', '#', '%', '/'])
                || text.trim_start().starts_with("--");
            let is_numbers = NUMBERS.is_match(text) && (text.contains([',', ';']) || !follows_semicolon);
            if !is_comment && (is_numbers || follows_data && !follows_semicolon) {
                let cause = "stands outside a statement, since a semicolon ends the list; part its values by commas";
                return fault(line, format!("{} {cause}", excerpt(text.trim())));
            }
            follows_semicolon = false;
            text.len()
        };
        line += rest[..len].matches('\n').count();
        rest = &rest[len..];
    }
    Ok(statements)
}

/// A statement's value, and its length with the semicolon.
fn value(text: &str) -> (String, usize) {
    let (mut value, mut len) = (String::new(), 0);
    for line in text.split_inclusive('\n') {
        // A line that starts with a semicolon and says something is a comment, not the end.
        if len > 0 && line.trim().strip_prefix(';').is_some_and(|rest| !rest.is_empty()) {
            value.push('\n');
        } else if let Some((last, _)) = line.split_once(';') {
            return (value + last, len + last.len() + 1);
        } else {
            value += line;
        }
        len += line.len();
    }
    (value, len)
}

/// `None` where the text is no coefficient file.
pub fn parse(text: &str, notation: Notation, notes: &mut Vec<String>) -> Option<Located<Vec<Number>>> {
    HAS_DATA.is_match(text).then(|| read(&statements(text)?, notation, notes))
}

fn read(statements: &[CoeStatement], notation: Notation, notes: &mut Vec<String>) -> Located<Vec<Number>> {
    let find = |keywords: [&str; 2]| {
        let mut found = statements.iter().filter(|it| keywords.contains(&it.keyword.as_str()));
        match (found.next(), found.next()) {
            (_, Some(second)) => fault(second.line, format!("`{}` stands twice; keep one", keywords[0])),
            (first, None) => Ok(first),
        }
    };
    let setting = |keywords, allowed: &dyn Fn(&u32) -> bool, rule: &str| {
        let parse = |CoeStatement { line, value, .. }: &CoeStatement| {
            let number = value.trim().parse().ok().filter(allowed);
            number.map_or_else(|| fault(*line, format!("{rule}, not {}", excerpt(value.trim()))), Ok)
        };
        find(keywords)?.map(parse).transpose()
    };
    let Some(data) = find(DATA)? else { return fault(1, "a semicolon is missing before `coefdata`") };
    let radix = setting(RADIX, &|radix| [2, 10, 16].contains(radix), "the radix must be 2, 10 or 16")?;
    let Some(radix) = radix.or(notation.radix) else { return fault(data.line, "there is no `radix = 2;`, 10 or 16") };
    let width = setting(WIDTH, &|width| (1..=65_537).contains(width), "the width must be 1 to 65537")?;
    let notation =
        Notation { radix: Some(radix), word_bits: width.filter(|_| radix != 10).or(notation.word_bits), ..notation };
    let items = values::items(&format!("{}{}", "\n".repeat(data.line - 1), data.value), notation)?;
    if radix == 10 {
        ambiguity::check_commas(&items, true, notation)?;
    } else if notation.word_bits.is_none() {
        notes.push("read as unsigned; add `coefficient_width = N;` for two's complement".into());
    }
    words::numbers(&items, notation, &mut Vec::new())
}
