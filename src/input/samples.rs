//! A file of inputs to evaluate: a line for each step, with a number for each input.

use std::path::Path;

use num_bigint::BigInt;
use shiftadd_spec::{Error, Result, Spec, excerpt};

use super::number::Notation;
use super::text;

/// Each value is one that its input can take.
pub fn parse(text: &str, path: &Path, spec: &Spec) -> Result<Vec<Vec<BigInt>>> {
    let mut steps = Vec::new();
    for (number, line) in text.lines().enumerate() {
        let line = line.split('#').next().unwrap_or_default().trim();
        if !line.is_empty() {
            steps.push(step(line, spec).map_err(|error| error.at(text::place(path, number + 1)))?);
        }
    }
    Ok(steps)
}

fn step(line: &str, spec: &Spec) -> Result<Vec<BigInt>> {
    let fields: Vec<_> =
        if line.contains(',') { line.split(',').map(str::trim).collect() } else { line.split_whitespace().collect() };
    let inputs = spec.port_inputs();
    if fields.len() != inputs.len() {
        return Err(Error::invalid(format!("has {} value(s), for {} input(s)", fields.len(), inputs.len())));
    }
    let mut values = Vec::new();
    for (number, (field, input)) in fields.into_iter().zip(inputs).enumerate() {
        let name = spec.job.input_name(number);
        let integer = Notation::default().integer(field)?;
        let value =
            integer.ok_or_else(|| Error::invalid(format!("{name} is {}, which is no integer", excerpt(field))))?.value;
        let range = input.values(spec.input_max.as_ref());
        if value < range.least || value > range.greatest {
            let [least, greatest] = range.ends().map(|end| excerpt(&end.to_string()));
            return Err(Error::invalid(format!("{name} is {}, and must be {least} to {greatest}", excerpt(field))));
        }
        values.push(value);
    }
    Ok(values)
}
