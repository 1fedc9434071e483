//! How it is known that the designs are right.

use polars_core::prelude::PolarsResult;

use crate::report::document::section::Section;
use crate::report::grid::{Grid, GridCell};
use crate::report::table::{RankedRow, Table};
use shiftadd_prove::Proof;

pub fn section(table: &Table) -> PolarsResult<Section> {
    let line = |designs: Vec<RankedRow>| {
        let (verdict, meaning) = match (designs[0].verdict.verified, designs[0].verdict.proof) {
            (Some(false), _) => ("wrong", "see the failures"),
            (_, Some(proof)) if proof.covers_every_input() => (proof.name(), "right for every input"),
            (_, Some(proof)) => (proof.name(), "right for the inputs that were tried, which are not all"),
            (Some(true), None) => ("simulated", "stored without the kind of its check"),
            (None, None) => ("none", "not checked"),
        };
        let netlist = designs[0].verdict.netlist_proof.map_or("", Proof::name);
        vec![
            GridCell::text(verdict),
            GridCell::text(netlist),
            GridCell::number(Some(designs.len())),
            GridCell::text(meaning),
        ]
    };
    let lines = table.split(&["verified", "proof", "netlist_proof"])?.into_iter().map(line);
    let grid = Grid::new(&["proof", "of the netlist", "designs", "meaning"], lines);
    Ok(Section::new("Proofs", "Each design's Verilog is checked against the products before synthesis.", grid))
}
