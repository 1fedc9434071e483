//! From words to cells: carry chains, full adders or tables.

mod bias;
pub mod carry_save;
pub mod chains;
mod heap;
pub mod narrow;
pub mod results;
pub mod table;
pub mod trim;
mod words;
