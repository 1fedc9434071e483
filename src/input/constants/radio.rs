//! The filter files of software radios: GNU Radio's, and the `.ftr` of Analog Devices' transceivers.

use std::sync::LazyLock;

use regex::Regex;

use super::choice::Contents;
use super::declared::{Declared, Extent};
use super::item::Item;
use super::table;
use crate::input::number::Notation;
use crate::input::text::{Located, fault, pattern};

static GNU_RADIO: LazyLock<Regex> = LazyLock::new(|| pattern(r"(?m)^restype,(?:fir|iir)\s*$"));
static TRANSCEIVER: LazyLock<Regex> = LazyLock::new(|| pattern(r"(?m)^[TR]X [0-9] GAIN "));
static SETTING: LazyLock<Regex> = LazyLock::new(|| pattern(r"\A(?:R|BW)?[TR]X\s"));

/// `None` where the text is no such file.
pub fn read(text: &str, notation: Notation) -> Option<Located<Contents>> {
    if GNU_RADIO.is_match(text) {
        return Some(gnu_radio(text, notation));
    }
    TRANSCEIVER.is_match(text).then(|| transceiver(text, notation))
}

/// Each row is a key and its values. The taps are `taps`, or `b` and `a`.
fn gnu_radio(text: &str, notation: Notation) -> Located<Contents> {
    let mut declared = Vec::from_iter(table::rows(text, Some(b',')).iter().map(|row| row.declared(notation)));
    declared
        .iter_mut()
        .filter(|it| !["taps", "b", "a"].contains(&it.name.as_str()))
        .for_each(|it| it.form = Extent::Other);
    let find = |name: &str| declared.iter().find(|it| it.name == name && it.fault.is_none());
    if let Some((count, taps)) = find("ntaps").zip(find("taps"))
        && count.items.first().is_some_and(|count| count.text != taps.items.len().to_string())
    {
        return fault(
            taps.line,
            format!("there are {} taps, and `ntaps` says otherwise; is the file cut off?", taps.items.len()),
        );
    }
    Ok(Contents::of_data(declared, true))
}

/// Below the settings, a row has the transmitter's tap and the receiver's, or one for both.
fn transceiver(text: &str, notation: Notation) -> Located<Contents> {
    let mut columns: [Vec<Item>; 2] = Default::default();
    for row in table::rows(text, Some(b',')).iter().filter(|row| !SETTING.is_match(&row.cells[0])) {
        if row.cells.len() > 2 {
            return fault(row.line, "a row of an .ftr file has one tap or two");
        }
        columns[0].push(row.item(0, notation)?);
        columns[1].push(row.item(row.cells.len() - 1, notation)?);
    }
    let are_same = Item::are_same(&columns[0], &columns[1]);
    let line = columns[0].first().map_or(1, |item| item.line);
    let [transmit, receive] = columns;
    let declared = vec![
        Declared::new("tx", line, Extent::Array, Ok(transmit)),
        Declared { is_used: are_same, ..Declared::new("rx", line, Extent::Array, Ok(receive)) },
    ];
    Ok(Contents { unnamed: Some("its gains and rates"), ..Contents::of_data(declared, true) })
}
