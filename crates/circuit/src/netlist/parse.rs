//! Reads the text that a circuit prints as.

use std::collections::VecDeque;
use std::str::FromStr;
use std::sync::Arc;

use num_bigint::BigInt;
use shiftadd_spec::{Error, Form, InputFormat, Interval, Result, excerpt};

use super::bits::{Bit, Bits, Run, Source};
use super::cell::{Cell, DspProduct, Kind, Operand, Sum};
use super::circuit::{Cells, Circuit};
use super::print::{GATES, usual_aim};
use super::value::{BitField, Label, Value};

/// Those of one line that are not read yet.
struct LineWords<'a>(VecDeque<&'a str>);

impl FromStr for Circuit {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let mut circuit = Cells::default().finish(&[], Vec::new(), Vec::new());
        for (number, line) in (1..).zip(text.lines()).filter(|(_, line)| !line.trim().is_empty()) {
            let spaced = line.replace(';', " ; ");
            let mut words = LineWords(spaced.split_whitespace().collect());
            if words.line(&mut circuit).is_none() || !words.0.is_empty() {
                let place = words.0.front().map_or("at its end".into(), |word| format!("at {}", excerpt(word)));
                return Err(Error::invalid(format!("line {number} is no cell or output, {place}")));
            }
        }
        circuit.checked().map_err(Error::invalid)
    }
}

impl LineWords<'_> {
    /// Takes the next word only if it can be read.
    fn word<T>(&mut self, read: impl Fn(&str) -> Option<T>) -> Option<T> {
        read(self.0.front()?).inspect(|_| _ = self.0.pop_front())
    }

    fn takes(&mut self, wanted: &str) -> bool {
        self.word(|word| (word == wanted).then_some(())).is_some()
    }

    fn number<T: FromStr>(&mut self) -> Option<T> {
        self.word(|word| word.parse().ok())
    }

    fn all<T>(&mut self, read: impl Fn(&str) -> Option<T>) -> Vec<T> {
        std::iter::from_fn(|| self.word(&read)).collect()
    }

    fn line(&mut self, circuit: &mut Circuit) -> Option<()> {
        let number = circuit.cells.len();
        if self.takes("output") {
            return self.output(circuit);
        }
        (self.takes(&format!("c{number}")) && self.takes("=")).then_some(())?;
        if number == circuit.inputs.len() && self.takes("input") {
            circuit.inputs.push(self.word(format)?);
            circuit.cells = Cells::of_inputs(&circuit.inputs).0;
        } else {
            circuit.cells.push(self.cell(number)?);
        }
        Some(())
    }

    fn output(&mut self, circuit: &mut Circuit) -> Option<()> {
        circuit.outputs.push(self.word(bits)?);
        let mut offset = Interval::default();
        while self.takes(";") {
            match () {
                () if self.takes("stage") => circuit.last_stage = self.number()?,
                () if self.takes("offset") => offset = self.word(interval)?,
                () => return None,
            }
        }
        circuit.offsets.push(offset);
        Some(())
    }

    fn cell(&mut self, number: usize) -> Option<Cell> {
        let (mut kind, mut width) = self.kind()?;
        let (mut stage, mut value, mut toward) = (0, Value::Opaque, None);
        let (mut node, mut delay, mut output) = (number, 0, None);
        while self.takes(";") {
            match &mut kind {
                Kind::Sum(sum) if self.takes("drop") => {
                    sum.dropped = self.number()?;
                    width = width.checked_sub(sum.dropped)?;
                }
                _ if self.takes("stage") => stage = self.number()?,
                _ if self.takes("toward") => toward = Some(self.word(field)?),
                _ if self.takes("node") => node = self.number()?,
                _ if self.takes("age") => delay = self.number()?,
                _ if self.takes("for") => output = Some(self.number()?),
                _ => value = Some(self.value()?).filter(|value| *value != Value::Opaque)?,
            }
        }
        let toward = toward.unwrap_or_else(|| usual_aim(&value, width));
        Some(Cell { kind, width, stage, value, label: Label { node, delay, toward, output, note: None } })
    }

    /// With its width, before any bits are dropped.
    fn kind(&mut self) -> Option<(Kind, u64)> {
        if self.takes("sum") {
            let (mut operands, mut negative) = (Vec::new(), false);
            while operands.is_empty() || negative || self.takes("+") {
                operands.push(Operand { bits: self.word(bits)?, negative, value: self.value()? });
                negative = self.takes("-");
            }
            let width = operands[0].bits.len();
            (2..=3).contains(&operands.len()).then_some((Kind::Sum(Sum { operands, dropped: 0 }), width))
        } else if self.takes("table") {
            let address = self.word(bits)?;
            let columns = self.all(|word| u64::from_str_radix(word.strip_prefix("0x")?, 16).ok());
            let width = columns.len() as u64;
            Some((Kind::Table { address, columns }, width))
        } else if self.takes("dsp") {
            let (signed, operand) = (self.takes("signed"), self.word(bits)?);
            let factor = self.takes("*").then(|| self.number())??;
            let addend = self.takes("+").then(|| self.word(bits))??;
            let width = addend.len();
            Some((Kind::Dsp(DspProduct { bits: operand, signed, factor, addend }), width))
        } else if self.takes("history") {
            self.word(bits).map(|bits| (Kind::History(bits.clone()), bits.len()))
        } else if self.takes("delay") {
            let (bits, cycles) = (self.word(bits)?, self.number()?);
            let width = bits.len();
            Some((Kind::Register { bits, cycles }, width))
        } else {
            let gate = self.word(|word| Some(GATES.iter().find(|(name, _)| *name == word)?.1))?;
            let operands = self.all(bits);
            let width = operands.first()?.len();
            Some((Kind::Gates { gate, operands }, width))
        }
    }

    fn value(&mut self) -> Option<Value> {
        if self.takes("is") {
            return self.word(field).map(Value::Exact);
        }
        if !self.takes("near") {
            return Some(Value::Opaque);
        }
        let field = self.word(field)?;
        self.takes("by").then_some(())?;
        Some(Value::Within(field, Arc::new(self.word(interval)?)))
    }
}

