//! Solved designs as `solve` prints them.

use serde::Serialize;
use serde_json::value::RawValue;

use super::frame;
use super::grid::{Grid, GridCell};
use crate::flow::figures::rounded;
use crate::rtl::ModuleName;
use crate::rtl::ports::DeclaredPort;
use crate::runner::columns::{ColumnType, Schema};
use crate::runner::row::RowKey;
use crate::runner::solve::Solved;
use shiftadd_circuit::graph::Graph;
use shiftadd_circuit::graph::json::{GraphJson, VERSION};
use shiftadd_solve::{Design, Solution, Steps};
use shiftadd_spec::{Error, JobKind, Result};

#[rustfmt::skip]
const COLUMNS: Schema = &[
    ("instance", ColumnType::Text), ("strategy", ColumnType::Text), ("input_width", ColumnType::Count), ("signed", ColumnType::Flag),
    ("adders", ColumnType::Count), ("bit_adds", ColumnType::Count), ("depth", ColumnType::Count), ("latency", ColumnType::Count),
    ("optimal", ColumnType::Flag), ("patterns", ColumnType::Count), ("unique_patterns", ColumnType::Count), ("note", ColumnType::Text),
    ("target", ColumnType::Text), ("clock_mhz", ColumnType::Real),
    ("estimated_luts", ColumnType::Count), ("estimated_ffs", ColumnType::Count), ("estimated_mhz", ColumnType::Real),
    ("output_bits", ColumnType::Text), ("rounding", ColumnType::Text), ("error_min", ColumnType::Real), ("error_max", ColumnType::Real),
    ("operations", ColumnType::Count), ("chosen", ColumnType::Text),
    ("job", ColumnType::Text), ("overflow", ColumnType::Text), ("input_widths", ColumnType::Text),
    ("modulo", ColumnType::Text), ("lazy", ColumnType::Count), ("divide_by", ColumnType::Text), ("input_max", ColumnType::Text),
    ("max_dsps", ColumnType::Count), ("estimated_dsps", ColumnType::Count),
];

#[derive(Serialize)]
struct Summary<'a> {
    instance: &'a str,
    strategy: String,
    input_width: Option<u32>,
    signed: Option<bool>,
    #[serde(flatten)]
    graph: Option<GraphJson>,
    adders: Option<u64>,
    bit_adds: Option<u64>,
    depth: Option<u32>,
    latency: Option<u32>,
    optimal: bool,
    #[serde(flatten)]
    steps: Option<&'a Steps>,
    #[serde(skip_serializing_if = "Option::is_none")]
    note: Option<String>,
    target: String,
    clock_mhz: Option<f64>,
    estimated_luts: Option<u64>,
    estimated_ffs: Option<u64>,
    estimated_mhz: Option<f64>,
    #[serde(flatten)]
    part: Option<KeptBits>,
    operations: Option<u64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    chosen: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    job: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    overflow: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    input_widths: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    modulo: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    lazy: Option<u32>,
    #[serde(skip_serializing_if = "Option::is_none")]
    divide_by: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    input_max: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    max_dsps: Option<u32>,
    /// Only under a budget.
    #[serde(skip_serializing_if = "Option::is_none")]
    estimated_dsps: Option<u64>,
    /// One for each output.
    #[serde(skip_serializing_if = "Option::is_none")]
    bias: Option<Vec<String>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    ports: Option<Vec<DeclaredPort>>,
}

#[derive(Serialize)]
pub struct WrittenModule {
    pub module: String,
    pub language: &'static str,
    pub text: String,
}

/// All that a program needs of one module.
#[derive(Serialize)]
struct ModuleSummary<'a> {
    #[serde(flatten)]
    summary: Summary<'a>,
    #[serde(flatten)]
    written: &'a WrittenModule,
    /// As integers. A matrix has a list for each row, and any other job one list.
    constants: Vec<Vec<String>>,
    /// What `circuit.json` would hold.
    circuit: Option<Box<RawValue>>,
}

/// The errors bound each result less its exact value, in units of its lowest bit.
#[derive(Serialize)]
struct KeptBits {
    output_bits: String,
    rounding: String,
    error_min: Option<f64>,
    error_max: Option<f64>,
}

