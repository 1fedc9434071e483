//! The state of the search: sums of any length, each worth a vector with a lane for each input.
//!
//! An inner sum has two terms and two readers at least, and some lane of it is odd. Changes are noted, so that a move can
//! be undone.

/// No lane is longer, nor a few terms together, so that they add up in a machine word.
pub const LANE_BITS: i32 = 60;

/// A node's value times a power of two, which may be a fraction. The node, the shift and the sign share a word, so that a sum is searched quickly.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct SumTerm(u32);

impl SumTerm {
    pub fn new(node: usize, shift: i32, negative: bool) -> Self {
        Self((node as u32) << 10 | ((shift + 256) as u32 & 511) << 1 | u32::from(negative))
    }

    pub fn node(self) -> usize {
        self.0 as usize >> 10
    }

    pub fn shift(self) -> i32 {
        (self.0 >> 1 & 511) as i32 - 256
    }

    pub fn is_negative(self) -> bool {
        self.0 & 1 == 1
    }

    pub fn scaled(self, shift: i32, negative: bool) -> Self {
        Self::new(self.node(), self.shift() + shift, self.is_negative() != negative)
    }

    /// A term of the node that `outer` reads, as a term of that reader.
    pub fn through(self, outer: Self) -> Self {
        self.scaled(outer.shift(), outer.is_negative())
    }

    pub fn negated(self) -> Self {
        Self(self.0 ^ 1)
    }

    pub fn of_node(self, node: usize) -> Self {
        Self::new(node, self.shift(), self.is_negative())
    }
}

/// What stands for a vector in the search's inner loop.
#[derive(Debug, Clone, Copy, Default)]
pub struct Fingerprint {
    /// Linear in the lanes.
    pub hash: u64,
    /// Which lanes are odd, folded to a word. Where it is not 0, some lane is.
    pub parity: u64,
    /// Which lanes are not 0, folded likewise.
    pub support: u64,
    /// Of the longest lane.
    pub bits: i32,
}

/// A vector with an odd lane, times `2^shift`.
#[derive(Default)]
pub struct OddVector {
    pub lanes: Vec<i64>,
    pub print: Fingerprint,
    pub shift: i32,
}

/// The inputs come first, then the outputs, and then the inner sums.
#[derive(Clone)]
pub struct SumNetwork {
    pub lanes: usize,
    pub outputs: usize,
    pub sums: Vec<Vec<SumTerm>>,
    pub prints: Vec<Fingerprint>,
    pub adders: i64,
    /// An odd number of words apart, so that they don't all meet in one set of the processor's cache.
    values: Vec<i64>,
    factors: Vec<u64>,
    /// For each node, how many terms read it, and the XOR of their sums.
    readers: Vec<(u32, u32)>,
    free: Vec<usize>,
    /// The sums that the move has changed, with their old terms. Only the first `changed` count.
    journal: Vec<(usize, Vec<SumTerm>)>,
    changed: usize,
    /// The nodes that have lost a reader or a term.
    doubtful: Vec<usize>,
}

impl SumNetwork {
    /// With every output 0.
    pub fn new(lanes: usize, outputs: usize) -> Self {
        let mut random = fastrand::Rng::with_seed(1);
        let nodes = lanes + outputs;
        let mut network = Self {
            lanes,
            outputs,
            sums: vec![Vec::new(); nodes],
            prints: vec![Fingerprint::default(); nodes],
            adders: 0,
            values: vec![0; nodes * (lanes | 1)],
            factors: (0..lanes).map(|_| random.u64(..) | 1).collect(),
            readers: vec![(0, 0); nodes],
            free: Vec::new(),
            journal: Vec::new(),
            changed: 0,
            doubtful: Vec::new(),
        };
        for lane in 0..lanes {
            network.values[lane * (lanes | 1) + lane] = 1;
            let bit = 1 << (lane % 64);
            network.prints[lane] = Fingerprint { hash: network.factors[lane], parity: bit, support: bit, bits: 1 };
        }
        network
    }

    /// About how many terms it has.
    pub fn size(&self) -> u64 {
        self.adders as u64 + self.sums.len() as u64
    }

    pub fn output_nodes(&self) -> std::ops::Range<usize> {
        self.lanes..self.lanes + self.outputs
    }

    pub fn is_inner(&self, node: usize) -> bool {
        node >= self.lanes + self.outputs
    }

    /// Whether a term may read it.
    pub fn is_readable(&self, node: usize) -> bool {
        node < self.lanes || self.is_inner(node) && !self.sums[node].is_empty()
    }

    /// Of an input or an inner sum.
    pub fn value(&self, node: usize) -> &[i64] {
        &self.values[node * (self.lanes | 1)..][..self.lanes]
    }

    /// The lanes that a support stands for.
    #[inline]
    pub fn each_lane(&self, mut support: u64, mut visit: impl FnMut(usize)) {
        while support != 0 {
            let mut lane = support.trailing_zeros() as usize;
            while lane < self.lanes {
                visit(lane);
                lane += 64;
            }
            support &= support - 1;
        }
    }

