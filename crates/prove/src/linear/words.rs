//! The value of each word of some logic, as a form.

use num_bigint::BigInt;
use num_traits::One;
use rustc_hash::{FxHashMap, FxHashSet};
use shiftadd_spec::Cancel;

use super::affine::Affine;
use super::bounds::{intersection, length};
use super::numbers::{Numbers, Variable};
use super::tables::{MOST_ADDRESS_BITS, TruthTable};
use crate::claim::Claim;
use crate::logic::{Logic, LogicNode, Signal, WordSum};

/// No slice is shorter.
const SLICE_BITS: u64 = 32;

pub struct LinearWords<'a> {
    logic: &'a Logic,
    cancel: &'a Cancel,
    finds_signs: bool,
    reads_slices: bool,
    pub numbers: Numbers,
    /// For each bit of the inputs, its number and its place in that.
    input_bits: Vec<(usize, usize)>,
    /// For each sum, its number. Where its lowest bit only lets a carry in, that bit, and the number has those above it.
    sums: FxHashMap<u32, (usize, Option<Signal>)>,
    /// The variable of each gate that a table gives, and of other bits of which nothing is known.
    gates: FxHashMap<usize, usize>,
    /// The nodes whose inverses are a table's columns.
    inverted: FxHashSet<usize>,
    /// The number and the bits of each named word.
    pub named: Vec<(usize, Vec<Signal>)>,
    /// For each node, the named words that have it, and its place in each.
    places: FxHashMap<usize, Vec<(usize, usize)>>,
}

/// Neighbouring bits of one number.
#[derive(Clone, Copy)]
struct BitRun {
    number: usize,
    place: usize,
    len: usize,
    is_inverted: bool,
    /// The width of its named word, if that has wrapped. What lies above is of no use.
    top: Option<usize>,
}

fn power(exponent: usize) -> BigInt {
    BigInt::one() << exponent
}

impl<'a> LinearWords<'a> {
    /// If it `finds_signs`, it knows a sign below a sum's top bit too. That loosens the bounds on dropped bits.
    /// If it `reads_slices`, it expects products that are split.
    pub fn new(logic: &'a Logic, claim: &Claim, [finds_signs, reads_slices]: [bool; 2], cancel: &'a Cancel) -> Self {
        let (numbers, input_bits, sums, gates, inverted, named, places) = Default::default();
        let mut words = Self {
            logic,
            cancel,
            finds_signs,
            reads_slices,
            numbers,
            input_bits,
            sums,
            gates,
            inverted,
            named,
            places,
        };
        for input in &claim.inputs {
            let number = words.numbers.add_variable(input.values(claim.input_max.as_ref()).ends(), None);
            words.input_bits.extend((0..input.bits() as usize).map(|place| (number, place)));
        }
        words
    }

    /// Gives a number to each sum behind these bits. `None` if it is cancelled.
    pub fn prepare(&mut self, bits: &[Signal]) -> Option<()> {
        let (logic, mut open, mut new) = (self.logic, vec![bits], FxHashSet::default());
        while let Some(bits) = open.pop() {
            for bit in bits {
                if let LogicNode::SumBit { sum, .. } = logic.nodes[bit.node()]
                    && !self.sums.contains_key(&sum)
                    && new.insert(sum)
                {
                    open.extend(logic.sums[sum as usize].terms.iter().map(|term| &term.bits[..]));
                }
            }
        }
        let mut new = Vec::from_iter(new);
        new.sort_unstable();
        for own in new {
            self.cancel.check().ok()?;
            let sum = &logic.sums[own as usize];
            let carried = logic.with_carry_in(sum);
            let number = match &carried {
                Some((_, terms)) => self.number(&WordSum { terms: terms.clone(), width: sum.width - 1 }, 2),
                None => self.number(sum, usize::MAX),
            };
            self.sums.insert(own, (number, carried.map(|(lowest, _)| lowest)));
        }
        Some(())
    }

    /// One that has the sum's bits, in as narrow a range as can be found. Any terms after the first `operands` are carries.
    fn number(&mut self, sum: &WordSum, operands: usize) -> usize {
        let ([least, greatest], width) = (sum.range(), sum.width.max(1));
        let may_wrap = (&greatest - &least).bits() > width as u64
            || sum
                .terms
                .iter()
                .take(operands)
                .any(|term| term.bits.len() >= width && term.bits.last() != Some(&Signal::ZERO));
        let (mut form, by_terms) = self.total(sum, if may_wrap { operands } else { 0 });
        let mut range = intersection(self.numbers.extremes(&form), by_terms);
        // Floors are bounded one by one, so a sum of natural numbers may else seem to dip below 0.
        if !may_wrap || range[0] < least && self.total(sum, 0).0 == form {
            range = [least.max(range[0].clone()), greatest.min(range[1].clone())];
        } else if length(&range).bits() > width as u64 {
            let reduced = form.reduced(width);
            let narrower = Some(self.numbers.extremes(&reduced)).filter(|it| length(it) < length(&range));
            (form, range) = narrower.map_or((form, range), |narrower| (reduced, narrower));
        }
        let wrapped = (&range[1] >> width) << width;
        form.constant -= &wrapped;
        self.numbers.add(form, range.map(|end| end - &wrapped), if self.finds_signs { 0 } else { width - 1 })
    }

