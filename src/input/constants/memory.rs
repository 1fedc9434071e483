//! Files of bare words: TOLL's `.vlc`, what `$readmemh` reads, Xilinx's binary `.mif`, and Intel HEX.

use std::sync::LazyLock;

use regex::Regex;

use super::dialect::Dialect;
use super::item::Item;
use super::set::Set;
use super::{ambiguity, list, values, words};
use crate::input::number::Notation;
use crate::input::text::{Located, fault, pattern};
use shiftadd_spec::excerpt;

static ADDRESS: LazyLock<Regex> = LazyLock::new(|| pattern(r"(?i)\A[ \t]*@([0-9a-f]+)\b"));
static RECORD: LazyLock<Regex> = LazyLock::new(|| pattern(r"(?i)\A:(?:[0-9a-f]{2}){5,}\z"));

fn has_letters(items: &[Item]) -> bool {
    let is_hex = |digits: &str| {
        digits.contains(char::is_alphabetic) && digits.chars().all(|c| c.is_ascii_hexdigit() || c == '_')
    };
    items
        .iter()
        .map(|item| item.text.trim_start_matches(['-', '+']))
        .any(|digits| is_hex(digits) && !ambiguity::is_prefixed_binary(digits))
}

/// TOLL's numbers may be hexadecimal without a prefix.
pub fn parse_vlc(text: &str, notation: Notation, notes: &mut Vec<String>) -> Located<Vec<Set>> {
    let items = values::items(text, notation).unwrap_or_default();
    if notation.radix.is_none() && has_letters(&items) {
        notes.push("numbers without a prefix are read as hexadecimal, since some have letters".into());
        return list::parse_file(text, Dialect::Plain, Notation { radix: Some(16), ..notation }, &[], notes);
    }
    if notation.radix.is_none() && items.iter().any(|item| item.bare_digits().is_some()) {
        notes.push("numbers without a prefix are read as decimal; write 0x for hexadecimal".into());
    }
    list::parse_file(text, Dialect::Plain, notation, &[], notes)
}

/// `usual_radix` is that of the file's kind.
pub fn parse(text: &str, usual_radix: u32, notation: Notation, notes: &mut Vec<String>) -> Located<Vec<Set>> {
    if text.trim_start().starts_with(':') {
        let items = words_of(&intel_hex(text)?, notation, notes)?;
        let numbers = words::numbers(&items, Notation { radix: Some(16), ..notation }, notes)?;
        return Ok(Set::of_part("the data of an Intel HEX file", numbers));
    }
    let (body, addresses) = without_addresses(text);
    let items = values::items(&body, Notation { radix: notation.radix.or(Some(16)), ..notation })?;
    let first = addresses.first().map_or(0, |(_, address)| *address);
    let is_astray = |(line, address): &&(usize, u64)| {
        address.checked_sub(first) != Some(items.partition_point(|item| item.line < *line) as u64)
    };
    if let Some((line, _)) = addresses.iter().find(is_astray) {
        return fault(*line, "this address does not follow the words before it; list every word in order");
    }
    let is_signed_list = items.iter().any(|item| item.text.contains(['-', '.'])) && !has_letters(&items);
    let is_binary = items.iter().all(|item| item.text.chars().all(|c| "01_".contains(c)));
    let radix = match notation.radix {
        Some(radix) => radix,
        None if is_signed_list || usual_radix == 2 && !is_binary => {
            return list::parse_file(text, Dialect::Plain, notation, &[], notes);
        }
        None if usual_radix == 16 && ambiguity::looks_binary(&items) => {
            return fault(items[0].line, "the words may be binary or hexadecimal; give --radix 2, or --radix 16");
        }
        None => usual_radix,
    };
    if notation.radix.is_none() && !has_letters(&items) && items.iter().any(|item| item.bare_digits().is_some()) {
        notes.push(format!(
            "the words are read in radix {radix}, as is usual for this kind of file; --radix changes that"
        ));
    }
    words::numbers(&items, Notation { radix: Some(radix), ..notation }, notes)
        .map(|numbers| Set::of_part("the words of a memory", numbers))
}

/// The text, and each `@address` that started one of its lines.
fn without_addresses(text: &str) -> (String, Vec<(usize, u64)>) {
    let (mut body, mut addresses) = (String::new(), Vec::new());
    for (number, line) in (1..).zip(text.split_inclusive('\n')) {
        let found = ADDRESS.captures(line).and_then(|it| Some((it[0].len(), u64::from_str_radix(&it[1], 16).ok()?)));
        addresses.extend(found.map(|(_, address)| (number, address)));
        body += &line[found.map_or(0, |(len, _)| len)..];
    }
    (body, addresses)
}

/// The data of a record in hexadecimal digits.
struct Record<'a> {
    line: usize,
    address: usize,
    digits: &'a str,
}

/// As Quartus writes a memory: addresses count words, whose most significant byte comes first.
fn words_of(records: &[Record], notation: Notation, notes: &mut Vec<String>) -> Located<Vec<Item>> {
    let is_one_word_each =
        records.len() > 1 && records.iter().enumerate().all(|(place, record)| record.address == place);
    let word_len = notation.word_bits.filter(|_| !is_one_word_each).map(|bits| 2 * bits.div_ceil(8) as usize);
    let mut items = Vec::new();
    for Record { line, address, digits } in records {
        let len = word_len.unwrap_or(digits.len());
        if *address != items.len() || digits.len() % len != 0 {
            let mend = "give --word-bits N if a record holds several words and addresses count them; else save the words as a list";
            return fault(
                *line,
                format!("this record's address or length does not go with the words before it; {mend}"),
            );
        }
        items.extend((0..digits.len()).step_by(len).map(|at| Item::written(digits[at..at + len].into(), *line)));
    }
    match (records, word_len) {
        ([only], None) if only.digits.len() > 2 => notes.push(format!(
            "the record's {} bytes are read as one word; give --word-bits N if they are several",
            only.digits.len() / 2
        )),
        (_, Some(4..)) if items.len() > records.len() => {
            notes.push("each word is read with its most significant byte first".into())
        }
        _ => {}
    }
    Ok(items)
}

fn intel_hex(text: &str) -> Located<Vec<Record<'_>>> {
    let mut items = Vec::new();
    let mut records = (1..).zip(text.lines().map(str::trim)).filter(|(_, record)| !record.is_empty());
    while let Some((line, record)) = records.next() {
        let byte = |at| u8::from_str_radix(&record[at..at + 2], 16).unwrap_or_default();
        let bytes: Vec<_> =
            if RECORD.is_match(record) { (1..record.len()).step_by(2).map(byte).collect() } else { Vec::new() };
        let sum = bytes.iter().fold(0u8, |sum, byte| sum.wrapping_add(*byte));
        match bytes[..] {
            [len, ..] if usize::from(len) + 5 != bytes.len() || sum != 0 => {
                return fault(line, "the record's length or checksum is wrong");
            }
            [1..=255, high, low, 0, ..] => {
                let address = u16::from_be_bytes([high, low]).into();
                items.push(Record { line, address, digits: &record[9..record.len() - 2] });
            }
            [0, _, _, 1, _] => {
                return records
                    .next()
                    .map_or(Ok(items), |(line, _)| fault(line, "there is more after the last record"));
            }
            [2, _, _, 2 | 4, 0, 0, _] => {}
            _ => return fault(line, format!("{} is no Intel HEX record of data", excerpt(record))),
        }
    }
    fault(text.lines().count(), "the last record of Intel HEX is missing; is the file cut off?")
}
