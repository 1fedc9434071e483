//! `table`: each slice of the input looks its products up.

use shiftadd_circuit::passes::AFTER_TABLES;
use shiftadd_circuit::{Budget, Request, Tables, check_size, distinct};
use shiftadd_spec::Result;

use crate::design::Draft;
use crate::generator::{Generator, Survey};

#[derive(Debug)]
pub struct LookUp;

impl Generator for LookUp {
    fn survey(&self, request: &Request) -> Result<Survey> {
        request.spec.scalar()?;
        Ok(Survey { needs: request.clone(), seconds: 0.0, luts_per_bit: 0.4 })
    }

    fn generate(&self, request: &Request, budget: &Budget) -> Result<Draft> {
        let (input, constants) = request.spec.scalar()?;
        let bits: u64 = constants.iter().map(|constant| input.product_width(constant).max(1)).sum();
        check_size(bits * u64::from(input.bits().div_ceil(4)), "tables")?;
        // No register cuts a ternary chain, so under a clock plain ones may do better.
        let binary = Tables::all(request).filter(|it| it.arity > 2 && request.clock().is_some());
        let mut circuits = Vec::new();
        for tables in Tables::all(request).chain(binary.map(|it| Tables { arity: 2, ..it })) {
            circuits.push(tables.circuit(&request.spec)?.after(AFTER_TABLES));
            if budget.is_overdue() {
                break;
            }
        }
        Ok(Draft::Circuits(distinct(circuits.into_iter()).collect()))
    }
}
