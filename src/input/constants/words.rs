//! Items to numbers: scaled, taken for two's complement, or joined.

use num_bigint::BigInt;
use num_traits::{One, Signed, Zero};

use super::item::{Item, Lead};
use super::rows;
use crate::input::limits::{MAX_BITS, too_long};
use crate::input::number::{Integer, Notation, Number, malformed, twos_complement};
use crate::input::text::{Located, fault};
use shiftadd_spec::{Error, Result, excerpt};

pub fn numbers(items: &[Item], notation: Notation, notes: &mut Vec<String>) -> Located<Vec<Number>> {
    notation.check_count(items.len()).map_err(|error| (items.last().map_or(1, |item| item.line), error))?;
    if notation.join {
        let in_order: Vec<_> = if notation.least_first { items.iter().rev().cloned().collect() } else { items.into() };
        let joined = joined(&in_order, notation, notes)?;
        if joined.is_negative() {
            notes.push("the joined number is negative, since --word-bits makes its top bit a sign".into());
        }
        let notation = Notation { word_bits: None, ..notation };
        return Ok(vec![number(&Item::computed(joined, 0), notation).map_err(|error| (items[0].line, error))?]);
    }
    let is_unsigned_word = |item: &Item| {
        let is_word =
            items.len() > 1 && item.shape.is_none() && (item.text.contains('"') || item.bare_digits().is_some());
        let integer =
            item.integer(notation).ok().flatten().filter(|it| is_word || item.may_be_signed && it.value.bits() <= 32);
        integer.is_some_and(|Integer { value, written_bits }| written_bits == Some(value.bits()))
    };
    if notation.word_bits.is_none() && items.iter().any(is_unsigned_word) {
        notes.push("the words are read as unsigned; give --word-bits N for two's complement".into());
    }
    let is_against_its_type = |item: &&Item| {
        !item.may_be_signed && item.shape.is_some_and(|shape| !shape.signed) && item.text.starts_with('-')
    };
    if let Some(item) = items.iter().find(is_against_its_type) {
        notes.push(format!("{} is taken as negative, though its type is unsigned", excerpt(&item.text)));
    }
    // A stray word also makes its row too long, and is the better cause to give.
    let numbers = items.iter().map(|item| number(item, notation).map_err(|error| (item.line, error)));
    let numbers = numbers.collect::<Located<Vec<_>>>()?;
    let length = rows::length(items).or_else(|fault| if notation.matrix { Err(fault) } else { Ok(items.len()) })?;
    notes.extend(rows::note(items.len(), length).filter(|_| !notation.matrix));
    let placed = |(place, number): (usize, Number)| Number {
        starts_row: notation.matrix && place.is_multiple_of(length),
        ..number
    };
    Ok(numbers.into_iter().enumerate().map(placed).collect())
}

fn number(item: &Item, notation: Notation) -> Result<Number> {
    let is_scaled = notation.fraction_bits.is_some() && notation.radix() == 10;
    let number = match (item.integer(notation)?, notation.word_bits) {
        // A pattern of bits has its point built in.
        (Some(integer), Some(bits)) if !is_scaled || integer.written_bits.is_some() => {
            Number::exact(word(integer, bits.into())?)
        }
        (Some(integer), _) if is_scaled => Number::exact(integer.value << notation.fraction_bits.unwrap_or(0)),
        (Some(integer), _) => Number::exact(integer.value),
        (None, _) if item.shape.is_some() && notation.fraction_bits.is_some() => {
            return Err(Error::invalid(format!("{} is no integer, and its type is one", excerpt(&item.text))));
        }
        (None, Some(bits)) if !is_scaled => {
            Number::exact(word(Integer { value: notation.real(&item.text)?.value, written_bits: None }, bits.into())?)
        }
        (None, _) => notation.real(&item.text)?,
    };
    if let Some(bits) = notation.word_bits.filter(|&bits| !fits(&number.value, bits.into())) {
        return Err(no_word(&number.value, bits.into()));
    }
    if number.value.bits() > MAX_BITS { Err(too_long()) } else { Ok(number) }
}

fn fits(value: &BigInt, bits: u64) -> bool {
    let above = value >> (bits - 1);
    above.is_zero() || above == -BigInt::one()
}

fn no_word(value: &BigInt, bits: u64) -> Error {
    Error::invalid(format!("{} is no word of {bits} bits", excerpt(&value.to_string())))
}