    /// Those of the first `wrapping` terms that fill the sum count only modulo its width.
    /// The range is the sum of each term's own, which may be closer than that of the form.
    fn total(&mut self, sum: &WordSum, wrapping: usize) -> (Affine, [BigInt; 2]) {
        let (mut total, mut range) = (Affine::default(), <[BigInt; 2]>::default());
        for (place, term) in sum.terms.iter().enumerate() {
            let wraps = place < wrapping && term.bits.len() >= sum.width.max(1);
            let mut value = self.value(&term.bits, wraps);
            // In a split product it may be all of a slice, above which the rest of a far longer word lies.
            if wraps
                && self.reads_slices
                && length(&self.numbers.extremes(&value)).bits() > sum.width as u64 + SLICE_BITS
            {
                value = self.value(&term.bits, false);
            }
            let mut own = self.numbers.by_each_variable(&value).map(|end| end * &term.factor);
            own.sort();
            if !wraps || term.bits.last() == Some(&Signal::ZERO) {
                own = intersection(own, term.range());
            }
            range.iter_mut().zip(own).for_each(|(end, own)| *end += own);
            total = total.plus(&term.factor, &value);
        }
        (total, range)
    }

    /// Later readers take these bits as a table's columns if they are gates, and else as a variable of their own.
    pub fn name(&mut self, mut bits: &[Signal], dividend: &Affine) -> Option<()> {
        if bits.iter().any(|bit| self.is_new_gate(bit.node())) {
            return self.add_table(bits);
        }
        self.prepare(bits)?;
        while let [first, rest @ ..] = bits
            && first.is_constant()
        {
            bits = rest;
        }
        while let [rest @ .., last] = bits
            && (last.is_constant() || rest.last() == Some(last))
        {
            bits = rest;
        }
        // A few of its bits must tell which they are.
        let mut seen = FxHashSet::from_iter([Signal::ZERO.node()]);
        let is_known = |run: BitRun| {
            let number = &self.numbers.numbers[run.number];
            run.len == bits.len().max(2) && number.variable.is_some() && number.sign_from <= run.place + run.len
        };
        if bits.is_empty()
            || !bits.iter().all(|bit| seen.insert(bit.node()))
            || self.longest_run(bits).is_some_and(is_known)
        {
            return Some(());
        }
        let open = self.value(bits, true);
        let (form, range) = self.numbers.narrowest(open, bits.len(), dividend);

        let number = self.numbers.add_variable(range, Some(form));
        for (place, bit) in bits.iter().enumerate() {
            self.places.entry(bit.node()).or_default().push((self.named.len(), place));
        }
        self.named.push((number, bits.into()));
        Some(())
    }

    fn is_new_gate(&self, node: usize) -> bool {
        matches!(self.logic.nodes[node], LogicNode::And(..)) && !self.gates.contains_key(&node)
    }

    /// Gates that read too many bits stay unknown.
    fn add_table(&mut self, bits: &[Signal]) -> Option<()> {
        let columns = Vec::from_iter(bits.iter().map(|bit| bit.node()).filter(|&node| self.is_new_gate(node)));
        let (mut open, mut seen, mut gates, mut address) =
            (columns.clone(), FxHashSet::default(), Vec::new(), Vec::new());
        while let Some(node) = open.pop() {
            match self.logic.nodes[node] {
                _ if !seen.insert(node) => {}
                LogicNode::And(a, b) if self.is_new_gate(node) => {
                    gates.push((node, [a, b]));
                    open.extend([a.node(), b.node()]);
                }
                _ => address.push(Signal::of(node).inverted_if(self.inverted.contains(&node))),
            }
        }
        if address.len() > MOST_ADDRESS_BITS {
            return Some(());
        }
        self.prepare(&address)?;
        // An earlier table's remainder stands above the next digits.
        address.sort_by_key(|&bit| {
            (self.gates.get(&bit.node()), self.longest_run(&[bit]).map(|run| (run.number, run.place)))
        });
        let pattern = |place: usize| (0..u64::BITS).map(|row| u64::from(row >> place & 1) << row).sum::<u64>();
        let mut truths = FxHashMap::from_iter(
            address
                .iter()
                .enumerate()
                .map(|(place, bit)| (bit.node(), if bit.is_inverted() { !pattern(place) } else { pattern(place) })),
        );
        gates.sort_unstable();
        for (node, inputs) in gates {
            let [a, b] = inputs.map(|input| truths[&input.node()] ^ if input.is_inverted() { u64::MAX } else { 0 });
            truths.insert(node, a & b);
        }
        let rows = (0..1 << address.len()).filter(|&row| self.can_occur(&address, row)).collect();
        let address = address.iter().map(|&bit| self.value(&[bit], false)).collect();
        let table = self.numbers.tables.len();
        self.numbers.tables.push(TruthTable { address, rows, first: self.numbers.variables.len() });
        self.inverted
            .extend(bits.iter().filter(|bit| bit.is_inverted() && columns.contains(&bit.node())).map(|bit| bit.node()));
        for node in columns {
            self.gates.insert(node, self.numbers.variables.len());
            self.numbers.variable(Variable::Column { table, column: truths[&node] });
        }
        Some(())
    }

