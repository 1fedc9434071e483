//! Text to measurements: a folder for each back end, with the reader of its reports; and the sweep.

pub mod asic;
pub mod backend;
pub mod custom;
pub mod figures;
mod nextpnr;
pub mod scrape;
mod scripts;
pub mod select;
pub mod sweep;
pub mod verify;
pub mod vivado;
mod xilinx;
mod yosys;
