//! Each pass has a file, and takes a circuit and gives one. The lists here have their order.

mod carries;
mod history;
mod levels;
mod preflow;
mod program;
mod prune;
mod registers;
mod replicas;
mod residue;
pub(crate) mod restart;
pub(crate) mod schedule;
mod signs;
mod slices;
mod zeros;

pub use residue::agree_from;

use crate::netlist::Circuit;
use crate::request::Budget;
use slices::Schedule;

#[derive(Clone, Copy)]
pub enum Pass<'a> {
    CutCarries,
    ShareSigns,
    SkipZeros,
    SkipZerosBelowSigns,
    Prune,
    Replicate,
    /// With the longest that each cell's pieces may be.
    Restart(&'a [u64], &'a Budget),
    /// With the levels in a stage, and the depth of each node.
    StageByNodes(u32, &'a [u32]),
    StageByCells(u32),
    /// With the most bits of a piece.
    SplitHistory(u64),
    Slice(&'a Schedule),
    InsertRegisters,
}

/// Only what nothing reads goes.
pub const TIDY: &[Pass] = &[Pass::Prune];
/// Without the adder bits that no input needs.
pub const SHORTEN: &[Pass] = &[Pass::CutCarries, Pass::ShareSigns, Pass::SkipZeros, Pass::Prune];
/// The same for several inputs. Their proof bounds the error of a dropped tail, and can't where that has a copied sign.
pub const SHORTEN_SUMS: &[Pass] = &[Pass::SkipZerosBelowSigns, Pass::Prune];
/// For sums of tables, whose chains start at bit 0.
pub const AFTER_TABLES: &[Pass] = &[Pass::SkipZeros, Pass::Prune];
/// Within one stage, synthesis finds by itself that many signs are the same.
pub const AS_SYNTHESIS_MERGES: &[Pass] = &[Pass::ShareSigns, Pass::Prune];

/// Long chains as overlapping ones.
pub fn overlapping<'a>(limits: &'a [u64], budget: &'a Budget) -> [Pass<'a>; 2] {
    [Pass::Restart(limits, budget), Pass::SkipZeros]
}

/// A register after every so many levels: of a graph's nodes where their `depths` are given, and else of cells.
pub fn pipelining(levels: u32, depths: Option<&[u32]>) -> [Pass<'_>; 2] {
    [depths.map_or(Pass::StageByCells(levels), |depths| Pass::StageByNodes(levels, depths)), Pass::InsertRegisters]
}

/// The registers that a schedule calls for.
pub fn clocking(schedule: &Schedule) -> [Pass<'_>; 2] {
    [Pass::Slice(schedule), Pass::InsertRegisters]
}

impl Pass<'_> {
    pub fn name(self) -> &'static str {
        match self {
            Self::CutCarries => "cut-carries",
            Self::ShareSigns => "share-signs",
            Self::SkipZeros | Self::SkipZerosBelowSigns => "skip-zeros",
            Self::SplitHistory(_) => "split-history",
            Self::Prune => "prune",
            Self::Replicate => "replicate",
            Self::Restart(..) => "restart",
            Self::StageByNodes(..) => "stage-by-nodes",
            Self::StageByCells(_) => "stage-by-cells",
            Self::Slice(_) => "slice",
            Self::InsertRegisters => "insert-registers",
        }
    }

    fn run(self, circuit: &Circuit) -> Circuit {
        let result = match self {
            Self::CutCarries => carries::cut(circuit),
            Self::ShareSigns => signs::share(circuit),
            Self::SkipZeros => zeros::skip(circuit, true),
            Self::SkipZerosBelowSigns => zeros::skip(circuit, false),
            Self::SplitHistory(widest) => history::split(circuit, widest),
            Self::Prune => prune::prune(circuit),
            Self::Replicate => replicas::insert(circuit),
            Self::Restart(limits, budget) => restart::cut(circuit, limits, budget),
            Self::StageByNodes(levels, depths) => levels::by_nodes(circuit.clone(), depths, levels),
            Self::StageByCells(levels) => levels::by_cells(circuit.clone(), levels),
            Self::Slice(schedule) => slices::cut(circuit, schedule),
            Self::InsertRegisters => registers::insert(circuit),
        };
        #[cfg(test)]
        crate::netlist::claims::assert_pass_is_right(self.name(), circuit, &result);
        result
    }
}

impl Circuit {
    pub fn after(&self, passes: &[Pass]) -> Self {
        let Some((first, rest)) = passes.split_first() else { return self.clone() };
        rest.iter().fold(first.run(self), |circuit, pass| pass.run(&circuit))
    }
}

#[cfg(test)]
impl Pass<'_> {
    #[track_caller]
    fn turns(self, before: &str, after: &str) {
        let lines = |text: &str| Vec::from_iter(text.trim().lines().map(str::trim)).join("\n");
        let result = self.run(&before.parse().unwrap()).to_string();
        assert!(lines(&result) == lines(after), "{} gave:\n{result}", self.name());
    }
}
