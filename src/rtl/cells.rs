//! Prints a circuit's cells. Each wire is numbered as the bits of its value are.

use std::collections::HashMap;
use std::ops::Range;

use num_bigint::{BigInt, Sign};
use serde_json::{Value, json};

use super::language::Language;
use super::state::{self, StateRegisters};
use super::text::{Body, form_comment, step_name};
use crate::template::Template;
use shiftadd_circuit::netlist::{Bits, Cell, Circuit, DspProduct, Kind, Source, Sum};
use shiftadd_spec::{Interface, Result, Spec};

static VERILOG: Template = Template::new(include_str!("../../hdl/cells.v.hbs"));
static VHDL: Template = Template::new(include_str!("../../hdl/cells.vhd.hbs"));
static VHDL_SIGNALS: Template = Template::new(include_str!("../../hdl/signals.vhd.hbs"));

/// Yosys gives a carry chain only to wider sums.
const WIDEST_SUM_IN_LUTS: u64 = 4;

struct Printer<'a> {
    circuit: &'a Circuit,
    spec: &'a Spec,
    language: Language,
    names: Vec<String>,
    has_logic: bool,
}

pub(super) fn body(circuit: &Circuit, language: Language, spec: &Spec) -> Result<Body> {
    let Interface { enable, no_keep, .. } = spec.interface;
    let printer =
        Printer { circuit, spec, language, names: names(&circuit.cells), has_logic: circuit.logic_bits() > 0 };
    let cells: Vec<_> = (0..circuit.cells.len()).filter_map(|number| printer.declaration(number)).collect();
    let data = json!({ "cells": cells, "steps": printer.steps(), "unread": printer.unread(), "enable": enable, "keep": !no_keep, "has_primitives": circuit.has_ternary_adders(), "edge": vhdl_edge(enable) });
    Ok(Body {
        declarations: language
            .pick(None, Some(&VHDL_SIGNALS))
            .map_or(Ok(String::new()), |signals| signals.render(&data))?,
        text: language.pick(&VERILOG, &VHDL).render(&data)?,
        sources: circuit.outputs.iter().map(|bits| printer.bits(bits)).collect(),
    })
}

/// When a register takes its input.
pub(super) fn vhdl_edge(enable: bool) -> &'static str {
    if enable { "rising_edge(clk) and en = '1'" } else { "rising_edge(clk)" }
}

/// `n7` is node 7, and `n7_d2` that two cycles later. Where it comes in pieces, they are numbered.
/// `y0_sum` is what the gates of an output start from.
fn names(cells: &[Cell]) -> Vec<String> {
    let key = |cell: &Cell| {
        (cell.label.output.map_or_else(|| format!("n{}", cell.label.node), |it| format!("y{it}_sum")), cell.label.delay)
    };
    let (mut pieces, mut named) = (HashMap::<_, u32>::new(), HashMap::<_, u32>::new());
    cells.iter().for_each(|cell| *pieces.entry(key(cell)).or_default() += 1);
    let name = |cell: &Cell| {
        let (node, delay) = key(cell);
        let ordinal = named.entry(key(cell)).and_modify(|ordinal| *ordinal += 1).or_default();
        let delayed = if delay > 0 { format!("_d{delay}") } else { String::new() };
        let is_input = matches!(cell.kind, Kind::Input);
        let piece = if pieces[&key(cell)] > 1 && !is_input { format!("_{ordinal}") } else { String::new() };
        format!("{node}{delayed}{piece}")
    };
    cells.iter().map(name).collect()
}