    /// The hash of a vector without the zeros that all its lanes end in, and their number.
    pub fn odd_hash(&self, support: u64, value: impl Fn(usize) -> i64) -> (u64, i32) {
        let (mut all, mut hash) = (0, 0u64);
        self.each_lane(support, |lane| all |= value(lane));
        let zeros = all.trailing_zeros() % 64;
        self.each_lane(support, |lane| {
            hash = hash.wrapping_add(self.factors[lane].wrapping_mul((value(lane) >> zeros) as u64))
        });
        (hash, zeros as i32)
    }

    /// Adds some terms up. `None` is 0.
    pub fn total(&self, terms: &[SumTerm], total: &mut OddVector) -> Result<Option<()>, TooLong> {
        let OddVector { lanes, print, shift } = total;
        lanes.resize(self.lanes, 0);
        self.each_lane(print.support, |lane| lanes[lane] = 0);
        *print = Fingerprint::default();
        let lowest = terms.iter().map(|term| term.shift()).min().unwrap_or(0);
        let room = LANE_BITS + 2 - terms.len().next_power_of_two().ilog2() as i32;
        if terms.iter().any(|term| term.shift() - lowest + self.prints[term.node()].bits > room) {
            return Err(TooLong);
        }
        let (mut touched, mut all) = (0, 0);
        for term in terms {
            let (value, support) = (self.value(term.node()), self.prints[term.node()].support);
            let factor = if term.is_negative() { -1 } else { 1 } << (term.shift() - lowest);
            self.each_lane(support, |lane| lanes[lane] += factor * value[lane]);
            touched |= support;
        }
        self.each_lane(touched, |lane| all |= lanes[lane].unsigned_abs());
        if all == 0 {
            return Ok(None);
        }
        let zeros = all.trailing_zeros();
        self.each_lane(touched, |lane| {
            lanes[lane] >>= zeros;
            print.hash = print.hash.wrapping_add(self.factors[lane].wrapping_mul(lanes[lane] as u64));
            print.parity ^= (lanes[lane] as u64 & 1) << (lane % 64);
            print.support |= u64::from(lanes[lane] != 0) << (lane % 64);
        });
        (print.bits, *shift) = ((all >> zeros).ilog2() as i32 + 1, lowest + zeros as i32);
        Ok(Some(()))
    }

    /// What equals these terms: a new inner sum, or nothing if they cancel.
    pub fn join(&mut self, terms: &[SumTerm], total: &mut OddVector) -> Result<Option<SumTerm>, TooLong> {
        let Some(()) = self.total(terms, total)? else { return Ok(None) };
        let node = self.free.pop().unwrap_or(self.sums.len());
        if node == self.sums.len() {
            self.sums.push(Vec::new());
            self.prints.push(Fingerprint::default());
            self.readers.push((0, 0));
            self.values.resize((node + 1) * (self.lanes | 1), 0);
        }
        self.values[node * (self.lanes | 1)..][..self.lanes].copy_from_slice(&total.lanes);
        self.prints[node] = total.print;
        terms.iter().for_each(|term| self.add(node, term.scaled(-total.shift, false)));
        self.doubtful.push(node);
        Ok(Some(SumTerm::new(node, total.shift, false)))
    }

    fn note(&mut self, sum: usize) {
        if self.journal[..self.changed].iter().rev().all(|(noted, _)| *noted != sum) {
            if self.changed == self.journal.len() {
                self.journal.push(Default::default());
            }
            self.journal[self.changed].0 = sum;
            self.journal[self.changed].1.clone_from(&self.sums[sum]);
            self.changed += 1;
        }
    }

    fn count(&mut self, sum: usize, term: SumTerm, change: i32) {
        let (count, who) = &mut self.readers[term.node()];
        (*count, *who) = (count.wrapping_add_signed(change), *who ^ sum as u32);
    }

    /// Equal terms are joined, and opposite ones cancel.
    pub fn add(&mut self, sum: usize, term: SumTerm) {
        if let Some(&twin) = self.sums[sum].iter().find(|it| **it == term || **it == term.negated()) {
            self.remove(sum, twin);
            if twin == term {
                self.add(sum, term.scaled(1, false));
            }
            return;
        }
        self.note(sum);
        self.adders += i64::from(!self.sums[sum].is_empty());
        self.sums[sum].push(term);
        self.count(sum, term, 1);
    }

    /// Whether the term was there.
    pub fn remove(&mut self, sum: usize, term: SumTerm) -> bool {
        let Some(place) = self.sums[sum].iter().position(|it| *it == term) else { return false };
        self.note(sum);
        self.sums[sum].swap_remove(place);
        self.adders -= i64::from(!self.sums[sum].is_empty());
        self.count(sum, term, -1);
        self.doubtful.extend([term.node(), sum]);
        true
    }

