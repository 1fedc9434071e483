//! How a user holds an input at a value.

use shiftadd_prove::Tie;
use shiftadd_spec::{Error, Result, excerpt};

use crate::input::number::Notation;

pub fn parse_tie(text: &str) -> Result<Tie> {
    let complaint = || {
        Error::invalid(format!("a tie is PORT=VALUE with a value of 0 or more, as in rst_n=1, not {}", excerpt(text)))
    };
    let (port, value) = text.split_once('=').ok_or_else(complaint)?;
    let value = Notation::default().integer(value.trim())?.and_then(|integer| integer.value.to_biguint());
    Ok(Tie { port: port.trim().into(), value: value.ok_or_else(complaint)? })
}
