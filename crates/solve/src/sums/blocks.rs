//! A matrix of any size as blocks that the search can hold.
//!
//! Inputs whose columns differ only in a shift and a sign are added first, as a symmetric filter's samples are. Long entries
//! are cut into chunks, each of which is a row of its own.

use std::ops::Range;

use num_bigint::BigInt;
use num_traits::{Signed, ToPrimitive, Zero};
use rustc_hash::FxHashMap;
use shiftadd_circuit::graph::Term;
use shiftadd_spec::Form;

use super::greedy;
use super::network::SumTerm;

/// The longest entry that stays whole, and the bits of a chunk of a longer one.
const WHOLE_BITS: u64 = 54;
const CHUNK_BITS: u32 = 32;
/// A block has at most so many pairs of digits within its rows or within its columns, and so many words in its vectors.
const MOST_PAIRS: usize = 4_000_000;
const MOST_WORDS: usize = 8_000_000;

/// Where a row of a block goes.
#[derive(Debug, Clone, Copy)]
pub struct RowPlace {
    pub output: usize,
    pub shift: u32,
}

#[derive(Debug, Clone)]
pub struct MatrixBlock {
    pub rows: Vec<(RowPlace, Vec<i64>)>,
    /// Its groups of inputs.
    pub lanes: Range<usize>,
}

pub struct Blocks {
    /// The terms that add up to each lane.
    pub groups: Vec<Vec<Term>>,
    pub blocks: Vec<MatrixBlock>,
}

/// For each input, the outputs that read it and their factors.
pub fn columns(forms: &[Form], inputs: usize) -> Vec<Form> {
    let mut columns = vec![Vec::new(); inputs];
    for (row, form) in forms.iter().enumerate() {
        form.factors().iter().for_each(|(input, factor)| columns[*input].push(Form::of(row, factor.clone())));
    }
    columns.into_iter().map(|entries| entries.into_iter().sum()).collect()
}

/// Signed, and the lowest first.
fn chunks(mut entry: BigInt, is_whole: bool) -> Vec<i64> {
    let mut chunks = Vec::new();
    while !entry.is_zero() {
        let low = (&entry & BigInt::from(u32::MAX)).to_u32().unwrap_or(0) as i32;
        chunks.push(entry.to_i64().filter(|_| is_whole).unwrap_or(low.into()));
        entry = (entry - chunks[chunks.len() - 1]) >> CHUNK_BITS;
    }
    chunks
}

impl Blocks {
    pub fn new(forms: &[Form], inputs: usize, joins_inputs: bool) -> Self {
        let (mut groups, mut distinct, mut numbers) = (Vec::<Vec<Term>>::new(), Vec::new(), FxHashMap::default());
        for (input, column) in columns(forms, inputs).into_iter().enumerate() {
            let Some(shift) = column.trailing_zeros().map(|zeros| zeros as u32) else { continue };
            let term = Term { node: input, shift, negative: column.factors()[0].1.is_negative() };
            let odd = &if term.negative { -column } else { column } >> shift;
            let group = *numbers.entry((odd, if joins_inputs { 0 } else { input })).or_insert_with_key(|(odd, _)| {
                groups.push(Vec::new());
                distinct.push(odd.clone());
                groups.len() - 1
            });
            groups[group].push(term);
        }
        // What a group's terms have in common goes back into its column.
        for (group, column) in groups.iter_mut().zip(&mut distinct) {
            let common = group.iter().copied().min().unwrap_or(Term::INPUT);
            *column = common.of_form(column);
            group
                .iter_mut()
                .for_each(|term| *term = Term { shift: term.shift - common.shift, ..term.negated_if(common.negative) });
        }
        let mut rows = Vec::new();
        for (output, form) in columns(&distinct, forms.len()).into_iter().enumerate() {
            let zeros = form.trailing_zeros().unwrap_or(0) as u32;
            let (first, is_whole) = (rows.len(), form.bits() - u64::from(zeros) <= WHOLE_BITS);
            for (lane, factor) in form.factors() {
                for (place, chunk) in chunks(factor >> zeros, is_whole).into_iter().enumerate() {
                    if first + place == rows.len() {
                        rows.push((
                            RowPlace { output, shift: zeros + place as u32 * CHUNK_BITS },
                            vec![0; groups.len()],
                        ));
                    }
                    rows[first + place].1[*lane] = chunk;
                }
            }
        }
        let mut blocks = Vec::new();
        MatrixBlock { rows, lanes: 0..groups.len() }.split_into(&mut blocks);
        Self { groups, blocks }
    }
}

impl MatrixBlock {
    pub fn digits(&self) -> Vec<Vec<SumTerm>> {
        self.rows.iter().map(|(_, entries)| greedy::digits(entries)).collect()
    }

    /// Those of the transposed block.
    pub fn digits_by_column(&self) -> Vec<Vec<SumTerm>> {
        let column = |lane: usize| greedy::digits(&Vec::from_iter(self.rows.iter().map(|(_, entries)| entries[lane])));
        (0..self.lanes.len()).map(column).collect()
    }

    pub fn size(&self) -> usize {
        self.digits().iter().map(Vec::len).sum()
    }

    /// Within its rows, and within its columns.
    pub fn pairs(&self) -> [usize; 2] {
        [self.digits(), self.digits_by_column()].map(|all| all.iter().map(|digits| digits.len().pow(2) / 2).sum())
    }

    fn split_into(mut self, blocks: &mut Vec<Self>) {
        self.rows.retain(|(_, entries)| entries.iter().any(|entry| *entry != 0));
        let ([in_rows, in_columns], rows, lanes) = (self.pairs(), self.rows.len(), self.lanes.len());
        let halves_rows = match () {
            () if rows.max(lanes) * self.size() / 4 > MOST_WORDS => rows > lanes,
            () if in_rows.min(in_columns) > MOST_PAIRS => in_columns < in_rows,
            () => return blocks.extend((rows > 0).then_some(self)),
        };
        let mut other = Self { rows: Vec::new(), lanes: self.lanes.clone() };
        if halves_rows {
            other.rows = self.rows.split_off(rows / 2);
        } else {
            other.rows = self.rows.iter_mut().map(|(place, entries)| (*place, entries.split_off(lanes / 2))).collect();
            self.lanes.end = self.lanes.start + lanes / 2;
            other.lanes.start = self.lanes.end;
        }
        [self, other].into_iter().for_each(|half| half.split_into(blocks));
    }
}