fn summaries<'a>(designs: &'a [Solved], with_graph: bool) -> Vec<Summary<'a>> {
    let summary = |design: &'a Solved| {
        let solution = design.solution();
        let (graph, task) = (design.graph(), &design.task);
        let (spec, error_bounds) = (design.spec(), design.design().and_then(|it| it.error_bounds(design.spec())));
        let estimate = design.estimate(task.target);
        let steps = solution.and_then(|solution| solution.steps.as_ref());
        let failure = design.built.as_ref().err().map(|error| format!("failed: {error}"));
        let RowKey { input_width, signed, job, overflow, input_widths, modulo, lazy, divide_by, input_max, .. } =
            RowKey::of(spec);
        Summary {
            instance: &task.instance.name,
            strategy: task.name(),
            input_width,
            signed,
            job,
            overflow,
            input_widths,
            modulo,
            lazy,
            divide_by,
            input_max,
            max_dsps: task.max_dsps(),
            estimated_dsps: task.max_dsps().and(estimate).map(|estimate| estimate.dsps),
            bias: (with_graph && spec.has_bias())
                .then(|| spec.forms.iter().map(|form| form.bias().to_string()).collect()),
            ports: design.module(&ModuleName::standard()).ok().filter(|_| with_graph).map(|module| module.ports()),
            graph: graph.filter(|_| with_graph).map(GraphJson::from),
            adders: design.counts().map(|counts| counts.adders),
            bit_adds: design.counts().map(|counts| counts.bit_adds),
            depth: design.counts().map(|counts| counts.depth),
            operations: design.operations(),
            chosen: task.chosen(),
            latency: design.module(&ModuleName::standard()).ok().map(|module| module.latency()),
            optimal: solution.is_some_and(|solution| solution.optimal),
            steps,
            note: failure.or(solution.and_then(Solution::summary)),
            target: task.target.to_string(),
            clock_mhz: task.clock_mhz,
            estimated_luts: estimate.filter(|_| task.target.device().has_luts()).map(|estimate| estimate.luts),
            estimated_ffs: estimate.map(|estimate| estimate.ffs),
            estimated_mhz: estimate.map(|estimate| rounded(estimate.mhz(), 2)),
            part: spec.part().map(|output| KeptBits {
                output_bits: output.bits_text(),
                rounding: output.rounding().to_string(),
                error_min: error_bounds.map(|[least, _]| least),
                error_max: error_bounds.map(|[_, greatest]| greatest),
            }),
        }
    };
    designs.iter().map(summary).collect()
}

pub fn json(designs: &[Solved]) -> String {
    listed(summaries(designs, true))
}

/// With a module for each design.
pub fn json_with_modules(designs: &[Solved], modules: &[WrittenModule]) -> String {
    let whole = |((summary, design), written): ((_, &Solved), _)| {
        let instance = design.task.instance;
        let columns = if instance.job == JobKind::Matrix { instance.inputs() } else { usize::MAX };
        let constants = instance.constants.chunks(columns).map(|row| row.iter().map(ToString::to_string).collect());
        let circuit = match design.design() {
            Some(Design::Circuit { circuit, .. }) => RawValue::from_string(circuit.to_json()).ok(),
            _ => None,
        };
        ModuleSummary { summary, written, constants: constants.collect(), circuit }
    };
    listed(summaries(designs, true).into_iter().zip(designs).zip(modules).map(whole))
}

fn listed(designs: impl IntoIterator<Item = impl Serialize>) -> String {
    let lines: Vec<_> = designs.into_iter().filter_map(|design| serde_json::to_string(&design).ok()).collect();
    format!("{{\"version\":{VERSION},\"designs\":[\n{}\n]}}\n", lines.join(",\n"))
}

pub fn csv(designs: &[Solved]) -> Result<String> {
    Ok(String::from_utf8_lossy(&frame::csv(&summaries(designs, false), COLUMNS)?).into())
}

/// Each graph in a text form of its own. A design without one is an error.
pub fn graphs(designs: &[Solved], text: impl Fn(&Graph, &str) -> String) -> Result<String> {
    let one = |design: &Solved| {
        let error = || design.built.as_ref().err().cloned().unwrap_or_else(|| Error::invalid("has no adder graph"));
        design.graph().map(|graph| text(graph, &design.label())).ok_or_else(|| error().at(design.label()))
    };
    designs.iter().map(one).collect()
}

pub fn table(designs: &[Solved]) -> String {
    let line = |summary: Summary| {
        let note = if summary.optimal { Some("fewest adders, proved".into()) } else { summary.note };
        let operations = summary.operations.filter(|_| summary.strategy.contains("=operations"));
        vec![
            GridCell::text(summary.instance),
            GridCell::text(summary.strategy),
            GridCell::number(summary.adders),
            GridCell::number(summary.bit_adds),
            GridCell::number(summary.depth),
            GridCell::number(summary.latency),
            GridCell::text(note.unwrap_or_default()),
            GridCell::number(summary.estimated_luts),
            GridCell::number(summary.estimated_ffs),
            GridCell::real(summary.estimated_mhz, 1),
            GridCell::number(
                summary.part.and_then(|it| Some(format!("{:+.3} to {:+.3}", it.error_min?, it.error_max?))),
            ),
            GridCell::number(operations),
            GridCell::text(summary.chosen.unwrap_or_default()),
            GridCell::number(summary.estimated_dsps),
        ]
    };
    let headers = [
        "instance",
        "strategy",
        "adders",
        "bit-adds",
        "depth",
        "latency",
        "note",
        "est. LUTs",
        "est. FFs",
        "est. MHz",
        "error, ulps",
        "operations",
        "chosen",
        "DSPs",
    ];
    Grid::new(&headers, summaries(designs, false).into_iter().map(line)).without_empty_columns().for_terminal()
}
