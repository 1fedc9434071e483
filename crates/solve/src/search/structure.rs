//! What the search can't see through a machine word: factors, long repeats, and relations between
//! long constants. Each find rewrites a value as a few multiples of simpler ones.

use std::collections::BTreeMap;

use num_bigint::BigInt;
use num_traits::{One, Zero};
use rustc_hash::FxHashMap;

use super::network::READABLE_BITS;
use crate::digits::{Digits, weight};
use crate::paper::exact::ExactMethod;
use crate::paper::mcm::Mcm;
use shiftadd_circuit::graph::{Builder, Term, odd_part};
use shiftadd_circuit::{Budget, SECOND};

/// Only this many constants are looked at, and only this many repeats are taken out.
const MOST: usize = 64;
/// Shorter constants are left to the search.
const SHORT_BITS: u64 = 28;
const FACTOR_BITS: u32 = 16;

/// Values that add up to the one that they stand for.
type Rewrite = Vec<BigInt>;

/// A target as `factor * base + rest`, of which `atom` is still to be made.
struct Multiple {
    factor: BigInt,
    base: BigInt,
    rest: BigInt,
    atom: BigInt,
}

/// A graph of the ascending targets that uses their structure, if they have any.
pub fn build(targets: &[BigInt], budget: &mut Budget) -> Option<Builder> {
    let mut rewrites = BTreeMap::new();
    let mut atoms = Vec::new();
    let mut long: Vec<_> = targets.iter().rev().take(MOST).filter(|target| target.bits() > SHORT_BITS).collect();
    long.reverse();
    for target in targets.iter().rev() {
        // A target that is rewritten over another is no base from then on, so no cycle forms.
        let others = || Vec::from_iter(long.iter().copied().filter(|&other| other != target));
        let is_worth_it = long.binary_search(&target).is_ok() && !budget.is_exhausted();
        match is_worth_it.then(|| by_relation(target, &others()).or_else(|| by_factor(target))).flatten() {
            Some(Multiple { factor, base, rest, atom }) => {
                long.retain(|&other| other != target || base == atom);
                rewrites.insert(target.clone(), vec![&factor * &base, rest]);
                multiply(&factor, &base, &mut rewrites);
                atoms.extend(odd_part(&atom).map(|(odd, _)| odd));
            }
            None => atoms.push(target.clone()),
        }
    }
    for _ in 0..MOST {
        if budget.is_exhausted() || !extract_repeat(&mut atoms, &mut rewrites) {
            break;
        }
    }
    if rewrites.is_empty() {
        return None;
    }
    atoms.sort_unstable();
    let (mut builder, _) = Mcm::Heuristic.build(&atoms, budget);
    for target in targets {
        make(&mut builder, target, &mut rewrites);
    }
    Some(builder)
}

fn make(builder: &mut Builder, value: &BigInt, rewrites: &mut BTreeMap<BigInt, Rewrite>) -> Option<Term> {
    let (odd, _) = odd_part(value)?;
    if builder.find(&odd).is_none() {
        let terms = match rewrites.remove(&odd) {
            Some(parts) => parts.iter().filter_map(|part| make(builder, part, rewrites)).collect(),
            None => Digits::Csd.of(&odd),
        };
        builder.chain(terms);
    }
    builder.find(value)
}

/// Rewrites `factor * base` as the factor's own graph, with `base` for its input.
fn multiply(factor: &BigInt, base: &BigInt, rewrites: &mut BTreeMap<BigInt, Rewrite>) {
    let odd = Vec::from_iter(odd_part(factor).map(|(odd, _)| odd));
    let (graph, _) = Mcm::Exact(ExactMethod::BranchAndBound).build(&odd, &mut Budget::of_ticks(SECOND / 100));
    let scaled = |node: usize| &graph.values()[node] * base;
    for (node, adder) in (0..=graph.adders()).filter_map(|node| Some((node, graph.adder(node)?))) {
        rewrites.insert(scaled(node), adder.terms().iter().map(|term| term.apply(&scaled(term.node))).collect());
    }
}

/// A short multiple of another constant, aligned at either end, plus a remainder.
fn by_relation(target: &BigInt, others: &[&BigInt]) -> Option<Multiple> {
    let mut best: Option<(u64, Multiple)> = None;
    for &other in others {
        let spare = target.bits() as i64 - other.bits() as i64;
        // A ratio with a fraction needs the target shifted left, and the sum shifted back.
        let from_top = (-1..=i64::from(FACTOR_BITS)).map(|bits| {
            let (lifted, shift) = (target << (bits - spare).max(0), (spare - bits).max(0));
            ((((&lifted << 1u8) / (other << shift) + 1u8) >> 1u8) << shift, lifted)
        });
        let low = |value: &BigInt| value.iter_u32_digits().next().unwrap_or(0);
        let ratio = (0..32).fold(0u32, |q, bit| q | (low(target).wrapping_sub(q.wrapping_mul(low(other))) & 1 << bit));
        let from_low = (1..=FACTOR_BITS).map(|bits| (ratio << (32 - bits)) as i32 >> (32 - bits)).chain([1]);
        for (factor, lifted) in from_top.chain(from_low.map(|factor| (factor.into(), target.clone()))) {
            let rest: BigInt = lifted - &factor * other;
            let is_known = odd_part(&rest).is_some_and(|(odd, _)| others.binary_search(&&odd).is_ok());
            let digits = 3 * weight(&factor) + if is_known { 3 } else { weight(&rest) };
            if best.as_ref().is_none_or(|best| digits < best.0) {
                let atom = if is_known { BigInt::zero() } else { rest.clone() };
                best = Some((digits, Multiple { factor, base: other.clone(), rest, atom }));
            }
        }
    }
    best.filter(|best| is_no_chance(target, best.0)).map(|best| best.1)
}

