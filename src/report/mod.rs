//! The result table: its ranks, its stored forms, and one file per output format.

pub mod compare;
pub mod cost;
pub mod designs;
pub mod document;
pub mod exploration;
pub mod fitting;
pub mod folder;
pub mod frame;
pub mod grid;
pub mod overwrite;
pub mod stored;
pub mod table;
