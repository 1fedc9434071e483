//! `compressor`: every signed digit of every constant, for one tree of full adders.

use shiftadd_circuit::{Budget, Request};
use shiftadd_spec::Result;

use super::shallow;
use crate::design::Draft;
use crate::generator::{Generator, Survey};
use crate::scalar;

#[derive(Debug)]
pub struct Compressor;

impl Generator for Compressor {
    fn survey(&self, request: &Request) -> Result<Survey> {
        Ok(Survey { needs: scalar::device_free(request), seconds: 0.0, luts_per_bit: 0.4 })
    }

    fn generate(&self, request: &Request, budget: &Budget) -> Result<Draft> {
        scalar::generate_binary(request, budget, 0, |problem, _| {
            Ok(problem.solution(shallow::graph(problem.constants)?, None))
        })
    }
}
