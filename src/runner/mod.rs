//! One design's way from constants to a row; the cache; and where a process runs.

pub mod cache;
pub mod campaign;
pub mod columns;
pub mod cpu;
pub mod dispatch;
mod driver;
pub mod evaluator;
pub mod explore;
pub mod export;
pub mod local;
pub mod measure;
mod memory;
pub mod outside;
pub mod plan;
pub mod progress;
pub mod row;
mod seeds;
mod slots;
mod slurm;
pub mod solve;
mod solve_cache;
pub mod timing;
mod timing_closure;
pub mod workers;
