//! `multiplier`: the synthesis tool chooses how.

use shiftadd_circuit::{Budget, Request};
use shiftadd_spec::Result;

use crate::design::Draft;
use crate::generator::{Generator, Survey};

#[derive(Debug)]
pub struct Operator {
    pub allows_dsp: bool,
}

impl Generator for Operator {
    fn survey(&self, request: &Request) -> Result<Survey> {
        Ok(Survey { needs: request.clone(), seconds: 0.0, luts_per_bit: if self.allows_dsp { 0.15 } else { 0.9 } })
    }

    fn generate(&self, _: &Request, _: &Budget) -> Result<Draft> {
        Ok(Draft::Operator { allows_dsp: self.allows_dsp })
    }
}
