//! Moves surpluses to deficits along arcs without a limit, as far as that goes: push and relabel.

use std::collections::VecDeque;

const UNREACHED: u32 = u32::MAX;

#[derive(Clone, Copy)]
struct Edge {
    to: u32,
    arc: u32,
    /// Against its direction, an arc can only give back its flow.
    is_forward: bool,
}

pub struct Preflow<'a> {
    /// For each node. A deficit is negative.
    surpluses: &'a mut [i64],
    flows: &'a mut [i64],
    /// By node, from that node's place in `starts`.
    exits: Vec<Edge>,
    starts: Vec<usize>,
    /// The exits that were looked at.
    pub work: u64,
}

impl<'a> Preflow<'a> {
    /// Each arc is its number among the flows, its tail and its head.
    pub fn new(surpluses: &'a mut [i64], flows: &'a mut [i64], arcs: &[(usize, usize, usize)]) -> Self {
        let mut starts = vec![0; surpluses.len() + 2];
        arcs.iter().flat_map(|&(_, tail, head)| [tail, head]).for_each(|node| starts[node + 2] += 1);
        (2..starts.len()).for_each(|node| starts[node] += starts[node - 1]);
        let mut exits = vec![Edge { to: 0, arc: 0, is_forward: false }; 2 * arcs.len()];
        for &(arc, tail, head) in arcs {
            for (from, to, is_forward) in [(tail, head, true), (head, tail, false)] {
                exits[starts[from + 1]] = Edge { to: to as u32, arc: arc as u32, is_forward };
                starts[from + 1] += 1;
            }
        }
        Self { surpluses, flows, exits, starts, work: 0 }
    }

    /// Returns, for each node, whether a surplus that is left can reach it.
    pub fn settle(&mut self) -> Vec<bool> {
        loop {
            let heights = self.distances(|surplus| surplus < 0, false);
            let movable = (0..heights.len()).filter(|&node| self.surpluses[node] > 0 && heights[node] != UNREACHED);
            let mut active: Vec<_> = movable.collect();
            if active.is_empty() {
                return self.distances(|surplus| surplus > 0, true).into_iter().map(|it| it != UNREACHED).collect();
            }
            active.sort_by_key(|&node| std::cmp::Reverse(heights[node]));
            self.push(active.into(), heights);
        }
    }

    fn exits(&self, node: usize) -> &[Edge] {
        &self.exits[self.starts[node]..self.starts[node + 1]]
    }

    /// From the nodes whose surplus passes the test, along arcs with room or against them.
    fn distances(&mut self, is_origin: impl Fn(i64) -> bool, along: bool) -> Vec<u32> {
        let mut distances: Vec<_> =
            self.surpluses.iter().map(|&it| if is_origin(it) { 0 } else { UNREACHED }).collect();
        let mut queue: VecDeque<_> = (0..distances.len()).filter(|&node| distances[node] == 0).collect();
        while let Some(from) = queue.pop_front() {
            for exit in self.exits(from) {
                let to = exit.to as usize;
                if distances[to] == UNREACHED && (exit.is_forward == along || self.flows[exit.arc as usize] > 0) {
                    distances[to] = distances[from] + 1;
                    queue.push_back(to);
                }
            }
        }
        self.work += self.exits.len() as u64;
        distances
    }

    /// Pushes surpluses downhill, and lifts a node that has no way down. Heights drift from the true
    /// distances, so it stops when it has done about as much work as finding those again is.
    fn push(&mut self, mut active: VecDeque<usize>, mut heights: Vec<u32>) {
        let enough = self.work + 2 * self.exits.len() as u64;
        while let Some(node) = active.pop_front().filter(|_| self.work <= enough) {
            let mut lowest = UNREACHED;
            for place in self.starts[node]..self.starts[node + 1] {
                let Edge { to, arc, is_forward } = self.exits[place];
                let (to, flow) = (to as usize, &mut self.flows[arc as usize]);
                let amount = if is_forward { self.surpluses[node] } else { self.surpluses[node].min(*flow) };
                self.work += 1;
                if amount > 0 && heights[to] < heights[node] {
                    *flow += if is_forward { amount } else { -amount };
                    active.extend((-amount + 1..=0).contains(&self.surpluses[to]).then_some(to));
                    self.surpluses[to] += amount;
                    self.surpluses[node] -= amount;
                } else if amount > 0 {
                    lowest = lowest.min(heights[to]);
                }
                if self.surpluses[node] == 0 {
                    break;
                }
            }
            if self.surpluses[node] > 0 {
                heights[node] = lowest.saturating_add(1);
                active.extend((lowest != UNREACHED).then_some(node));
            }
        }
    }
}