fn small(text: &str) -> Option<u64> {
    text.parse::<u32>().ok().map(u64::from)
}

fn format(text: &str) -> Option<InputFormat> {
    InputFormat::new(text.strip_prefix(['s', 'u'])?.parse().ok()?, text.starts_with('s')).ok()
}

fn interval(text: &str) -> Option<Interval> {
    let (least, greatest) = text.split_once("..")?;
    Some(Interval::new(least.parse::<BigInt>().ok()?, greatest.parse::<BigInt>().ok()?))
}

fn bits(text: &str) -> Option<Bits> {
    let runs = text.strip_prefix('{')?.strip_suffix('}')?.rsplit_terminator(',');
    runs.map(run).collect::<Option<Vec<_>>>().map(Bits::from)
}

fn run(text: &str) -> Option<Run> {
    let (text, times) =
        text.split_once('*').map_or(Some((text, None)), |(bit, times)| Some((bit, Some(small(times)?))))?;
    let Some((cell, range)) = text.strip_prefix('c').and_then(|rest| rest.strip_suffix(']')?.split_once('[')) else {
        let one = ["0", "1"].contains(&text).then_some(text == "1")?;
        return Some(Run { source: Source::Constant(one), len: times.unwrap_or(1) });
    };
    let (high, low) = range.split_once(':').unwrap_or((range, range));
    let (bit, len) = (Bit { cell: cell.parse().ok()?, index: small(low)? }, small(high)?.checked_sub(small(low)?)? + 1);
    match times {
        None => Some(Run { source: Source::Rising(bit), len }),
        Some(times) => (len == 1).then_some(Run { source: Source::Repeated(bit), len: times }),
    }
}

fn field(text: &str) -> Option<BitField> {
    let (form, range) = text.strip_prefix('(')?.strip_suffix(']')?.split_once(")[")?;
    let (high, low) = range.split_once(':')?;
    let [high, low] = [high.parse::<i32>().ok()?, low.parse().ok()?].map(i64::from);
    let (form, slice) = match form.split_once('@') {
        Some((form, slice)) => {
            let (low, rest) = slice.split_at(slice.find(['s', 'u'])?);
            (form, Some((low.parse().ok()?, format(rest)?)))
        }
        None => (form, None),
    };
    (low <= high + 1).then_some(BitField { form: Arc::new(Form::parse(form)?), slice, bits: low..high + 1 })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_fault_names_its_place() {
        let cases = [
            ("c0 = input u4\nc2 = not {c0[0]}", "line 2 is no cell or output, at `c2`"),
            ("c0 = input u4\nc1 = sum {c0[0]} + {c0[1:2]}", "line 2 is no cell or output, at `{c0[1:2]}`"),
            ("c0 = input u4\nc1 = not {c0[0]}; colour red", "line 2 is no cell or output, at `colour`"),
            ("c0 = input u4\nc1 = sum {c0[0]} + {c0[1:0]}", "cell 1 does not fit the bits that it reads"),
            ("c0 = input u4\noutput {c0[4:0]}", "an output reads bits that no cell makes"),
            ("", "there is no input"),
        ];
        for (text, complaint) in cases {
            assert_eq!(text.parse::<Circuit>().unwrap_err().to_string(), complaint);
        }
    }
}
