//! The product as its users meet it. One binary, because linking is slow.

mod cache;
mod circuits;
mod clock;
mod compare;
mod exact;
mod field;
mod flow;
mod inputs;
mod keeping;
mod layers;
mod modules;
mod mutants;
mod outside;
mod paper;
mod parts;
mod proof;
mod released;
mod reports;
mod scrape;
mod search;
mod slurm;
mod support;
mod targets;
mod usage;
mod vivado;
