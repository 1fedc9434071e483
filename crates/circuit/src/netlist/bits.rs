//! A bundle of wires, as runs, so that its size follows the cells and not their widths.

use std::ops::Range;

use serde::{Deserialize, Serialize};

/// One output bit of a cell.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub struct Bit {
    pub cell: usize,
    pub index: u64,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Source {
    Constant(bool),
    /// This bit and those above it.
    Rising(Bit),
    /// This bit again and again, as in a sign extension.
    Repeated(Bit),
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub struct Run {
    pub source: Source,
    pub len: u64,
}

impl Run {
    fn slice(self, range: Range<u64>) -> Self {
        let source = match self.source {
            Source::Rising(bit) => Source::Rising(Bit { index: bit.index + range.start, ..bit }),
            other => other,
        };
        Self { source, len: range.end - range.start }
    }

    /// The cell that the run reads, and which of its bits.
    pub fn reads(self) -> Option<(usize, Range<u64>)> {
        match self.source {
            Source::Constant(_) => None,
            Source::Rising(bit) => Some((bit.cell, bit.index..bit.index + self.len)),
            Source::Repeated(bit) => Some((bit.cell, bit.index..bit.index + 1)),
        }
    }
}

/// Each run with the place of its first bit. The least significant comes first, and none is empty.
#[derive(Debug, Clone, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(from = "Vec<Run>", into = "Vec<Run>")]
pub struct Bits(Vec<(u64, Run)>);

/// The runs stay as they are, for the reader of a file to check.
impl From<Vec<Run>> for Bits {
    fn from(runs: Vec<Run>) -> Self {
        let placed = |next: &mut u64, run: Run| Some((std::mem::replace(next, next.saturating_add(run.len)), run));
        Self(runs.into_iter().scan(0, placed).collect())
    }
}

impl From<Bits> for Vec<Run> {
    fn from(bits: Bits) -> Self {
        bits.runs().collect()
    }
}

impl Bits {
    pub fn constant(one: bool, len: u64) -> Self {
        Self::default().and(Run { source: Source::Constant(one), len })
    }

    pub fn of_cell(cell: usize, range: Range<u64>) -> Self {
        let source = Source::Rising(Bit { cell, index: range.start });
        Self::default().and(Run { source, len: range.end - range.start })
    }

    pub fn of_wires(wires: impl IntoIterator<Item = Source>) -> Self {
        wires.into_iter().fold(Self::default(), |bits, source| bits.and(Run { source, len: 1 }))
    }

    /// Each bit by itself.
    pub fn wires(&self) -> impl Iterator<Item = Source> {
        self.runs().flat_map(|run| (0..run.len).map(move |place| run.slice(place..place + 1).source))
    }

    pub fn runs(&self) -> impl DoubleEndedIterator<Item = Run> {
        self.0.iter().map(|&(_, run)| run)
    }

    /// Each run with the place of its first bit.
    pub fn placed(&self) -> impl Iterator<Item = (u64, Run)> {
        self.0.iter().copied()
    }

    /// Those of `placed` that hold a bit of the range.
    pub fn placed_in(&self, range: Range<u64>) -> &[(u64, Run)] {
        let from_start = &self.0[self.0.partition_point(|(place, run)| place + run.len <= range.start)..];
        &from_start[..from_start.partition_point(|(place, _)| *place < range.end)]
    }

    pub fn len(&self) -> u64 {
        self.0.last().map_or(0, |(place, run)| place + run.len)
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub fn is_zero(&self) -> bool {
        self.runs().all(|run| run.source == Source::Constant(false))
    }

    fn and(mut self, run: Run) -> Self {
        let place = self.len();
        match self.0.last_mut() {
            _ if run.len == 0 => {}
            Some((_, last)) if last.slice(last.len..last.len).source == run.source => last.len += run.len,
            _ => self.0.push((place, run)),
        }
        self
    }

    /// With the bits in `range` of `upper` above. Only the runs at its ends are cut or joined, so a long chain is copied quickly.
    fn and_part(mut self, upper: &Self, range: Range<u64>) -> Self {
        let within = |&(place, run): &(u64, Run)| {
            let [start, end] = [range.start, range.end].map(|edge| edge.saturating_sub(place).min(run.len));
            run.slice(start..end)
        };
        let (base, runs) = (self.len(), upper.placed_in(range.clone()));
        let [first, inner @ .., last] = runs else { return runs.iter().map(within).fold(self, Self::and) };
        self.0.reserve(runs.len() + 1);
        self = self.and(within(first));
        self.0.extend(inner.iter().map(|&(place, run)| (base + place - range.start, run)));
        self.and(within(last))
    }

    /// These bits, with `upper` above them.
    pub fn below(self, upper: &Self) -> Self {
        self.and_part(upper, 0..upper.len())
    }

    pub fn slice(&self, range: Range<u64>) -> Self {
        Self::default().and_part(self, range)
    }

    /// The top bit, `len` times.
    fn top_repeated(&self, len: u64) -> Run {
        let top =
            self.runs().next_back().map_or(Source::Constant(false), |last| last.slice(last.len - 1..last.len).source);
        Run { source: if let Source::Rising(bit) = top { Source::Repeated(bit) } else { top }, len }
    }

    /// The bits in `range` of this number shifted left, extended as far as the range needs.
    pub fn window(&self, signed: bool, shift: u64, range: Range<u64>) -> Self {
        let [start, end] = [shift, shift + self.len()].map(|edge| edge.clamp(range.start, range.end));
        let own = if start < end { start - shift..end - shift } else { 0..0 };
        let zeros = Run { source: Source::Constant(false), len: range.end - end };
        let above = if signed { self.top_repeated(zeros.len) } else { zeros };
        Self::constant(false, start - range.start).and_part(self, own).and(above)
    }

    /// The same wires, where `lookup` says what stands for some bits of a cell.
    pub fn rewired(&self, mut lookup: impl FnMut(usize, Range<u64>) -> Self) -> Self {
        self.runs().fold(Self::default(), |bits, run| match (run.reads(), run.source) {
            (None, _) => bits.and(run),
            (Some((cell, range)), Source::Repeated(_)) => bits.and(lookup(cell, range).top_repeated(run.len)),
            (Some((cell, range)), _) => bits.below(&lookup(cell, range)),
        })
    }
}
