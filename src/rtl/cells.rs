//! Prints a circuit's cells. Each wire is numbered as the bits of its multiple of x are.

use std::collections::HashMap;
use std::ops::Range;

use serde_json::{Value, json};

use super::text::{Body, concatenation, factor_comment};
use crate::circuit::{Bits, Cell, Circuit, Kind, Source, Sum};
use crate::error::Result;
use crate::template;

const TEMPLATE: &str = include_str!("../../hdl/cells.v.hbs");

struct Printer<'a> {
    circuit: &'a Circuit,
    names: Vec<String>,
}

pub(super) fn body(circuit: &Circuit) -> Result<Body> {
    let printer = Printer { circuit, names: names(&circuit.cells) };
    let cells: Vec<_> = (0..circuit.cells.len()).filter_map(|number| printer.declaration(number)).collect();
    let text = template::render(TEMPLATE, &json!({ "cells": cells, "unread": printer.unread() }))?;
    Ok(Body { text, sources: circuit.outputs.iter().map(|bits| printer.bits(bits)).collect() })
}

/// `n7` is node 7, and `n7_d2` that two cycles later. Where it comes in pieces, they are numbered.
fn names(cells: &[Cell]) -> Vec<String> {
    let key = |cell: &Cell| (cell.label.node, cell.label.delay);
    let (mut pieces, mut named) = (HashMap::<_, u32>::new(), HashMap::<_, u32>::new());
    cells.iter().for_each(|cell| *pieces.entry(key(cell)).or_default() += 1);
    let name = |cell: &Cell| {
        let (node, delay) = key(cell);
        let ordinal = named.entry((node, delay)).and_modify(|ordinal| *ordinal += 1).or_default();
        let delayed = if delay > 0 { format!("_d{delay}") } else { String::new() };
        let piece = if pieces[&(node, delay)] > 1 { format!("_{ordinal}") } else { String::new() };
        format!("n{node}{delayed}{piece}")
    };
    cells.iter().map(name).collect()
}

fn brackets(range: Range<u64>) -> String {
    format!("[{}:{}]", range.end - 1, range.start)
}

impl Printer<'_> {
    /// The number that a cell's lowest bit goes by.
    fn base(&self, cell: usize) -> u64 {
        self.circuit.cells[cell].label.multiple.first.max(0) as u64
    }

    fn select(&self, cell: usize, range: Range<u64>) -> String {
        let (name, base) = (&self.names[cell], self.base(cell));
        match range.end - range.start {
            1 => format!("{name}[{}]", base + range.start),
            _ => format!("{name}{}", brackets(base + range.start..base + range.end)),
        }
    }

    fn bits(&self, bits: &Bits) -> String {
        let parts = bits.runs().iter().rev().map(|run| match (run.source, run.len) {
            (Source::Constant(false), len) => format!("{len}'b0"),
            (Source::Constant(true), 1) => "1'b1".into(),
            (Source::Constant(true), len) => format!("{{{len}{{1'b1}}}}"),
            (Source::Rising(bit), len) | (Source::Repeated(bit), len @ 1) => {
                self.select(bit.cell, bit.index..bit.index + len)
            }
            (Source::Repeated(bit), len) => format!("{{{len}{{{}}}}}", self.select(bit.cell, bit.index..bit.index + 1)),
        });
        concatenation(parts.collect())
    }

    fn total(&self, sum: &Sum) -> String {
        let mut text = String::new();
        for (place, operand) in sum.operands.iter().enumerate() {
            let sign = match (text.is_empty(), operand.negative) {
                (true, false) if place == 0 && sum.subtracts() && operand.bits.is_zero() => continue,
                (true, false) => "",
                (true, true) => "-",
                (false, false) => " + ",
                (false, true) => " - ",
            };
            text = text + sign + &self.bits(&operand.bits);
        }
        text
    }

    /// `None` for the input, which the module declares.
    fn declaration(&self, number: usize) -> Option<Value> {
        let Cell { kind, width, label, .. } = &self.circuit.cells[number];
        let (source, sum, line) = match kind {
            Kind::Input => return None,
            Kind::Sum(sum) => {
                let dropped = (sum.dropped > 0).then(|| brackets(0..sum.dropped));
                (self.total(sum), Some(json!({ "dropped": dropped })), None)
            }
            Kind::Register { bits, cycles } => {
                let (all, moving) = (width * u64::from(*cycles), width * u64::from(cycles - 1));
                let line =
                    || json!({ "all": brackets(0..all), "moving": brackets(0..moving), "last": brackets(moving..all) });
                (self.bits(bits), None, (moving > 0).then(line))
            }
        };
        let carry = if label.ends_in_carry { "; the top bit is a carry" } else { "" };
        Some(json!({
            "name": self.names[number],
            "range": brackets(self.base(number)..self.base(number) + width),
            "comment": format!("{} * x{carry}", factor_comment(&label.multiple.factor)),
            "source": source,
            "sum": sum,
            "line": line,
        }))
    }

    fn unread(&self) -> Option<String> {
        let mut parts = Vec::new();
        for (cell, read) in self.circuit.read_bits().into_iter().enumerate() {
            let starts = [0].into_iter().chain(read.iter().map(|range| range.end));
            let ends = read.iter().map(|range| range.start).chain([self.circuit.cells[cell].width]);
            let gaps = starts.zip(ends).filter(|(start, end)| start < end);
            parts.extend(gaps.map(|(start, end)| self.select(cell, start..end)));
        }
        (!parts.is_empty()).then(|| concatenation(parts))
    }
}