/// Its digits may repeat the sign beyond the word.
fn word(Integer { value, written_bits }: Integer, bits: u64) -> Result<BigInt> {
    let signed = twos_complement(value.clone(), if value.bits() > bits { written_bits.unwrap_or(bits) } else { bits });
    if fits(&signed, bits) { Ok(signed) } else { Err(no_word(&value, bits)) }
}

/// Most significant first. Each word takes the digits that it is written with, or `word_bits`.
fn joined(items: &[Item], notation: Notation, notes: &mut Vec<String>) -> Located<BigInt> {
    // Groups of digits follow the first one's prefix. In a list with commas, each has its own.
    let is_grouped =
        items[1..].iter().all(|item| item.bare_digits().is_none() || item.shape.is_none() && !item.may_be_signed);
    let is_hex = items[0].text.to_lowercase().starts_with("0x") && is_grouped && !notation.least_first;
    let notation = Notation { radix: notation.radix.or(is_hex.then_some(16)), ..notation };
    let mut words = Vec::new();
    for item in items {
        let integer = Item { shape: None, ..item.clone() }
            .integer(notation)
            .and_then(|it| it.ok_or_else(|| malformed(&item.text)));
        match integer.map_err(|error| (item.line, error))? {
            integer if integer.value.is_negative() => return fault(item.line, "--join takes words without a sign"),
            integer => words.push(integer),
        }
    }
    let all_bits: Option<u64> = words.iter().map(|word| word.written_bits).sum();
    let is_whole_word = |bits: &u64| {
        words.len() == 1
            || all_bits.is_some_and(|all| {
                (*bits..bits + 4).contains(&all) && words.iter().all(|word| word.written_bits < Some(*bits))
            })
    };
    let word_bits = notation.word_bits.map(u64::from);
    let limb_bits = word_bits.filter(|bits| !is_whole_word(bits));
    let (last, widest) = (items.len() - 1, words.iter().map(|word| word.value.bits()).max().unwrap_or(0));
    if let Some(bits) = items[last]
        .shape
        .and_then(|shape| shape.bits)
        .or(words[last].written_bits)
        .filter(|_| word_bits.is_none() && last > 0)
    {
        // Many libraries leave room for carries, as with 51 bits in 64.
        let has_room =
            last > 1 && (bits / 2 + 1..bits.saturating_sub(1)).contains(&widest) && !items[last].text.contains('\'');
        let doubt = format!(
            "the widest word has {widest} bits, and is written as one of {bits}; --word-bits N says how many a limb holds"
        );
        if notation.least_first && (has_room || !bits.is_power_of_two() && !items[last].text.contains('\'')) {
            return fault(items[last].line, doubt);
        }
        notes.extend((has_room && bits > 16).then_some(doubt));
    }
    let mut total = BigInt::ZERO;
    for (place, (item, word)) in items.iter().zip(&words).enumerate() {
        let is_limb = item.bare_digits().is_none() || !matches!(item.lead, Lead::Space | Lead::Line);
        let own_bits = item.shape.and_then(|shape| shape.bits).filter(|_| !item.text.contains('\''));
        let is_level =
            word.written_bits >= words[0].written_bits && word.written_bits == words[words.len() - 1].written_bits;
        total = match (limb_bits.or(own_bits), word.written_bits, item.bare_digits()) {
            (Some(bits), ..) if word.value.bits() > bits => return Err((item.line, no_word(&word.value, bits))),
            (Some(bits), ..) => total << bits,
            _ if place == 0 => total,
            (None, Some(bits), _) if !is_limb || is_level || item.text.contains('\'') => total << bits,
            (None, None, Some(digits)) if (!is_limb || digits.len() == 3) && !notation.least_first => {
                total * BigInt::from(10).pow(digits.len() as u32)
            }
            _ => {
                return fault(
                    item.line,
                    "the words' width is not plain to see; give --word-bits N, or pad each with zeros",
                );
            }
        } + &word.value;
        if total.bits() > MAX_BITS {
            return Err((item.line, too_long()));
        }
    }
    // Limbs have no sign.
    let sign_bits = limb_bits.map(|bits| bits * words.len() as u64).or(word_bits).filter(|_| !notation.least_first);
    match sign_bits {
        Some(bits) => {
            word(Integer { value: total, written_bits: all_bits }, bits).map_err(|error| (items[0].line, error))
        }
        None => Ok(total),
    }
}
