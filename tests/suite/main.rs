//! The product as its users meet it. One binary, because linking is slow.

mod circuits;
mod exact;
mod flow;
mod paper;
mod search;
mod support;
mod usage;
