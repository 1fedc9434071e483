//! Spends the error that a rounding allows: which low bits each adder leaves out.
//!
//! An adder whose chain starts higher drops the low bits of one operand, which is an error of one sign.
//! A carry in turns that sign round. Each error reaches the outputs through the shifts and signs that
//! follow, and there all must fit. An output whose errors fit but lie off centre needs one more adder.

use crate::graph::span::Span;
use crate::graph::{Graph, Output};
use fastrand::Rng;
use num_bigint::BigInt;
use num_traits::{Signed, ToPrimitive, Zero};
use shiftadd_spec::{Form, Spec};
use std::collections::BTreeMap;

const MOVES_PER_NODE: usize = 400;
const MOST_MOVES: usize = 400_000;
/// In adder bits.
const HOTTEST: f64 = 1.5;
/// An error counts as no smaller than one that is this many bits below its node's greatest, nor a gain as
/// below the least. So every error is far above what sums of floats drift by, and none goes unseen.
const FINEST: u64 = 16;
const LEAST_GAIN: f64 = 1.0 / 1024.0;
const DRIFT: f64 = 1e-10;

/// What becomes of one node's adder. The default leaves it exact.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub struct Trim {
    /// The low bits of the chain that are left out.
    pub skipped: u64,
    /// Whether one unit of the chain's lowest bit is added, or subtracted in a difference.
    pub nudged: bool,
}

/// How much of a node's error reaches an output, with its own sign and with the other.
#[derive(Clone, Copy, Default)]
struct Gain {
    same: f64,
    opposite: f64,
}

struct Site {
    node: usize,
    subtracts: bool,
    /// Not ahead of a filter's history, which must be what zeros leave there.
    may_nudge: bool,
    /// The most bits that can be skipped.
    most: u64,
    /// By output, for an error of one unit at the chain's start once `most` bits are skipped.
    gains: Vec<(usize, Gain)>,
    trim: Trim,
}

/// Errors are in units of the room that an output has, and count from its lower end.
struct ErrorRange {
    least: f64,
    greatest: f64,
    /// The adder bits that centring takes.
    centring: f64,
}

impl ErrorRange {
    fn cost(&self) -> f64 {
        let is_centred = self.least >= -DRIFT && self.greatest <= 1.0 + DRIFT;
        if is_centred { 0.0 } else { self.centring }
    }
}

impl Site {
    /// The least and the greatest error, in the unit of `gains`.
    fn error(&self, trim: Trim) -> [f64; 2] {
        let unit = 0.5f64.powi((self.most - trim.skipped).min(FINEST) as i32);
        let greatest = if trim.nudged { unit } else { 0.0 };
        let least = greatest - if trim.skipped > 0 { unit } else { 0.0 };
        if self.subtracts { [-greatest, -least] } else { [least, greatest] }
    }

    fn random_trim(&self, random: &mut Rng) -> Trim {
        let skipped = match random.u8(..8) {
            0 => 0,
            1 | 2 => self.most - random.u64(..=self.most.min(FINEST)),
            3 => self.trim.skipped,
            4 | 5 => self.trim.skipped.saturating_sub(1),
            _ => self.most.min(self.trim.skipped + 1),
        };
        Trim { skipped, nudged: self.trim.nudged != (random.u8(..3) == 0) && self.may_nudge }
    }
}

/// A quotient of two numbers that may each be too large for a float.
fn ratio(top: &BigInt, bottom: &BigInt) -> f64 {
    const BITS: i32 = 200;
    ((top << BITS) / bottom).to_f64().unwrap_or(f64::MAX) * 0.5f64.powi(BITS)
}

/// A trim for each node, by annealing. It is seeded, so a graph always gets the same.
pub fn choose(graph: &Graph, spec: &Spec) -> Vec<Trim> {
    let mut trims = vec![Trim::default(); graph.size()];
    let [lowest, highest] = spec.output.offsets().ends();
    let room = highest - &lowest;
    if !room.is_positive() {
        return trims;
    }
    let tally = |(output, wanted): (&Output, &Form)| {
        let [least, greatest] =
            spec.deviation(&output.form, &wanted.linear()).ends().map(|error| ratio(&(error - &lowest), &room));
        // A bias takes that adder anyway.
        let centring = if wanted.bias().is_zero() { spec.port(wanted).width as f64 + 1.0 } else { 0.0 };
        ErrorRange { least, greatest, centring }
    };
    let mut tallies: Vec<_> = graph.outputs().iter().zip(&spec.forms).map(tally).collect();
    let mut sites = sites(graph, spec, &room);
    let moves = (MOVES_PER_NODE * sites.len()).min(MOST_MOVES);
    let mut random = Rng::with_seed(1);
    for step in 0..moves {
        let allowance = -HOTTEST * (0.9 - step as f64 / moves as f64).max(0.0) * random.f64().max(1e-9).ln();
        let place = random.usize(..sites.len());
        let trim = sites[place].random_trim(&mut random);
        try_trim(&mut sites[place], trim, &mut tallies, allowance);
    }
    sites.into_iter().for_each(|site| trims[site.node] = site.trim);
    trims
}

