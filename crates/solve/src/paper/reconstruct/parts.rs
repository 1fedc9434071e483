//! Exact reconstruction of a few adders at a time, for instances that are too large as a whole.

use num_bigint::BigInt;

use crate::paper::exact::ExactMethod;
use crate::paper::question::{Answer, Question};
use shiftadd_circuit::Budget;
use shiftadd_circuit::graph::{Builder, Term, odd_part};

/// The most adders that one part asks for.
const LARGEST_PART: usize = 4;
const TICKS_PER_LOOKUP: u64 = 25;

/// At most `adders` new values that end in `target`. Look-ups settle what they can without a solver.
fn make(
    given: &Builder,
    target: &BigInt,
    adders: usize,
    method: ExactMethod,
    budget: &mut Budget,
) -> Option<Vec<BigInt>> {
    if given.find(target).is_some() {
        return Some(Vec::new());
    }
    let mut takes_one = |value: &BigInt| {
        budget.spend(given.values().len() as u64 * TICKS_PER_LOOKUP * (6 + value.bits() / 64));
        !budget.is_exhausted() && given.recipe(value, value.bits() + 1).is_some()
    };
    match adders {
        0 => return None,
        1 => return takes_one(target).then(|| vec![target.clone()]),
        _ => {}
    }
    let rests = given.values().iter().flat_map(|value| [target - value, target + value]);
    let mut rests = rests.filter_map(|rest| Some(odd_part(&rest)?.0)).filter(|rest| rest < target);
    if let Some(rest) = rests.find(takes_one) {
        return Some(vec![rest, target.clone()]);
    }
    match method.find(&Question { given: given.values(), targets: std::slice::from_ref(target) }, adders, budget) {
        Answer::Found(values) => Some(values),
        Answer::Impossible | Answer::Unknown => None,
    }
}

/// Replaces neighbouring terms of a sum by one, where their total takes fewer adders another way.
pub fn merge_neighbours(builder: &mut Builder, sums: &mut [Vec<Term>], method: ExactMethod, budget: &mut Budget) {
    for adders in 0..=2 {
        let length = adders + 2;
        for sum in sums.iter_mut() {
            let mut start = 0;
            while start + length <= sum.len() && !budget.is_exhausted() {
                let terms = &sum[start..start + length];
                let total: BigInt = terms.iter().map(|term| term.apply(&builder.values()[term.node])).sum();
                let values = odd_part(&total)
                    .and_then(|(odd, _)| budget.share(0.1, |budget| make(builder, &odd, adders, method, budget)));
                if let Some(values) = values {
                    builder.realise(&values);
                    sum.splice(start..start + length, builder.find(&total));
                }
                start += 1;
            }
            sum.sort_unstable();
        }
    }
}

/// Makes each target anew from the rest of the graph, where that takes fewer adders than it frees.
pub fn remake_targets(
    builder: &mut Builder,
    patterns: &[BigInt],
    targets: &[BigInt],
    method: ExactMethod,
    budget: &mut Budget,
) {
    let kept = [patterns, targets].concat();
    for adders in 1..=LARGEST_PART {
        for (index, target) in targets.iter().enumerate().rev() {
            let Some(node) = builder.find(target).map(|term| term.node) else { continue };
            if budget.is_exhausted() {
                return;
            }
            budget.spend(builder.values().len() as u64 * TICKS_PER_LOOKUP * 4);
            let (given, dependents) = builder.split_at(node, &kept);
            let freed = builder.adders() - given.adders() - dependents.len();
            if freed <= adders || patterns.contains(target) {
                continue;
            }
            let share = 1.0 / (index + 1).min(3) as f64;
            if let Some(values) = budget.share(share, |budget| make(&given, target, adders, method, budget)) {
                let mut better = given;
                better.realise(&values);
                dependents.into_iter().for_each(|dependent| better.copy(builder, dependent));
                *builder = better.pruned(&kept);
            }
        }
    }
}