    /// Dissolves each inner sum that has too few terms or readers into those readers.
    pub fn tidy(&mut self) {
        while let Some(node) = self.doubtful.pop() {
            if !self.is_inner(node)
                || self.sums[node].is_empty()
                || self.readers[node].0 > 1 && self.sums[node].len() > 1
            {
                continue;
            }
            let reads = |terms: &Vec<SumTerm>| terms.iter().copied().find(|term| term.node() == node);
            while let (count @ 1.., who) = self.readers[node] {
                let reader =
                    if count == 1 { Some(who as usize) } else { self.sums.iter().position(|it| reads(it).is_some()) };
                let Some((reader, outer)) = reader.and_then(|it| Some((it, reads(&self.sums[it])?))) else { break };
                self.remove(reader, outer);
                (0..self.sums[node].len()).for_each(|place| self.add(reader, self.sums[node][place].through(outer)));
            }
            while let Some(&term) = self.sums[node].first() {
                self.remove(node, term);
            }
        }
    }

    /// Each sum that the move has changed, with its old terms.
    pub fn changes(&self) -> &[(usize, Vec<SumTerm>)] {
        &self.journal[..self.changed]
    }

    pub fn commit(&mut self) {
        for place in 0..std::mem::take(&mut self.changed) {
            let sum = self.journal[place].0;
            self.free.extend((self.is_inner(sum) && self.sums[sum].is_empty()).then_some(sum));
        }
    }

    pub fn undo(&mut self) {
        for place in 0..self.changed {
            let sum = self.journal[place].0;
            for change in [-1, 1] {
                (0..self.sums[sum].len()).for_each(|term| self.count(sum, self.sums[sum][term], change));
                self.adders += i64::from(change) * self.sums[sum].len().saturating_sub(1) as i64;
                if change < 0 {
                    std::mem::swap(&mut self.sums[sum], &mut self.journal[place].1);
                }
            }
        }
        self.doubtful.clear();
        self.commit();
    }

    /// `seen` is only room to work in.
    pub fn depends_on(&self, node: usize, sum: usize, seen: &mut Vec<usize>) -> bool {
        let mut next = 0;
        seen.clear();
        seen.extend(self.is_inner(sum).then_some(node));
        while let Some(&node) = seen.get(next) {
            for term in self.sums[node].iter().filter(|term| self.is_inner(term.node())) {
                if !seen.contains(&term.node()) {
                    seen.push(term.node());
                }
            }
            next += 1;
        }
        seen.contains(&sum)
    }

    /// Every sum that an output needs, after those that it reads.
    pub fn order(&self) -> Vec<usize> {
        let mut unread = Vec::from_iter(self.readers.iter().map(|(count, _)| *count));
        let mut order = Vec::with_capacity(unread.len());
        order.extend(self.output_nodes());
        let mut next = 0;
        while let Some(&sum) = order.get(next) {
            for term in self.sums[sum].iter().filter(|term| self.is_inner(term.node())) {
                unread[term.node()] -= 1;
                if unread[term.node()] == 0 {
                    order.push(term.node());
                }
            }
            next += 1;
        }
        order.reverse();
        order
    }

    /// From inner sums that read inputs and earlier sums, which are numbered on from the inputs, and then the outputs' terms.
    pub fn of_sums(lanes: usize, inner: &[Vec<SumTerm>], outputs: &[Vec<SumTerm>]) -> Result<Self, TooLong> {
        let (mut network, mut total) = (Self::new(lanes, outputs.len()), OddVector::default());
        let mut made = Vec::from_iter((0..lanes).map(|lane| Some(SumTerm::new(lane, 0, false))));
        let renamed = |terms: &[SumTerm], made: &[Option<SumTerm>]| {
            Vec::from_iter(terms.iter().filter_map(|term| Some(made[term.node()]?.through(*term))))
        };
        for terms in inner {
            made.push(network.join(&renamed(terms, &made), &mut total)?);
            network.changed = 0;
        }
        for (output, terms) in outputs.iter().enumerate() {
            renamed(terms, &made).into_iter().for_each(|term| network.add(lanes + output, term));
            network.changed = 0;
        }
        network.tidy();
        network.commit();
        Ok(network)
    }

    /// Run backwards, with each node the sum of its readers. It computes the transposed matrix.
    pub fn transposed(&self) -> Result<Self, TooLong> {
        let (order, mut readers) = (self.order(), vec![Vec::new(); self.sums.len()]);
        // The outputs are last in the order, so they are numbered first.
        for (number, &sum) in order.iter().rev().enumerate() {
            self.sums[sum].iter().for_each(|term| readers[term.node()].push(term.of_node(number)));
        }
        let inner = Vec::from_iter(order.iter().rev().skip(self.outputs).map(|&sum| std::mem::take(&mut readers[sum])));
        Self::of_sums(self.outputs, &inner, &readers[..self.lanes])
    }
}

#[derive(Debug)]
pub struct TooLong;
