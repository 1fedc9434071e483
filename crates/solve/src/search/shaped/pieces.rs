//! Starts that fit a shape from the outset, since a long constant gets few moves for each part.

use num_bigint::BigInt;
use num_traits::One;

use super::shape::Shape;
use crate::digits::Digits;
use crate::scalar::Problem;
use crate::search::network::Network;
use crate::search::shallow;
use shiftadd_circuit::graph::{Builder, Term};

/// Each target in positive pieces as long as the shape's clearance, and each of those in 1 to 4
/// fields. A field is a shallow sum of its signed digits, and shared where it comes up again.
pub fn starts(problem: &Problem, shape: &Shape) -> Vec<Network> {
    let piece = shape.clearance as u64;
    let with_fields = |field: u64| {
        let mut builder = Builder::new();
        for target in problem.targets() {
            let field_at = |place: u64| -> Option<Term> {
                let value = (&target >> place) & ((BigInt::one() << field) - 1u8);
                Some(shallow::add_up(&mut builder, Digits::Csd.of(&value))?.shifted(place as u32))
            };
            let fields = (0..target.bits()).step_by(field as usize).filter_map(field_at).collect();
            shallow::add_up(&mut builder, fields);
        }
        Network::new(&builder, problem.constants)
    };
    let mut fields = Vec::from_iter((1..=4).map(|count| piece.div_ceil(count)).chain([8]));
    fields.dedup();
    fields.into_iter().map(with_fields).collect()
}
