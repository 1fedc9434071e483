//! The strategies of Cantaloube et al., as faithful baselines: `decompose`, `mcm` and `reconstruct`, on `exact` methods.

mod cp;
pub mod decompose;
pub mod enumerate;
pub mod exact;
mod generators;
pub mod mcm;
mod question;
pub mod reach;
pub mod reconstruct;
mod sat;
pub mod three_step;
