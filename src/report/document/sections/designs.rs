//! The ranked table, and the designs that failed.

use crate::report::cost::Cost;
use crate::report::document::section::Section;
use crate::report::grid::{Grid, GridCell};
use crate::report::table::{RankedRow, Table};
use shiftadd_prove::Proof;

const FIGURES: [(&str, Cost, usize); 9] = [
    ("adders", Cost::Adders, 0),
    ("bit-adds", Cost::BitAdds, 0),
    ("depth", Cost::Depth, 0),
    ("latency", Cost::Latency, 0),
    ("LUTs", Cost::Luts, 0),
    ("FFs", Cost::Ffs, 0),
    ("DSPs", Cost::Dsps, 0),
    ("period ns", Cost::PeriodNs, 3),
    ("fmax MHz", Cost::FmaxMhz, 2),
];
const AFTER_FIGURES: [&str; 13] = [
    "over seeds",
    "clock MHz",
    "Pareto",
    "status",
    "proof",
    "RAMs",
    "cell area",
    "mW",
    "logic delay ns",
    "chosen",
    "operations",
    "ternary bits into logic",
    "wire load",
];

pub fn section(table: &Table, ranked_by: Cost) -> Section {
    let has_blocks = table.rows.iter().any(|row| row.measured.dsps > Some(0) && row.verdict.rank_luts.is_some());
    let blocks = if has_blocks { " In area, a design is ranked among those that use no more DSP blocks." } else { "" };
    let remark = format!("The best of each column is in bold.{blocks}");
    Section { is_by_group: true, ..Section::new("Designs", &remark, grid(table, ranked_by)) }
}

pub fn grid(table: &Table, ranked_by: Cost) -> Grid {
    let headers =
        [&["instance", "target", "rank", "strategy"], &FIGURES.map(|(header, ..)| header)[..], &AFTER_FIGURES].concat();
    let is_contested = |design: RankedRow| {
        let neighbours = [design.number.wrapping_sub(1), design.number + 1];
        neighbours.iter().filter_map(|&number| table.rows.get(number)).any(|other| other.group() == design.group())
    };
    Grid::new(&headers, table.designs().map(|design| line(design, ranked_by, is_contested(design))))
        .without_empty_columns()
}

fn line(design: RankedRow, ranked_by: Cost, is_contested: bool) -> Vec<GridCell> {
    let is_first = |cost| design.competing(cost).and(design.rank(cost)) == Some(1);
    let is_best = |cost| is_contested && !matches!(cost, Cost::Dsps | Cost::Latency) && is_first(cost);
    let rank = design.rank(ranked_by.for_ranking());
    let names = [
        GridCell::text(&design.key.instance),
        GridCell::text(&design.key.target),
        GridCell::number(rank),
        GridCell::text(&design.key.strategy),
    ];
    let figures = FIGURES
        .map(|(_, cost, decimals)| GridCell { bold: is_best(cost), ..GridCell::real(design.figure(cost), decimals) });
    let spread = design.measured.fmax_min_mhz.zip(design.measured.fmax_max_mhz).filter(|(low, high)| low < high);
    let verdict = if design.verdict.meets_clock == Some(false) { " missed" } else { "" };
    let seeds = design.measured.failed_seeds.filter(|&count| count > 0 && design.is_ok());
    let seeds = seeds.map_or(String::new(), |count| format!(", {count} seed(s) failed"));
    let netlist = design.verdict.netlist_proof.map_or(String::new(), |proof| format!(", netlist {}", proof.name()));
    let rest: [GridCell; AFTER_FIGURES.len()] = [
        GridCell::number(spread.map(|(low, high)| format!("{low:.1}-{high:.1}"))),
        GridCell::number(design.key.clock_mhz.map(|clock| format!("{clock}{verdict}"))),
        GridCell::text(if design.verdict.pareto == Some(true) { "yes" } else { "" }),
        GridCell::text(format!("{}{seeds}", design.verdict.status.name())),
        GridCell::text(format!("{}{netlist}", design.verdict.proof.map_or("", Proof::name))),
        GridCell::number(design.measured.rams.filter(|&rams| rams > 0)),
        GridCell { bold: is_best(Cost::Area), ..GridCell::number(design.measured.area) },
        GridCell::real(design.measured.power_mw, 3),
        GridCell::real(design.measured.logic_delay_ns, 3),
        GridCell::text(design.estimate.chosen.as_deref().unwrap_or_default()),
        GridCell::number(design.estimate.operations.filter(|_| ranked_by == Cost::Operations)),
        GridCell::number(design.estimate.ternary_bits_into_logic),
        GridCell::text(design.measured.wire_load.as_deref().unwrap_or_default()),
    ];
    names.into_iter().chain(figures).chain(rest).collect()
}

pub fn failures(table: &Table) -> Section {
    let line = |row: RankedRow| {
        let texts = [
            &row.key.instance,
            &row.key.strategy,
            &row.key.target,
            row.verdict.status.name(),
            row.verdict.message.as_deref().unwrap_or_default(),
        ];
        let log = GridCell {
            link: row.verdict.log.clone(),
            ..GridCell::text(if row.verdict.log.is_some() { "log" } else { "" })
        };
        texts.map(GridCell::text).into_iter().chain([log]).collect()
    };
    let headers = ["instance", "strategy", "target", "status", "cause", "log"];
    Section::new(
        "Failures",
        "These designs take no rank.",
        Grid::new(&headers, table.designs().filter(|row| !row.is_ok()).map(line)),
    )
}
