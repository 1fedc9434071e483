//! Constants as people save them. Each kind of file is read by its own rules, and what was taken from it is said.
//!
//! Text becomes `token`s, and `values` makes `item`s of those. A file with names gives `declared` values, and `choice`
//! picks among them. `ambiguity` looks for other readings, and `words` gives the numbers.

mod ambiguity;
mod arithmetic;
mod calls;
mod casts;
mod choice;
mod coe;
mod columns;
mod declared;
mod dialect;
mod fcf;
mod item;
mod keyed;
mod list;
mod literal;
mod memory;
mod mif;
mod names;
mod numpy;
mod octave;
mod program;
mod radio;
mod rows;
mod set;
mod source;
mod statement;
mod table;
mod token;
mod values;
mod words;

pub use list::parse_field;
pub use numpy::{is_numpy, parse as parse_numpy};
pub use set::{Set, listed};
pub use token::ERROR_CELL;

use super::number::Notation;
use super::text::{Located, fault};
use choice::Contents;
use dialect::Dialect;
use shiftadd_spec::Error;

const OTHER_LANGUAGES: &str = "js ts cs kt scala swift jl lua rb pl hs ml zig sol sage gp r tcl f90 erl nim cairo";

/// The sets in a file that is no suite. `extension` is in lower case, and `names` are those that the user picked.
pub fn parse_file(
    text: &str,
    extension: &str,
    notation: Notation,
    names: &[String],
    notes: &mut Vec<String>,
) -> Located<Vec<Set>> {
    let dialect = Dialect::of(text, extension);
    let is_foreign = OTHER_LANGUAGES.split(' ').any(|ending| ending == extension);
    let blame = |(line, error): (usize, Error)| {
        let advice = "Whole sources in this language are not read; copy the declaration into a file of its own";
        (line, if is_foreign { Error::invalid(format!("{error}. {advice}")) } else { error })
    };
    let sets = if let Some(sets) = without_names(text, extension, notation, notes) {
        if names.is_empty() { sets? } else { return fault(1, list::NO_NAMES) }
    } else if let Some(sets) = fcf::parse(text, notation, names, notes) {
        sets?
    } else if let Some(contents) = with_names(text, extension, dialect, notation).map_err(blame)? {
        contents.sets(notation, names, notes).map_err(blame)?
    } else {
        notes.extend(ambiguity::blank_row(text).filter(|_| extension == "csv"));
        list::parse_file(text, dialect, notation, names, notes).map_err(blame)?
    };
    Ok(sets)
}

/// Whether it is a program's source, in which a suite's header or another format's keywords are only text.
pub fn is_source(extension: &str) -> bool {
    Dialect::of("", extension).is_strict()
}

fn without_names(
    text: &str,
    extension: &str,
    notation: Notation,
    notes: &mut Vec<String>,
) -> Option<Located<Vec<Set>>> {
    match extension {
        _ if is_source(extension) => None,
        _ if let Some(numbers) = coe::parse(text, notation, notes) => {
            Some(numbers.map(|it| Set::of_part("the data of a .coe file", it)))
        }
        _ if let Some(numbers) = mif::parse(text, notation, notes) => {
            Some(numbers.map(|it| Set::of_part("the content of a .mif file", it)))
        }
        "vlc" => Some(memory::parse_vlc(text, notation, notes)),
        "mem" | "hex" => Some(memory::parse(text, 16, notation, notes)),
        "mif" => Some(memory::parse(text, 2, notation, notes)),
        _ => None,
    }
}

fn with_names(text: &str, extension: &str, dialect: Dialect, notation: Notation) -> Located<Option<Contents>> {
    match extension {
        "yaml" | "yml" | "grc" => keyed::read(text, notation),
        _ if keyed::is_json(text) && !is_source(extension) => keyed::read(text, notation),
        _ if dialect.is_strict() => program::read(text, dialect, notation),
        _ => radio::read(text, notation).or_else(|| octave::read(text, notation).map(Ok)).transpose(),
    }
}
