//! Intel's memory initialization files.

use std::collections::{BTreeMap, HashMap};
use std::sync::LazyLock;

use regex::{Captures, Regex};

use super::item::Item;
use super::words;
use crate::input::limits::MAX_CONSTANTS;
use crate::input::number::{Notation, Number};
use crate::input::text::{Located, fault, line_of, pattern};
use shiftadd_spec::excerpt;

static COMMENT: LazyLock<Regex> = LazyLock::new(|| pattern(r"--.*|%[^%]*%"));
static KEYWORD: LazyLock<Regex> = LazyLock::new(|| pattern(r"(?i)\bCONTENT\b"));
static CONTENT: LazyLock<Regex> = LazyLock::new(|| pattern(r"(?i)\bCONTENT\s+BEGIN\b"));
static ENTRY: LazyLock<Regex> =
    LazyLock::new(|| pattern(r"\A(?:(\w+)|\[\s*(\w+)\s*\.\.\s*(\w+)\s*\])\s*:([\w\s+-]+)\z"));

struct MifHeader {
    depth: usize,
    width: u64,
    address_radix: u32,
    data_radix: u32,
}

/// Each statement that is not empty, with its line.
fn statements(text: &str, first_line: usize) -> impl Iterator<Item = (usize, &str)> {
    let located = text.split(';').scan(first_line, |line, statement| {
        let start = *line + statement[..statement.len() - statement.trim_start().len()].matches('\n').count();
        *line += statement.matches('\n').count();
        Some((start, statement.trim()))
    });
    located.filter(|(_, statement)| !statement.is_empty())
}

/// `None` where the text is no such file.
pub fn parse(text: &str, notation: Notation, notes: &mut Vec<String>) -> Option<Located<Vec<Number>>> {
    KEYWORD.find(text)?;
    let text =
        COMMENT.replace_all(text, |comment: &Captures| format!(" {}", "\n".repeat(comment[0].matches('\n').count())));
    let content = CONTENT.find(&text)?;
    let line = line_of(&text, content.end());
    Some(header(&text[..content.start()], line).and_then(|header| {
        let notation = Notation { radix: Some(header.data_radix), fraction_bits: None, ..notation };
        words::numbers(&entries(&text[content.end()..], line, &header, notation)?, notation, notes)
    }))
}

fn header(text: &str, last_line: usize) -> Located<MifHeader> {
    let mut settings = HashMap::new();
    for (line, statement) in statements(text, 1) {
        let upper = statement.to_uppercase();
        let (key, value) = upper.split_once('=').map_or(("", ""), |(key, value)| (key.trim(), value.trim()));
        let value = match (key, value) {
            ("DEPTH" | "WIDTH", _) => value.parse().ok().filter(|&number| number > 0),
            ("ADDRESS_RADIX" | "DATA_RADIX", "BIN") => Some(2),
            ("ADDRESS_RADIX" | "DATA_RADIX", "OCT") => Some(8),
            ("ADDRESS_RADIX" | "DATA_RADIX", "DEC" | "UNS") => Some(10),
            ("ADDRESS_RADIX" | "DATA_RADIX", "HEX") => Some(16),
            _ => None,
        };
        if value.is_none_or(|value: u32| settings.insert(key.to_string(), value).is_some()) {
            return fault(line, format!("{} is no WIDTH, DEPTH or radix, or stands twice", excerpt(statement)));
        }
    }
    let radix = |key| settings.get(key).copied().unwrap_or(16);
    match (settings.get("DEPTH").map(|&depth| depth as usize), settings.get("WIDTH")) {
        (Some(depth @ ..=MAX_CONSTANTS), Some(&width)) => Ok(MifHeader {
            depth,
            width: width.into(),
            address_radix: radix("ADDRESS_RADIX"),
            data_radix: radix("DATA_RADIX"),
        }),
        _ => fault(
            last_line,
            format!("a WIDTH, and a DEPTH up to the limit of {MAX_CONSTANTS} constants, must come first"),
        ),
    }
}

/// A later entry replaces an earlier one, as after `[0..255] : 0;`.
fn entries(text: &str, first_line: usize, header: &MifHeader, notation: Notation) -> Located<Vec<Item>> {
    let mut entries: Vec<_> = statements(text, first_line).collect();
    let last_line = match entries.pop() {
        Some((line, end)) if end.eq_ignore_ascii_case("end") => line,
        last => {
            return fault(last.map_or(first_line, |(line, _)| line), "there is no `END;` here; is the file cut off?");
        }
    };
    let mut memory = BTreeMap::new();
    for (line, entry) in entries.into_iter().rev() {
        let complain = |cause: &str| fault(line, format!("{} {cause}", excerpt(entry)));
        let Some(parts) = ENTRY.captures(entry) else { return complain("is no `address : value;`") };
        let address = |place| usize::from_str_radix(parts.get(place)?.as_str(), header.address_radix).ok();
        let words: Vec<_> = parts[4].split_whitespace().map(|word| Item::written(word.into(), line)).collect();
        let range = address(1)
            .map(|first| (first, first.saturating_add(words.len().saturating_sub(1))))
            .or(address(2).zip(address(3)));
        let Some((first, last)) =
            range.filter(|&(first, last)| first <= last && last < header.depth && words.len() <= last - first + 1)
        else {
            return complain("has an address that is no number, or lies beyond the DEPTH");
        };
        if !words
            .iter()
            .all(|word| word.integer(notation).is_ok_and(|it| it.is_some_and(|it| it.value.bits() <= header.width)))
        {
            return complain(&format!(
                "has a value that is no word of {} bits in radix {}",
                header.width, header.data_radix
            ));
        }
        (first..=last)
            .zip(words.iter().cycle())
            .for_each(|(address, word)| _ = memory.entry(address).or_insert_with(|| word.clone()));
    }
    match (0..header.depth).find(|address| !memory.contains_key(address)) {
        Some(address) => {
            fault(last_line, format!("there is no word at address {address}; give it one, or lower the DEPTH"))
        }
        None => Ok(memory.into_values().collect()),
    }
}
