//! Prints a circuit's cells. Each wire is numbered as the bits of its multiple of x are.

use std::collections::HashMap;
use std::ops::Range;

use serde_json::{Value, json};

use super::interface::Interface;
use super::language::Language;
use super::text::{Body, factor_comment};
use crate::circuit::{Bits, Cell, Circuit, Kind, Source, Sum};
use crate::error::Result;
use crate::template;

const VERILOG: &str = include_str!("../../hdl/cells.v.hbs");
const VHDL: &str = include_str!("../../hdl/cells.vhd.hbs");
const VHDL_SIGNALS: &str = include_str!("../../hdl/signals.vhd.hbs");

struct Printer<'a> {
    circuit: &'a Circuit,
    language: Language,
    names: Vec<String>,
}

pub(super) fn body(circuit: &Circuit, language: Language, interface: Interface) -> Result<Body> {
    let Interface { enable, no_keep, .. } = interface;
    let printer = Printer { circuit, language, names: names(&circuit.cells) };
    let cells: Vec<_> = (0..circuit.cells.len()).filter_map(|number| printer.declaration(number)).collect();
    let data = json!({ "cells": cells, "unread": printer.unread(), "enable": enable, "keep": !no_keep, "edge": vhdl_edge(enable) });
    Ok(Body {
        declarations: template::render(language.pick("", VHDL_SIGNALS), &data)?,
        text: template::render(language.pick(VERILOG, VHDL), &data)?,
        sources: circuit.outputs.iter().map(|bits| printer.bits(bits)).collect(),
    })
}

/// When a register takes its input.
pub(super) fn vhdl_edge(enable: bool) -> &'static str {
    if enable { "rising_edge(clk) and en = '1'" } else { "rising_edge(clk)" }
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

impl Printer<'_> {
    /// The number that a cell's lowest bit goes by.
    fn base(&self, cell: usize) -> u64 {
        self.circuit.cells[cell].label.multiple.first.max(0) as u64
    }

    fn select(&self, cell: usize, range: Range<u64>) -> String {
        self.language.select(&self.names[cell], self.base(cell) + range.start..self.base(cell) + range.end)
    }

    fn bits(&self, bits: &Bits) -> String {
        let parts = bits.runs().iter().rev().map(|run| match (run.source, run.len) {
            (Source::Constant(one), len) => self.language.constant(one, len),
            (Source::Rising(bit), len) | (Source::Repeated(bit), len @ 1) => {
                self.select(bit.cell, bit.index..bit.index + len)
            }
            (Source::Repeated(bit), len) => {
                self.language.repeated(&self.select(bit.cell, bit.index..bit.index + 1), len)
            }
        });
        self.language.concatenation(parts.collect())
    }

    fn total(&self, sum: &Sum) -> String {
        let mut text = String::new();
        for (place, operand) in sum.operands.iter().enumerate() {
            let is_negation = place == 0 && sum.subtracts() && operand.bits.is_zero();
            let sign = match (text.is_empty(), operand.negative) {
                (true, false) if is_negation && self.language == Language::Verilog => continue,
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
        let brackets = |range| self.language.range(range);
        let (source, sum, line) = match kind {
            Kind::Input => return None,
            Kind::Sum(sum) => {
                let ranges = [0..sum.dropped, sum.dropped..sum.dropped + width, 0..sum.dropped + width];
                let [dropped, kept, chain] = ranges.map(|range| (sum.dropped > 0).then(|| brackets(range)));
                (self.total(sum), Some(json!({ "dropped": dropped, "kept": kept, "chain": chain })), None)
            }
            Kind::Register { bits, cycles } => {
                let (all, moving) = (width * u64::from(*cycles), width * u64::from(cycles - 1));
                let line =
                    || json!({ "all": brackets(0..all), "moving": brackets(0..moving), "last": brackets(moving..all) });
                (self.bits(bits), None, (moving > 0).then(line))
            }
        };
        let carry = if label.ends_in_carry { "; the top bit is a carry" } else { "" };
        let about = if label.is_inexact { "about " } else { "" };
        Some(json!({
            "name": self.names[number],
            "range": brackets(self.base(number)..self.base(number) + width),
            "comment": format!("{about}{} * x{carry}", factor_comment(&label.multiple.factor)),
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
        (!parts.is_empty()).then(|| self.language.concatenation(parts))
    }
}
