//! The start of the search: signed digits, of which the commonest pair is shared until none comes twice.

use std::collections::BinaryHeap;

use rustc_hash::FxHashMap;

use super::network::{SumNetwork, SumTerm, TooLong};

/// Two terms, less the shift and the sign of the first: their nodes, and the second's shift and sign.
type PairShape = (u32, SumTerm);

/// The non-adjacent form of each entry of a row.
pub fn digits(row: &[i64]) -> Vec<SumTerm> {
    let of_entry = |(lane, &entry): (usize, &i64)| {
        let (plain, triple) = (i128::from(entry), 3 * i128::from(entry));
        let places = (0..64).filter(move |place| (plain ^ triple) >> (place + 1) & 1 == 1);
        places.map(move |place| SumTerm::new(lane, place, plain >> (place + 1) & 1 == 1))
    };
    row.iter().enumerate().flat_map(of_entry).collect()
}

fn shape(a: SumTerm, b: SumTerm) -> PairShape {
    let (a, b) = (a.min(b), a.max(b));
    (a.node() as u32, b.scaled(-a.shift(), a.is_negative()))
}

struct Sharing {
    rows: Vec<Vec<SumTerm>>,
    counts: FxHashMap<PairShape, u32>,
    /// By count, and then the shallow and near ones first. A count here may be out of date, but is never too low.
    queue: BinaryHeap<(u32, i32, PairShape)>,
    /// For each node: its depth, and the rows that may hold it.
    nodes: Vec<(u32, Vec<usize>)>,
}

impl Sharing {
    fn enqueue(&mut self, pair: PairShape, count: u32) {
        let depths = [pair.0 as usize, pair.1.node()].map(|node| self.nodes[node].0 as i32);
        let dislike = 4 * (depths[0] - depths[1]).abs() + pair.1.shift().abs();
        if count > 1 {
            self.queue.push((count, -dislike, pair));
        }
    }

    fn take(&mut self, row: usize, term: SumTerm) {
        self.rows[row].retain(|it| *it != term);
        for &other in &self.rows[row] {
            if let std::collections::hash_map::Entry::Occupied(mut count) = self.counts.entry(shape(term, other)) {
                *count.get_mut() -= 1;
                if *count.get() == 0 {
                    count.remove();
                }
            }
        }
    }

    /// Notes the pairs that now come more than once.
    fn put(&mut self, row: usize, term: SumTerm, repeated: &mut Vec<PairShape>) {
        for &other in &self.rows[row] {
            let count = self.counts.entry(shape(term, other)).or_default();
            *count += 1;
            repeated.extend((*count == 2).then(|| shape(term, other)));
        }
        self.rows[row].push(term);
        let holders = &mut self.nodes[term.node()].1;
        if holders.last() != Some(&row) {
            holders.push(row);
        }
    }

    /// Replaces the pair by a new node wherever its row has the room.
    fn share(&mut self, (first, second): PairShape, room: &mut [u64], repeated: &mut Vec<PairShape>) {
        let depths = [first as usize, second.node()].map(|node| self.nodes[node].0);
        let (node, depth) = (self.nodes.len(), 1 + depths[0].max(depths[1]));
        let growth = (1 << depth.min(60)) - depths.iter().map(|depth| 1u64 << depth.min(&59)).sum::<u64>();
        self.nodes.push((depth, Vec::new()));
        for row in self.nodes[second.node()].1.clone() {
            let mut leading =
                Vec::from_iter(self.rows[row].iter().copied().filter(|term| term.node() == first as usize));
            leading.sort_unstable();
            for term in leading {
                let pair = [term, second.through(term)];
                if growth <= room[row] && pair.iter().all(|term| self.rows[row].contains(term)) {
                    room[row] -= growth;
                    pair.into_iter().for_each(|term| self.take(row, term));
                    self.put(row, term.of_node(node), repeated);
                }
            }
        }
    }
}

/// Over a row's terms, 2^depth may add up to its `room` more than it does for the digits. It stops early once `is_overdue`.
pub fn start(
    lanes: usize,
    rows: &[Vec<SumTerm>],
    mut room: Vec<u64>,
    is_overdue: impl Fn() -> bool,
) -> Result<SumNetwork, TooLong> {
    let mut sharing = Sharing {
        rows: vec![Vec::new(); rows.len()],
        counts: FxHashMap::default(),
        queue: BinaryHeap::new(),
        nodes: vec![(0, Vec::new()); lanes],
    };
    let (mut inner, mut repeated) = (Vec::new(), Vec::new());
    for (row, terms) in rows.iter().enumerate() {
        if is_overdue() {
            return SumNetwork::of_sums(lanes, &[], rows);
        }
        terms.iter().for_each(|&term| sharing.put(row, term, &mut repeated));
    }
    while !is_overdue() {
        for pair in repeated.drain(..) {
            sharing.enqueue(pair, sharing.counts.get(&pair).copied().unwrap_or(0));
        }
        let Some((count, _, pair)) = sharing.queue.pop() else { break };
        match sharing.counts.get(&pair).copied().unwrap_or(0) {
            now if now < count => sharing.enqueue(pair, now),
            _ => {
                sharing.share(pair, &mut room, &mut repeated);
                inner.push(vec![SumTerm::new(pair.0 as usize, 0, false), pair.1]);
            }
        }
    }
    SumNetwork::of_sums(lanes, &inner, &sharing.rows)
}
