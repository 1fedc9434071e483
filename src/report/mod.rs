//! The result table: its ranks, its stored forms, and one file per output format.

pub mod designs;
pub mod exploration;
pub mod folder;
mod frame;
pub mod grid;
pub mod rank;
