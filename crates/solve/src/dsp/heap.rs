//! Adds up tiles and other words: in cascades of blocks where those have adders, and else in LUTs.

use std::collections::HashMap;

use num_bigint::BigInt;
use shiftadd_circuit::netlist::Bits;
use shiftadd_circuit::{BoundedWord, Datapath};

use crate::digits::Digits;

/// A slice of an input, times `factor * 2^shift`.
pub struct Tile {
    pub slice: BoundedWord,
    /// Which slice that is.
    pub source: (usize, usize),
    pub factor: i32,
    pub shift: u64,
    pub takes_a_block: bool,
}

/// `word * 2^shift`, or its negative.
#[derive(Clone)]
pub struct HeapWord {
    pub word: BoundedWord,
    pub shift: u64,
    pub subtracts: bool,
}

pub struct TileAdder {
    pub path: Datapath,
    pub is_signed: bool,
    /// Those of a block's adder; 0 for none.
    pub adder_bits: u64,
    pub longest_cascade: usize,
    /// The operands of a chain.
    pub arity: usize,
    /// The products that several tiles want, once they are made.
    pub shared: HashMap<((usize, usize), i32), Option<BoundedWord>>,
}

/// Each block adds the sum of the one before, whose bits below its own are final.
#[derive(Default)]
struct Cascade {
    sum: BoundedWord,
    shift: u64,
    finished: Bits,
    blocks: usize,
}

impl Cascade {
    fn total(self) -> HeapWord {
        HeapWord { shift: self.shift - self.finished.len(), word: self.sum.above(&self.finished), subtracts: false }
    }
}

impl TileAdder {
    /// `rest` plus the tiles.
    pub fn total(&mut self, rest: BoundedWord, mut tiles: Vec<Tile>) -> BoundedWord {
        tiles.sort_by_key(|tile| tile.shift);
        // Where delay counts, the blocks don't wait for the adders.
        let is_last = self.longest_cascade < usize::MAX && rest.range.least != rest.range.greatest;
        let blocks = if is_last { self.longest_cascade } else { 0 };
        let (mut summands, mut cascade) = (Vec::new(), Cascade { sum: rest, blocks, ..Cascade::default() });
        for tile in tiles {
            if !tile.takes_a_block {
                let digits = Digits::Csd.of(&tile.factor.abs().into()).into_iter();
                let shift = |digit: u32| tile.shift + u64::from(digit);
                let word = || tile.slice.clone();
                summands.extend(digits.map(|it| HeapWord {
                    word: word(),
                    shift: shift(it.shift),
                    subtracts: it.negative != (tile.factor < 0),
                }));
            } else if self.adder_bits == 0 || self.shared.contains_key(&(tile.source, tile.factor)) {
                summands.push(self.alone(&tile));
            } else {
                if !self.can_follow(&cascade, &tile) {
                    let next = Cascade { shift: tile.shift, ..Cascade::default() };
                    summands.push(std::mem::replace(&mut cascade, next).total());
                }
                let gap = tile.shift - cascade.shift;
                cascade = Cascade {
                    finished: cascade.finished.below(&cascade.sum.window(0..gap)),
                    sum: self.path.dsp(&tile.slice, tile.factor, true, &cascade.sum.high(gap)),
                    shift: tile.shift,
                    blocks: cascade.blocks + 1,
                };
            }
        }
        summands.push(cascade.total());
        summands.retain(|summand| !summand.word.range.is_zero());
        self.tree(side_by_side(summands))
    }

    fn can_follow(&self, cascade: &Cascade, tile: &Tile) -> bool {
        let range = (&cascade.sum.range >> (tile.shift - cascade.shift)) + tile.slice.range.times(&tile.factor.into());
        let signed_width = range.width() + u64::from(!range.has_negatives());
        !cascade.sum.range.is_zero() && cascade.blocks < self.longest_cascade && signed_width <= self.adder_bits
    }

    fn alone(&mut self, tile: &Tile) -> HeapWord {
        let (subtracts, shared) =
            (tile.factor < 0 && !self.is_signed, self.shared.get_mut(&(tile.source, tile.factor)));
        let factor = if subtracts { -tile.factor } else { tile.factor };
        let mut build = || self.path.dsp(&tile.slice, factor, self.is_signed, &BoundedWord::default());
        let word = match shared {
            Some(product) => product.get_or_insert_with(build).clone(),
            None => build(),
        };
        HeapWord { word, shift: tile.shift, subtracts }
    }

    /// Neighbours first, since their sum is shortest.
    fn tree(&mut self, mut summands: Vec<HeapWord>) -> BoundedWord {
        if !summands.is_empty() && summands.iter().all(|summand| summand.subtracts) {
            summands.push(HeapWord { word: BoundedWord::default(), shift: summands[0].shift, subtracts: false });
        }
        while summands.len() > 1 {
            summands.sort_by_key(|summand| summand.shift);
            // Two that are left over may still fill a ternary adder on the next level.
            let summed =
                if summands.len() < self.arity { summands.len() } else { summands.len() / self.arity * self.arity };
            let waiting = summands.split_off(summed);
            summands = summands.chunks(self.arity).map(|group| self.sum(group)).chain(waiting).collect();
        }
        summands.pop().map_or_else(|| BoundedWord::constant(&BigInt::ZERO), |total| total.word.shifted(total.shift))
    }

    fn sum(&mut self, group: &[HeapWord]) -> HeapWord {
        let (shift, subtracts) = (group[0].shift, group.iter().all(|summand| summand.subtracts));
        let terms = group.iter().map(|it| (it.word.shifted(it.shift - shift), it.subtracts != subtracts));
        HeapWord { word: self.path.sum_of(&Vec::from_iter(terms), "a sum of tiles"), shift, subtracts }
    }
}

/// Natural numbers that don't overlap are one word, which takes only wires.
fn side_by_side(mut summands: Vec<HeapWord>) -> Vec<HeapWord> {
    summands.sort_by_key(|summand| summand.shift);
    let mut rows: Vec<HeapWord> = Vec::new();
    for summand in summands {
        let has_room = |row: &&mut HeapWord| {
            let is_clear = !row.word.range.has_negatives() && row.shift + row.word.width() <= summand.shift;
            is_clear && row.subtracts == summand.subtracts
        };
        match rows.iter_mut().filter(has_room).max_by_key(|row| row.shift + row.word.width()) {
            Some(row) => {
                let gap = summand.shift - row.shift;
                let (bits, signed) =
                    (row.word.window(0..gap).below(&summand.word.bits), summand.word.range.has_negatives());
                let range = (&summand.word.range << gap as u32) + row.word.range.clone();
                row.word = BoundedWord::new(&bits, signed, range, "a row of tiles");
            }
            None => rows.push(summand),
        }
    }
    rows
}
