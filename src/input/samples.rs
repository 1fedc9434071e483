//! A file of inputs to evaluate: a line for each step, with a number for each input.

use std::path::Path;

use num_bigint::BigInt;
use shiftadd_spec::{Error, Result, Spec, excerpt};

use super::constants::ERROR_CELL;
use super::number::Notation;
use super::text;

/// Each value is one that its input can take.
pub fn parse(text: &str, path: &Path, spec: &Spec) -> Result<Vec<Vec<BigInt>>> {
    let mut steps = Vec::new();
    for (number, line) in text.lines().enumerate() {
        let comment = line.match_indices('#').map(|(at, _)| at).find(|&at| is_comment(line, at));
        let line = line[..comment.unwrap_or(line.len())].trim();
        if !line.is_empty() {
            steps.push(step(line, spec).map_err(|error| error.at(text::place(path, number + 1)))?);
        }
    }
    Ok(steps)
}

/// Neither `#N/A` nor VHDL's `16#FF#` starts one.
fn is_comment(line: &str, at: usize) -> bool {
    !ERROR_CELL.is_match(&line[at..]) && !line[..at].ends_with(|c: char| c.is_ascii_alphanumeric())
}

/// NumPy writes an integer as `1.200000000000000000e+01`.
fn integer(field: &str) -> Option<BigInt> {
    let field = field.strip_prefix('"').and_then(|rest| rest.strip_suffix('"')).unwrap_or(field);
    match Notation::default().integer(field).ok()? {
        Some(integer) => Some(integer.value),
        None => Some(Notation::default().real(field).ok()?.value),
    }
}

fn step(line: &str, spec: &Spec) -> Result<Vec<BigInt>> {
    let fields: Vec<_> = match [';', ','].into_iter().find(|&separator| line.contains(separator)) {
        Some(separator) => line.split(separator).map(str::trim).collect(),
        None => line.split_whitespace().collect(),
    };
    let inputs = spec.port_inputs();
    if fields.len() != inputs.len() {
        return Err(Error::invalid(format!("has {} value(s), for {} input(s)", fields.len(), inputs.len())));
    }
    let mut values = Vec::new();
    for (number, (field, input)) in fields.into_iter().zip(inputs).enumerate() {
        let name = spec.job.input_name(number);
        let value = integer(field)
            .ok_or_else(|| Error::invalid(format!("{name} is {}, which is no integer", excerpt(field))))?;
        let range = input.values(spec.input_max.as_ref());
        if value < range.least || value > range.greatest {
            let [least, greatest] = range.ends().map(|end| excerpt(&end.to_string()));
            return Err(Error::invalid(format!("{name} is {}, and must be {least} to {greatest}", excerpt(field))));
        }
        values.push(value);
    }
    Ok(values)
}
