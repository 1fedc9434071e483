//! A number as bits in columns, and the full adders that bring each column down to two.

use crate::netlist::{BitField, Bits, Cell, Cells, Gate, Kind, Source, Sum};
use num_bigint::BigInt;
use shiftadd_spec::Form;
use std::sync::Arc;

/// The delay of a carry chain, in gates.
const CHAIN_GATES: u32 = 4;

#[derive(Clone, Copy)]
struct HeapBit {
    source: Source,
    /// The gates that it has passed, so that early wires are added first.
    lateness: u32,
}

/// Its value is the constant, plus each wire times 2^column. No wire is a sign, so nothing is ever extended.
#[derive(Clone, Default)]
pub struct Heap {
    columns: Vec<Vec<HeapBit>>,
    pub constant: BigInt,
}

/// Adds the cells for one node.
pub struct CellMaker<'a> {
    pub cells: &'a mut Cells,
    pub node: usize,
    pub toward: Arc<Form>,
}

impl CellMaker<'_> {
    fn add(&mut self, kind: Kind, width: usize) -> Vec<Source> {
        if width == 0 {
            return Vec::new();
        }
        self.cells
            .add(Cell::new(kind, self.node, BitField::new(self.toward.clone(), 0, width as u64)))
            .wires()
            .collect()
    }

    /// A gate for each group of equally many wires.
    fn gates(&mut self, gate: Gate, groups: &[&[HeapBit]]) -> Vec<HeapBit> {
        let operand = |side: usize| Bits::of_wires(groups.iter().map(|group| group[side].source));
        let operands = (0..groups.first().map_or(0, |group| group.len())).map(operand).collect();
        let lateness = |group: &[HeapBit]| {
            group.iter().map(|wire| wire.lateness).max().unwrap_or(0) + u32::from(gate != Gate::Not)
        };
        let sources = self.add(Kind::Gates { gate, operands }, groups.len());
        sources.into_iter().zip(groups).map(|(source, group)| HeapBit { source, lateness: lateness(group) }).collect()
    }
}

impl Heap {
    pub fn of(bits: &Bits) -> Self {
        Self {
            columns: bits.wires().map(|source| vec![HeapBit { source, lateness: 0 }]).collect(),
            constant: BigInt::ZERO,
        }
    }

    /// Of a two's complement word.
    pub fn of_signed(bits: &Bits, maker: &mut CellMaker) -> Self {
        let top = bits.len() - 1;
        let mut heap = Self::of(&bits.slice(0..top));
        heap.add(&Self::of(&bits.slice(top..top + 1)).negated(maker), top, u64::MAX);
        heap
    }

    fn put(&mut self, column: usize, wire: HeapBit) {
        self.columns.resize(self.columns.len().max(column + 1), Vec::new());
        self.columns[column].push(wire);
    }

    /// Adds another heap, shifted left, modulo 2^`width`.
    pub fn add(&mut self, other: &Self, shift: u64, width: u64) {
        for (column, wires) in (shift..width).zip(&other.columns) {
            wires.iter().for_each(|&wire| self.put(column as usize, wire));
        }
        self.constant += &other.constant << shift;
    }

    /// A subtracted bit is its inverse less 1.
    pub fn negated(&self, maker: &mut CellMaker) -> Self {
        let rows = self.columns.iter().map(Vec::len).max().unwrap_or(0);
        let by_rows = (0..rows)
            .flat_map(|row| self.columns.iter().enumerate().filter_map(move |(at, it)| Some((at, it.get(row..=row)?))));
        let (columns, wires): (Vec<_>, Vec<_>) = by_rows.unzip();
        let mut negated = Self { columns: Vec::new(), constant: -&self.constant };
        for (column, wire) in columns.into_iter().zip(maker.gates(Gate::Not, &wires)) {
            negated.put(column, wire);
            negated.constant -= BigInt::from(1) << column;
        }
        negated
    }

