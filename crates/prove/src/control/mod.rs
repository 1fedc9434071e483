//! Flow control, as the ports promise it.
//!
//! The promise is a line of as many slots as the latency. It moves at each clock edge with `en` high, and takes in a
//! product or a bubble. A reset makes every slot a bubble. In every cycle the outputs show the last slot.

pub mod induction;
pub mod reachable;
