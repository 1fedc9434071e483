//! Signals that only a few bits of the input decide. A sum of those is bounded by trying every value of each slice.

use num_bigint::BigInt;

use crate::logic::{Logic, LogicNode};

/// A truth table of so many inputs is one word.
const MOST_INPUTS: u32 = 6;
const PATTERNS: [u64; 6] = [
    0xAAAA_AAAA_AAAA_AAAA,
    0xCCCC_CCCC_CCCC_CCCC,
    0xF0F0_F0F0_F0F0_F0F0,
    0xFF00_FF00_FF00_FF00,
    0xFFFF_0000_FFFF_0000,
    0xFFFF_FFFF_0000_0000,
];

#[derive(Clone, Copy)]
struct Narrow {
    /// The lowest and the highest bit of the input that it reads.
    span: (u32, u32),
    /// Bit i of the input has the pattern number i mod 6, so any six neighbours take all their values.
    truth: u64,
}

/// For each node.
pub struct Supports(Vec<Option<Narrow>>);

impl Supports {
    /// Without `tables`, only the input's own bits are narrow.
    pub fn new(logic: &Logic, tables: bool) -> Self {
        let mut nodes: Vec<Option<Narrow>> = Vec::with_capacity(logic.nodes.len());
        for node in &logic.nodes {
            nodes.push(match *node {
                LogicNode::Input(bit) => {
                    Some(Narrow { span: (bit, bit), truth: PATTERNS[(bit % MOST_INPUTS) as usize] })
                }
                LogicNode::And(a, b) if tables => nodes[a.node()].zip(nodes[b.node()]).and_then(|(first, second)| {
                    let span = (first.span.0.min(second.span.0), first.span.1.max(second.span.1));
                    let [first, second] = [(first, a), (second, b)]
                        .map(|(it, signal)| if signal.is_inverted() { !it.truth } else { it.truth });
                    (span.1 - span.0 < MOST_INPUTS).then_some(Narrow { span, truth: first & second })
                }),
                _ => None,
            });
        }
        Self(nodes)
    }

    pub fn is_narrow(&self, node: usize) -> bool {
        self.0[node].is_some()
    }

    /// The least and the greatest sum of weighted narrow nodes. `reduced` gives the nearest number that is as good.
    pub fn extremes(&self, weights: &[(usize, BigInt)], reduced: impl Fn(&BigInt) -> BigInt) -> Option<[BigInt; 2]> {
        let mut narrow =
            weights.iter().map(|(node, weight)| Some((self.0[*node]?, weight))).collect::<Option<Vec<_>>>()?;
        narrow.sort_by_key(|(it, _)| it.span);
        // Each slice has its lowest and highest bit, and its sum on each row of the truth table.
        let mut slices: Vec<((u32, u32), Vec<BigInt>)> = Vec::new();
        for (Narrow { span, truth }, weight) in narrow {
            if slices.last().is_none_or(|(last, _)| last.1 < span.0) {
                slices.push((span, vec![BigInt::ZERO; 64]));
            }
            let (slice, sums) = slices.last_mut()?;
            slice.1 = Some(slice.1.max(span.1)).filter(|top| top - slice.0 < MOST_INPUTS)?;
            sums.iter_mut().enumerate().filter(|(row, _)| truth >> row & 1 == 1).for_each(|(_, sum)| *sum += weight);
        }
        slices.iter().try_fold([BigInt::ZERO, BigInt::ZERO], |[least, most], (_, sums)| {
            let near: Vec<_> = sums.iter().map(|sum| &sums[0] + reduced(&(sum - &sums[0]))).collect();
            Some([least + near.iter().min()?, most + near.iter().max()?])
        })
    }
}
