//! What every way to build a circuit offers.

use std::fmt::Debug;
use std::panic::RefUnwindSafe;

use shiftadd_circuit::{Budget, Request};
use shiftadd_spec::Result;

use crate::design::Draft;

/// Its `Debug` text and the request stand for its result in the cache, so nothing else may bear on that.
pub trait Generator: Debug + Send + Sync + RefUnwindSafe {
    /// Looks at a request without doing the work. It refuses one that it can never serve.
    fn survey(&self, request: &Request) -> Result<Survey>;

    /// The request is the one that its survey `needs`.
    fn generate(&self, request: &Request, budget: &Budget) -> Result<Draft>;
}

pub struct Survey {
    /// The request with defaults for all that the draft does not depend on, so that one draft serves many designs.
    pub needs: Request,
    /// Guesses, which only order the work of a run: the time to generate, and the LUTs for each pair of a
    /// constant's bit and an input's.
    pub seconds: f64,
    pub luts_per_bit: f64,
}