    /// Whether each earlier table has a row that gives its bits of this address.
    fn can_occur(&self, address: &[Signal], row: usize) -> bool {
        let column = |(place, bit): (usize, &Signal)| match self.numbers.variables[*self.gates.get(&bit.node())?] {
            Variable::Column { table, column } => {
                Some((table, if (row >> place & 1 == 1) != bit.is_inverted() { column } else { !column }))
            }
            _ => None,
        };
        let wanted = Vec::from_iter(address.iter().enumerate().filter_map(column));
        wanted.iter().all(|&(table, _)| {
            let agreeing =
                wanted.iter().filter(|(other, _)| *other == table).fold(u64::MAX, |rows, (_, own)| rows & own);
            self.numbers.tables[table].rows.iter().any(|row| agreeing >> row & 1 == 1)
        })
    }

    /// The bits as an unsigned number. If it `wraps`, it is that only modulo its width, and goes on as its top piece does.
    pub fn value(&mut self, bits: &[Signal], wraps: bool) -> Affine {
        let (mut value, mut place) = (Affine::default(), 0);
        while let Some(rest @ &[first, ..]) = bits.get(place..) {
            let repeated = rest.iter().take_while(|&&bit| bit == first).count();
            let run = self.longest_run(if repeated == 1 { rest } else { &rest[..1] });
            let len = run.map_or(1, |run| run.len).max(repeated);
            let is_open = wraps && len == rest.len();
            let weight =
                if repeated == 1 { BigInt::one() } else { (if is_open { BigInt::ZERO } else { power(len) }) - 1u8 };
            let own = match run {
                Some(run) => self.of_run(run, is_open && repeated == 1),
                None => self.of_bit(first),
            };
            value = value.plus(&(weight << place), &own);
            place += len;
        }
        value
    }

    /// The number that has this bit, and its place there.
    fn place_of(&self, bit: Signal) -> Option<(usize, usize)> {
        match self.logic.nodes[bit.node()] {
            LogicNode::Input(bit) => self.input_bits.get(bit as usize).copied(),
            LogicNode::SumBit { sum, index } => {
                let (number, lowest) = self.sums.get(&sum)?;
                Some((*number, (index as usize).checked_sub(lowest.is_some().into())?))
            }
            _ => None,
        }
    }

    /// That which the bits start with. Among equals, that of the last named word.
    fn longest_run(&self, bits: &[Signal]) -> Option<BitRun> {
        let own = self.place_of(bits[0]).map(|(number, place)| {
            let follows = |(up, bit): &(usize, &Signal)| {
                bit.is_inverted() == bits[0].is_inverted() && self.place_of(**bit) == Some((number, place + up))
            };
            BitRun {
                number,
                place,
                len: bits.iter().enumerate().take_while(follows).count(),
                is_inverted: bits[0].is_inverted(),
                top: None,
            }
        });
        let named = self.places.get(&bits[0].node()).into_iter().flatten().map(|&(word, place)| {
            let (number, word) = &self.named[word];
            let is_inverted = word[place] != bits[0];
            let len =
                bits.iter().zip(&word[place..]).take_while(|(bit, own)| **bit == own.inverted_if(is_inverted)).count();
            let top = Some(word.len()).filter(|&top| self.numbers.numbers[*number].sign_from > top);
            BitRun { number: *number, place, len, is_inverted, top }
        });
        own.into_iter().chain(named).max_by_key(|run| run.len)
    }

    fn of_run(&mut self, BitRun { number, place, len, is_inverted, top }: BitRun, is_open: bool) -> Affine {
        let mut plain = self.numbers.floor(number, place);
        if let Some(end) = if is_open { top } else { Some(place + len) } {
            plain = plain.plus(&-power(end - place), &self.numbers.floor(number, end));
        }
        let all_ones = if is_open { BigInt::ZERO } else { power(len) } - 1u8;
        if is_inverted { Affine::constant(all_ones).minus(&plain) } else { plain }
    }

    /// One that is of no number.
    fn of_bit(&mut self, bit: Signal) -> Affine {
        let plain = match self.logic.nodes[bit.node()] {
            LogicNode::Zero => Affine::default(),
            LogicNode::SumBit { sum, .. } if let Some(&(_, Some(lowest))) = self.sums.get(&sum) => {
                self.value(&[lowest], false)
            }
            _ => Affine::variable(*self.gates.entry(bit.node()).or_insert_with(|| {
                self.numbers.within([0.into(), 1.into()]);
                self.numbers.variables.len() - 1
            })),
        };
        if bit.is_inverted() { Affine::constant(BigInt::one()).minus(&plain) } else { plain }
    }
}
