//! Does this netlist meet this spec? It shares no code with what builds circuits.
//!
//! `unroll` turns a netlist into logic of the inputs. `algebra`, `linear` and `rewriting` prove that at any width, and else
//! `counterexample` works on the gates of a `miter`. `results` takes off the gates that clamp. `control` extends the proof to every
//! stall and reset, and `filter` does so for a design with a history.

#![forbid(unsafe_code)]

mod algebra;
mod claim;
mod control;
mod counterexample;
mod division;
mod drivers;
mod elaborated;
mod filter;
mod gates;
mod judge;
mod linear;
mod logic;
mod miter;
mod named_sum;
pub mod netlist;
mod ports;
mod primitives;
mod registers;
mod results;
mod rewriting;
mod samples;
mod sat;
mod simulate;
mod stimulus;
mod unroll;
mod verdict;

pub use claim::{Claim, ClaimedOutput, Proof, Verdict};
pub use elaborated::Elaborated;
pub use ports::{Selection, Tie};
pub use primitives::DECLARATIONS as PRIMITIVES;