impl Printer<'_> {
    /// The number that a cell's lowest bit goes by.
    fn base(&self, cell: usize) -> u64 {
        self.circuit.cells[cell].label.toward.bits.start.max(0) as u64
    }

    fn select(&self, cell: usize, range: Range<u64>) -> String {
        self.language.select(&self.names[cell], self.base(cell) + range.start..self.base(cell) + range.end)
    }

    fn bits(&self, bits: &Bits) -> String {
        let parts = bits.runs().rev().map(|run| match (run.source, run.len) {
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

    /// `None` for an input, which the module declares.
    fn declaration(&self, number: usize) -> Option<Value> {
        let cell @ Cell { kind, width, .. } = &self.circuit.cells[number];
        let brackets = |range| self.language.range(range);
        let mut fields = match kind {
            Kind::Input => return None,
            Kind::Sum(sum) => {
                let ranges = [0..sum.dropped, sum.dropped..sum.dropped + width, 0..sum.dropped + width];
                let [dropped, kept, chain] = ranges.map(|range| (sum.dropped > 0).then(|| brackets(range)));
                let ranges = json!({ "dropped": dropped, "kept": kept, "chain": chain });
                match sum.operands.len() {
                    3 => json!({ "ternary": self.ternary(sum, *width) }),
                    _ => json!({ "source": self.total(sum), "sum": ranges, "kept_bit": self.kept_bit(number, sum) }),
                }
            }
            Kind::Gates { gate, operands } => {
                json!({ "logic": self.language.gate(*gate, &Vec::from_iter(operands.iter().map(|bits| self.bits(bits)))) })
            }
            Kind::Table { address, columns } => json!({ "table": self.table(&self.names[number], address, columns) }),
            Kind::Dsp(product) => json!({ "dsp": self.dsp(&self.names[number], product, *width) }),
            Kind::History(bits) => self.state(number, bits, 1),
            Kind::Register { bits, cycles } if state::includes_pipeline(self.spec) => self.state(number, bits, *cycles),
            Kind::Register { bits, cycles } => {
                let (all, moving) = (width * u64::from(*cycles), width * u64::from(cycles - 1));
                let line =
                    || json!({ "all": brackets(0..all), "moving": brackets(0..moving), "last": brackets(moving..all) });
                let is_replica =
                    bits.runs().filter_map(|run| run.reads()).any(|it| self.circuit.cells[it.0].is_replica());
                json!({ "source": self.bits(bits), "line": (moving > 0).then(line), "replica": is_replica })
            }
        };
        fields["name"] = self.names[number].clone().into();
        fields["range"] = brackets(self.base(number)..self.base(number) + width).into();
        fields["comment"] = comment(cell, self.spec).into();
        Some(fields)
    }

    /// Synthesis infers the block from a product that is no wider than its operands together.
    fn dsp(&self, name: &str, product: &DspProduct, width: u64) -> Value {
        let (language, whole) = (self.language, product.bits.len() + product.factor_bits());
        let resized = language.resized(&format!("{name}_product"), (whole, product.signed), width);
        let addend =
            if product.addend.is_zero() { String::new() } else { format!(" + {}", self.bits(&product.addend)) };
        json!({
            "signed": product.signed,
            "bits": self.bits(&product.bits),
            "bits_range": language.range(0..product.bits.len()),
            "factor": language.literal(&product.factor.into(), product.factor_bits(), product.signed),
            "factor_range": language.range(0..product.factor_bits()),
            "range": language.range(0..whole),
            "total": resized + &addend,
            "unread": (whole > width).then(|| language.range(width..whole)),
        })
    }

    /// A register that starts at zero, or a line of those.
    fn state(&self, cell: usize, bits: &Bits, cycles: u32) -> Value {
        let (language, name, &Cell { width, stage, .. }) =
            (self.language, &self.names[cell], &self.circuit.cells[cell]);
        let (registers, moving) =
            (StateRegisters { language, interface: self.spec.interface }, width * u64::from(cycles - 1));
        let (held, range, source) = match moving {
            0 => (name.clone(), self.base(cell)..self.base(cell) + width, self.bits(bits)),
            _ => {
                let line = format!("{name}_line");
                (
                    line.clone(),
                    0..moving + width,
                    language.concatenation(vec![language.select(&line, 0..moving), self.bits(bits)]),
                )
            }
        };
        let last = (moving > 0).then(|| language.select(&held, moving..moving + width));
        json!({ "state": { "declaration": registers.declaration(&held, range), "process": registers.process(&held, &source, stage), "last": last } })
    }

    /// The one bit that gets `keep`, in a sum of which synthesis may make LUTs in part. Yosys 0.71 miswires a kept
    /// wire that has both a register's bit and a LUT's.
    fn kept_bit(&self, cell: usize, sum: &Sum) -> Option<String> {
        let width = self.circuit.cells[cell].width;
        let may_hold_luts = self.has_logic || sum.dropped + width <= WIDEST_SUM_IN_LUTS;
        // The top bit is often a carry, which synthesis may find to be constant.
        (may_hold_luts && width > 1).then(|| (self.base(cell) + width - 2).to_string())
    }

    fn ternary(&self, sum: &Sum, width: u64) -> Value {
        let (chain, subtracted) = (sum.dropped + width, sum.operands.iter().filter(|it| it.negative).count());
        let operand = |side: usize| self.bits(&sum.operands[side].bits);
        json!({
            "a": operand(0), "b": operand(1), "c": operand(2),
            "init": format!("{:016X}", ternary_init([1, 2].map(|side| sum.operands[side].negative))),
            "top": chain - 1,
            "padded": chain.next_multiple_of(4),
            "kept": self.language.range(sum.dropped..chain),
            // Each subtracted operand is inverted, and needs a 1 added.
            "first_carry": u8::from(subtracted > 0),
            "first_save": u8::from(subtracted > 1),
        })
    }

    /// Verilog gets a tree of choices, since synthesis would take a `case` for a memory.
    fn table(&self, name: &str, address: &Bits, columns: &[u64]) -> Value {
        let row = |address: u64| {
            let digits = columns.iter().map(|column| (column >> address & 1) as u8);
            let value = BigInt::from_radix_le(Sign::Plus, &Vec::from_iter(digits), 2).unwrap_or_default();
            self.language.literal(&value, columns.len() as u64, false)
        };
        let rows: Vec<_> = (0..1 << address.len()).map(row).collect();
        let tree = (0..address.len()).fold(rows.clone(), |choices, bit| {
            let gap = if bit == 0 { " " } else { "\n      " };
            choices.chunks(2).map(|pair| format!("({name}_address[{bit}] ? {}{gap}: {})", pair[1], pair[0])).collect()
        });
        let places = address.len() as usize;
        let rows = rows.iter().enumerate().map(|(at, row)| json!({ "at": format!("{at:0places$b}"), "row": row }));
        json!({ "address": self.bits(address), "range": self.language.range(0..address.len()), "tree": tree[0], "rows": Vec::from_iter(rows) })
    }

    /// The words of a reducer, as wires that only the proof reads.
    fn steps(&self) -> Vec<Value> {
        let mut counts = HashMap::<usize, u32>::new();
        let wire = |(output, bits): &(usize, Bits)| {
            let count = counts.entry(*output).and_modify(|count| *count += 1).or_insert(1);
            json!({ "name": step_name(*output, *count), "range": self.language.range(0..bits.len()), "source": self.bits(bits) })
        };
        self.circuit.steps.iter().filter(|(_, bits)| !bits.is_empty()).map(wire).collect()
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

fn comment(cell: &Cell, spec: &Spec) -> String {
    let toward = &cell.label.toward;
    let carry = if toward.width() < cell.width { "; the top bit is a carry" } else { "" };
    if let Some(note) = &cell.label.note {
        return format!("{note}{carry}");
    }
    let about = if cell.value.exact().is_some() { "" } else { "toward " };
    let slice = toward.slice.map_or(String::new(), |(low, format)| format!("[{}:{low}]", low + format.bits() - 1));
    match toward.form.is_zero() && cell.label.node == 0 {
        true => "a table's distinct columns".into(),
        false => format!("{about}{}{slice}{carry}", form_comment(&toward.form, spec.job)),
    }
}

/// The lower half is O5: the carry of a full adder on I0 to I2. The upper is O6: its sum, plus the carry from below on I3.
fn ternary_init([inverts_b, inverts_c]: [bool; 2]) -> u64 {
    let bit = |address: u64| {
        let ones = ((address & 7) ^ (u64::from(inverts_b) << 1) ^ (u64::from(inverts_c) << 2)).count_ones();
        if address < 32 { ones / 2 } else { (ones + (address >> 3 & 1) as u32) % 2 }
    };
    (0..64).map(|address| u64::from(bit(address)) << address).sum()
}
