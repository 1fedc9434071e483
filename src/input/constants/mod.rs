//! Constants as people save them. A reader accounts for every token, and refuses what it can't.
//!
//! Text becomes `token`s, and `values` makes `item`s of those. `source` finds them in a program, and
//! `columns` in a table. `doubts` looks for other readings, and `words` gives the numbers.

mod arithmetic;
mod calls;
mod coe;
mod columns;
mod dialect;
mod doubts;
mod fcf;
mod item;
mod list;
mod memory;
mod mif;
mod source;
mod statement;
mod token;
mod values;
mod words;

pub use list::{Set, parse_field};

use super::number::Notation;
use super::text::Located;
use dialect::Dialect;

/// The sets in a file that is no suite. `extension` is in lower case.
pub fn parse_file(text: &str, extension: &str, notation: Notation, notes: &mut Vec<String>) -> Located<Vec<Set>> {
    if let Some(numbers) = coe::parse(text, notation, notes).or_else(|| mif::parse(text, notation, notes)) {
        return numbers.map(Set::only);
    }
    fcf::parse(text, notation, notes).unwrap_or_else(|| match extension {
        "vlc" => memory::parse_vlc(text, notation, notes),
        "mem" | "hex" => memory::parse(text, 16, notation, notes),
        "mif" => memory::parse(text, 2, notation, notes),
        _ => list::parse_file(text, Dialect::of(text, extension), notation, notes),
    })
}