    /// Drops wires from the lowest column up, as long as they are worth no more than `room`. Returns their worth.
    pub fn truncate(&mut self, room: &BigInt) -> BigInt {
        let mut dropped = BigInt::ZERO;
        for (column, wires) in self.columns.iter_mut().enumerate() {
            let count = usize::try_from((room - &dropped) >> column).unwrap_or(usize::MAX).min(wires.len());
            wires.truncate(wires.len() - count);
            dropped += BigInt::from(count) << column;
        }
        dropped
    }

    /// Turns the constant, modulo 2^`width`, into wires.
    pub fn absorb_constant(&mut self, width: u64) {
        let constant = std::mem::take(&mut self.constant);
        let one = HeapBit { source: Source::Constant(true), lateness: 0 };
        (0..width).filter(|&column| constant.bit(column)).for_each(|column| self.put(column as usize, one));
    }

    /// Down to two rows, in Dadda's number of rounds. Full adders work as early as they can, and half adders only where they must.
    pub fn compress(&mut self, maker: &mut CellMaker, width: u64) {
        while let Some(height @ 3..) = self.columns.iter().map(Vec::len).max() {
            let heights = std::iter::successors(Some(2), |height| Some(height * 3 / 2));
            let allowed = heights.take_while(|&allowed| allowed < height).last().unwrap_or(2);
            let (mut adders, mut carries) = (Vec::new(), 0);
            for (column, wires) in self.columns.iter_mut().enumerate() {
                wires.sort_by_key(|wire| wire.lateness);
                let (full, rest) = (wires.len() / 3, wires.len() % 3);
                let has_half = rest == 2 && full + rest + carries > allowed;
                let taken: Vec<_> = wires.drain(..3 * full + 2 * usize::from(has_half)).collect();
                adders.extend(taken.chunks(3).enumerate().map(|(row, group)| (row, column, group.to_vec())));
                carries = full + usize::from(has_half);
            }
            // Row by row, the wires lie in runs.
            adders.sort_by_key(|(row, column, group)| (group.len(), *row, *column));
            for like in adders.chunk_by(|a, b| a.2.len() == b.2.len()) {
                for (gate, rise) in [(Gate::Parity, 0), (Gate::Carry, 1)] {
                    let needed = like.iter().map(|(_, column, group)| (column + rise, &group[..]));
                    let (columns, groups): (Vec<_>, Vec<_>) = needed.filter(|it| (it.0 as u64) < width).unzip();
                    columns
                        .into_iter()
                        .zip(maker.gates(gate, &groups))
                        .for_each(|(column, wire)| self.put(column, wire));
                }
            }
        }
    }

    /// Down to one row, by one carry chain. Its bits below `unread` only give their carry.
    pub fn resolve(&mut self, maker: &mut CellMaker, unread: u64, width: u64) {
        self.compress(maker, width);
        let Some(start) = self.columns.iter().position(|wires| wires.len() == 2) else { return };
        let end = (self.columns.len() as u64 + 1).min(width) as usize;
        let first = (unread as usize).clamp(start, end);
        let mut added = self.columns.split_off(start);
        added.resize(end - start, Vec::new());
        let row = |row: usize| {
            Bits::of_wires(added.iter().map(|wires| wires.get(row).map_or(Source::Constant(false), |it| it.source)))
        };
        let lateness = added.iter().flatten().map(|wire| wire.lateness).max().unwrap_or(0) + CHAIN_GATES;
        let sum = Sum::of([(row(0), false), (row(1), false)], (first - start) as u64);
        (first..)
            .zip(maker.add(Kind::Sum(sum), end - first))
            .for_each(|(column, source)| self.put(column, HeapBit { source, lateness }));
    }

    /// Those of a heap with one row.
    pub fn bits(&self) -> Bits {
        Bits::of_wires(
            self.columns.iter().map(|wires| wires.first().map_or(Source::Constant(false), |wire| wire.source)),
        )
    }
}
