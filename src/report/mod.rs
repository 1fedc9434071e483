//! The result table: its ranks, its stored forms, and one file per output format.

pub mod compare;
pub mod designs;
pub mod document;
pub mod exploration;
pub mod fitting;
pub mod folder;
pub mod frame;
pub mod grid;
pub mod rank;
pub mod spare;
pub mod stored;
