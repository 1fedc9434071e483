//! NumPy's `.npy`, and `.npz`, which is a zip archive of those.

use std::io::{Cursor, Read};

use npyz::half::f16;
use npyz::{DType, NpyFile, Order, TypeChar};
use shiftadd_spec::{Error, Result};

use super::choice::Contents;
use super::declared::{Declared, Extent};
use super::dialect::Dialect;
use super::item::Item;
use super::set::Set;
use crate::input::limits::MAX_FILE_BYTES;
use crate::input::number::Notation;

const ARRAY: &[u8] = b"\x93NUMPY";
const ARCHIVE: &[u8] = b"PK\x03\x04";
/// NumPy's own limit.
const LONGEST_HEADER: usize = 10_000;
const MOST_ARRAYS: usize = 1000;

pub fn is_numpy(bytes: &[u8], extension: &str) -> bool {
    bytes.starts_with(ARRAY) || bytes.starts_with(ARCHIVE) && extension == "npz" || ["npy", "npz"].contains(&extension)
}

pub fn parse(bytes: &[u8], notation: Notation, names: &[String], notes: &mut Vec<String>) -> Result<Vec<Set>> {
    let declared = |name: &str, values: Result<Vec<Item>>| {
        let form = if values.as_ref().is_ok_and(|items| items.len() == 1) { Extent::Single } else { Extent::Array };
        Declared::new(
            name,
            1,
            form,
            values.map_err(|error| (1, error.at(format!("the array `{}`", name.escape_debug())))),
        )
    };
    let mut arrays = Vec::new();
    if bytes.starts_with(ARCHIVE) {
        let unreadable = |error| Error::invalid(format!("the archive can't be read: {error}"));
        let mut archive = zip::ZipArchive::new(Cursor::new(bytes)).map_err(unreadable)?;
        if archive.len() > MOST_ARRAYS {
            return Err(Error::invalid(format!("the archive has more than the limit of {MOST_ARRAYS} arrays")));
        }
        for number in 0..archive.len() {
            let (mut file, mut content) = (archive.by_index(number).map_err(unreadable)?, Vec::new());
            let name = String::from_utf8_lossy(file.name_raw()).trim_end_matches(".npy").to_string();
            // An array that is longer than this has too many values, which its header tells.
            let read = (&mut file).take(MAX_FILE_BYTES / 64).read_to_end(&mut content).map_err(Error::invalid);
            arrays.push(declared(&name, read.and_then(|_| items(&content, notation))));
        }
    } else {
        arrays.push(Declared::new("array", 1, Extent::Array, Ok(items(bytes, notation)?)));
    }
    if names.is_empty() && arrays.len() > 1 {
        let names = super::listed(arrays.iter().map(|array| array.name.as_str()));
        return Err(Error::invalid(format!("there are several arrays: {names}; choose with --name, which repeats")));
    }
    // The values are exact, so no rule about how people write numbers applies.
    let contents = Contents { dialect: Dialect::Python, ..Contents::of_data(arrays, false) };
    contents.sets(Notation { radix: None, ..notation }, names, notes).map_err(|(_, error)| error)
}

/// Row by row.
fn items(bytes: &[u8], notation: Notation) -> Result<Vec<Item>> {
    let unreadable =
        |error: std::io::Error| Error::invalid(format!("this is no NumPy array, or it is cut off: {error}"));
    let length_bytes = bytes.get(8..if bytes.get(6) == Some(&1) { 10 } else { 12 }).unwrap_or_default();
    if !bytes.starts_with(ARRAY)
        || length_bytes.iter().rev().fold(0, |length, &byte| length << 8 | usize::from(byte)) > LONGEST_HEADER
    {
        return Err(Error::invalid("this is no NumPy array; `numpy.save` writes one"));
    }
    let file = NpyFile::new(bytes).map_err(unreadable)?;
    let (shape, order) = (file.shape().to_vec(), file.order());
    let count = shape.iter().fold(1usize, |count, &length| count.saturating_mul(length as usize));
    notation.check_count(count)?;
    let columns = match shape[..] {
        [] | [_] => count,
        [_, columns] => columns as usize,
        _ if shape.contains(&(count as u64)) && !notation.matrix => count,
        _ => {
            return Err(Error::invalid(format!(
                "the array has {} dimensions; reshape it to rows and columns",
                shape.len()
            )));
        }
    };
    let stored = texts(file)
        .ok_or_else(|| Error::invalid("the array holds neither integers nor reals; convert it, as by `.astype(int)`"))?
        .map_err(unreadable)?;
    let place = |it: usize| if order == Order::Fortran { it % columns * (count / columns) + it / columns } else { it };
    Ok(Item::in_rows((0..count).map(|it| Item::written(stored[place(it)].clone(), 1)).collect(), columns))
}

/// Each value in exact decimal digits.
fn texts(file: NpyFile<&[u8]>) -> Option<std::io::Result<Vec<String>>> {
    fn read<T: npyz::Deserialize>(file: NpyFile<&[u8]>, text: impl Fn(T) -> String) -> std::io::Result<Vec<String>> {
        Ok(file.into_vec()?.into_iter().map(text).collect())
    }
    fn integers<T: npyz::Deserialize + ToString>(file: NpyFile<&[u8]>) -> std::io::Result<Vec<String>> {
        read(file, |value: T| value.to_string())
    }
    // No float has more places than this.
    let real = |value: f64| format!("{value:.1074}").trim_end_matches('0').trim_end_matches('.').to_string();
    let DType::Plain(kind) = file.dtype() else { return None };
    Some(match (kind.type_char(), kind.size_field()) {
        (TypeChar::Bool, 1) => read(file, |value: bool| u8::from(value).to_string()),
        (TypeChar::Int, 1) => integers::<i8>(file),
        (TypeChar::Int, 2) => integers::<i16>(file),
        (TypeChar::Int, 4) => integers::<i32>(file),
        (TypeChar::Int, 8) => integers::<i64>(file),
        (TypeChar::Uint, 1) => integers::<u8>(file),
        (TypeChar::Uint, 2) => integers::<u16>(file),
        (TypeChar::Uint, 4) => integers::<u32>(file),
        (TypeChar::Uint, 8) => integers::<u64>(file),
        (TypeChar::Float, 2) => read(file, |value: f16| real(value.into())),
        (TypeChar::Float, 4) => read(file, |value: f32| real(value.into())),
        (TypeChar::Float, 8) => read(file, real),
        _ => return None,
    })
}