/// Whether so few digits are far fewer than some rewrite of a random value would leave.
fn is_no_chance(target: &BigInt, digits: u64) -> bool {
    digits + 2 + target.bits().isqrt() / 2 < weight(target)
}

/// A short factor whose cofactor is simple, as in a multiple of a sparse prime.
fn by_factor(target: &BigInt) -> Option<Multiple> {
    if target.bits() <= READABLE_BITS.into() {
        return None;
    }
    let mut divisors = vec![1u64];
    let mut rest = target.magnitude().clone();
    let is_coprime = |trial: &u32| [3, 5, 7, 11].iter().all(|small| trial == small || !trial.is_multiple_of(*small));
    for trial in (3..1u32 << FACTOR_BITS).step_by(2).filter(is_coprime) {
        while (&rest % trial).is_zero() {
            rest /= trial;
            let larger: Vec<_> = divisors.iter().map(|divisor| divisor * u64::from(trial)).collect();
            divisors.extend(larger.into_iter().filter(|divisor| divisor >> (FACTOR_BITS + 4) == 0));
            divisors.sort_unstable();
            divisors.dedup();
        }
    }
    let digits = |factor: &BigInt| 2 * weight(factor) + weight(&(target / factor));
    let factor = divisors.into_iter().map(BigInt::from).min_by_key(digits)?;
    let cofactor = target / &factor;
    is_no_chance(target, digits(&factor)).then(|| Multiple {
        factor,
        base: cofactor.clone(),
        rest: BigInt::zero(),
        atom: cofactor,
    })
}

/// Makes an atom of the longest run of digits that occurs twice, if it is too long for chance.
fn extract_repeat(atoms: &mut Vec<BigInt>, rewrites: &mut BTreeMap<BigInt, Rewrite>) -> bool {
    atoms.sort_unstable();
    atoms.dedup();
    let digits: Vec<_> = atoms.iter().map(|atom| Digits::Csd.of(atom)).collect();
    let step = |pair: &[Term]| (pair[1].shift - pair[0].shift, pair[0].negative != pair[1].negative);
    let steps: Vec<Vec<_>> = digits.iter().map(|digits| digits.windows(2).map(step).collect()).collect();
    // A step from digit to digit carries about three bits.
    let least = (2 * steps.iter().map(Vec::len).sum::<usize>().max(1).ilog2() as usize + 10) / 3;
    let mut first_seen = FxHashMap::default();
    let mut longest = (least - 1, [(0, 0); 2]);
    for (atom, own) in steps.iter().enumerate() {
        for (start, key) in own.windows(least).enumerate() {
            let (other, earlier) = *first_seen.entry(key).or_insert((atom, start));
            let room = if other == atom { (start - earlier).saturating_sub(1) } else { usize::MAX };
            let pairs = own[start..].iter().zip(&steps[other][earlier..]).take(room);
            if pairs.len() > longest.0 {
                let length = pairs.take_while(|(a, b)| a == b).count();
                longest = longest.max((length, [(other, earlier), (atom, start)]));
            }
        }
    }
    let (length, places) = longest;
    if length < least {
        return false;
    }
    let mut hosts: BTreeMap<usize, Rewrite> = BTreeMap::new();
    for (atom, start) in places {
        let run = digits[atom][start..=start + length].iter().map(|digit| digit.apply(&BigInt::one()));
        hosts.entry(atom).or_default().push(run.sum());
    }
    for (atom, mut rewrite) in hosts.into_iter().rev() {
        let host = atoms.remove(atom);
        rewrite.push(&host - rewrite.iter().sum::<BigInt>());
        atoms.extend(rewrite.iter().filter_map(odd_part).map(|(odd, _)| odd));
        if !atoms.contains(&host) {
            rewrites.insert(host, rewrite);
        }
    }
    true
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::search::samples::Example;

    #[test]
    fn a_relation_a_factor_and_a_repeat_are_found_and_chance_is_not() {
        let random = &Example::random(0, 128).problem().targets()[0];
        let adders =
            |targets: &[BigInt]| Some(build(targets, &mut Budget::default())?.finish(targets).unwrap().adders());
        assert_eq!(adders(std::slice::from_ref(random)), None);
        let alone = Mcm::Heuristic.build(std::slice::from_ref(random), &mut Budget::default()).0.adders();
        assert!(adders(&[random.clone(), random * 77 + 4]).unwrap() <= alone + 4);
        assert!(adders(&[(random << 200) + random]).unwrap() <= alone + 6);
        let sparse = (BigInt::one() << 255) - (BigInt::one() << 140) + (BigInt::one() << 70) - 19;
        assert!(adders(&[sparse * 43_691]).unwrap() <= 10);
    }
}