fn try_trim(site: &mut Site, trim: Trim, tallies: &mut [ErrorRange], allowance: f64) {
    let (old, new) = (site.error(site.trim), site.error(trim));
    let [lower, upper] = [new[0] - old[0], new[1] - old[1]];
    let moved = |tally: &ErrorRange, gain: Gain| ErrorRange {
        least: tally.least + gain.same * lower - gain.opposite * upper,
        greatest: tally.greatest + gain.same * upper - gain.opposite * lower,
        ..*tally
    };
    let bits = |trim: Trim| f64::from(u8::from(trim.nudged)) - trim.skipped as f64;
    let mut rise = bits(trim) - bits(site.trim);
    for &(output, gain) in &site.gains {
        let after = moved(&tallies[output], gain);
        if after.greatest - after.least > 1.0 - DRIFT {
            return;
        }
        rise += after.cost() - tallies[output].cost();
    }
    if rise <= allowance {
        site.gains.iter().for_each(|&(output, gain)| tallies[output] = moved(&tallies[output], gain));
        site.trim = trim;
    }
}

/// Goes back from the outputs. A node's gains are in units of 2^(its greatest shift to any output).
fn sites(graph: &Graph, spec: &Spec, room: &BigInt) -> Vec<Site> {
    let count = graph.size();
    let (mut shifts, mut is_frozen, mut is_held) = (vec![0u64; count], vec![false; count], vec![false; count]);
    for output in graph.outputs() {
        output.node.into_iter().for_each(|node| shifts[node] = shifts[node].max(output.shift.into()));
    }
    for (node, recipe) in graph.nodes().rev() {
        // A right shift is exact only on exact operands.
        is_frozen[node] |= recipe.right_shift() > 0;
        for term in recipe.terms() {
            shifts[term.node] = shifts[term.node].max(shifts[node] + u64::from(term.shift));
            is_frozen[term.node] |= is_frozen[node];
            is_held[term.node] |= is_held[node] || recipe.is_delay();
        }
    }
    // Weaker paths count a little too much, so that no float runs out.
    let scale = |shift: u64, node: usize| 0.5f64.powi((shifts[node] - shift).min(40) as i32);
    let mut gains = vec![BTreeMap::<usize, Gain>::new(); count];
    for (number, output) in graph.outputs().iter().enumerate() {
        let gain = |node| (number, Gain { same: scale(output.shift.into(), node), opposite: 0.0 });
        output.node.into_iter().for_each(|node| gains[node].extend([gain(node)]));
    }
    let mut sites = Vec::new();
    for (node, recipe) in graph.nodes().rev().filter(|(node, _)| !is_frozen[*node]) {
        let own = std::mem::take(&mut gains[node]);
        for (term, (&output, gain)) in recipe.terms().iter().flat_map(|term| own.iter().map(move |it| (term, it))) {
            let factor = scale(shifts[node] + u64::from(term.shift), term.node);
            let (same, opposite) = if term.negative { (gain.opposite, gain.same) } else { (gain.same, gain.opposite) };
            let total = gains[term.node].entry(output).or_default();
            *total = Gain { same: total.same + factor * same, opposite: total.opposite + factor * opposite };
        }
        let span = Span::of(graph, recipe, &spec.inputs);
        let highest = (room.bits().checked_sub(shifts[node] + 1)).map(|highest| highest.min(span.width.max(1) - 1));
        let Some(most) = highest.and_then(|highest| highest.checked_sub(span.wired)) else { continue };
        let unit = ratio(&(BigInt::from(1) << (span.wired + most + shifts[node])), room);
        let seen = |gain: f64| if gain > 0.0 { (gain * unit).max(LEAST_GAIN) } else { 0.0 };
        let scaled =
            |(output, gain): (usize, Gain)| (output, Gain { same: seen(gain.same), opposite: seen(gain.opposite) });
        let subtracts = recipe.terms().iter().any(|term| term.negative);
        if !span.concatenation && !recipe.is_delay() {
            sites.push(Site {
                node,
                subtracts,
                may_nudge: !is_held[node],
                most,
                gains: own.into_iter().map(scaled).collect(),
                trim: Trim::default(),
            });
        }
    }
    sites
}
