//! The pipelined adder graph syntax of FloPoCo and PAGSuite.

mod read;
mod write;
