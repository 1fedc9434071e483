//! The circuits that a graph may have before any register, for each kind of adder.

use std::collections::HashSet;

use shiftadd_spec::{Error, Result, Spec};

use crate::device::Bulk;
use crate::graph::span::Span;
use crate::graph::{Graph, Node};
use crate::lower::carry_save;
use crate::lower::chains::{CellOrder, lower};
use crate::lower::narrow::narrowed;
use crate::lower::table::Tables;
use crate::lower::trim::{self, Trim};
use crate::netlist::{Cell, Circuit};
use crate::passes::restart::MOST_TRIED_BITS;
use crate::passes::{SHORTEN, SHORTEN_SUMS, TIDY};
use crate::request::{Adders, Budget, Objective, Request};

/// A heap has an entry for each bit.
const MOST_HEAP_BITS: u64 = 4_000_000;
/// A hybrid tries its shared nodes one by one while that lowers no more adder bits than this.
const HYBRID_WORK: u64 = 400_000;

pub fn variants(graph: &Graph, request: &Request, budget: &Budget) -> Result<Vec<Circuit>> {
    let (spec, binary) = (&*request.spec, graph.split(|_| true)?.0);
    let first_levels = Tables::all(request).last().filter(|it| it.levels > 0);
    if first_levels.is_some() && spec.scalar()?.0.bits() > MOST_TRIED_BITS {
        return Err(Error::failed(format!("tables within a graph are for inputs of up to {MOST_TRIED_BITS} bits")));
    }
    if request.style.adders.saves_carries() {
        if graph.has_delays() {
            return Err(Error::failed("carry-save adders are for a filter in the direct form"));
        }
        let widest = spec.inputs.iter().map(|input| input.bits()).max().unwrap_or(0);
        check_size(binary.adders() as u64 * u64::from(widest), "carry-save adders")?;
    }
    Ok(match request.style.adders {
        Adders::CarrySave => Vec::from_iter(in_carry_save(graph, spec, &vec![false; graph.size()])),
        Adders::Hybrid => hybrid(graph, request, budget).into_iter().chain(trimmed(&binary, spec, None)).collect(),
        _ if graph.has_triples() && request.device.has_ternary_adders() => {
            // A ternary chain is neither trimmed nor restarted, and is slower, so two plain ones may do better.
            let mut graphs = vec![graph.clone()];
            if let Some(clock) = request.clock() {
                let bulk = Bulk::new(graph.bit_adds_for(&spec.inputs), &spec.inputs);
                let longest = request.device.delays.chain_within(clock.period_ns(), 2, bulk);
                graphs.push(graph.split(|node: &Node| Span::of(graph, node, &spec.inputs).bit_adds() > longest)?.0);
            }
            let fused = graphs.iter().filter_map(|graph| shortened(graph, spec, &[], first_levels));
            let binary_may_win = request.clock().is_some() || !spec.output.is_exact();
            distinct(fused.chain(if binary_may_win { trimmed(&binary, spec, first_levels) } else { Vec::new() }))
                .collect()
        }
        _ => trimmed(&binary, spec, first_levels),
    })
}

/// Refuses an architecture that holds each bit by itself, where there are too many.
pub fn check_size(bits: u64, what: &str) -> Result<()> {
    if bits > MOST_HEAP_BITS {
        Err(Error::failed(format!("{what} are for circuits of up to {MOST_HEAP_BITS} bits")))
    } else {
        Ok(())
    }
}

fn in_carry_save(graph: &Graph, spec: &Spec, resolved: &[bool]) -> Option<Circuit> {
    carry_save::lower(graph, spec, resolved).map(|circuit| circuit.after(TIDY))
}

/// Starts with a chain for each shared node up to some depth, and then changes one node at a time where that pays.
fn hybrid(graph: &Graph, request: &Request, budget: &Budget) -> Option<Circuit> {
    let objective = if request.clock().is_some() { Objective::AreaDelay } else { request.circuit_objective() };
    let tried = |resolved: Vec<bool>| {
        let circuit = in_carry_save(graph, &request.spec, &resolved)?;
        Some((objective.score(circuit.estimate(&request.device).resources()), resolved, circuit))
    };
    let (depths, readers) = (graph.depths(), graph.readers());
    let up_to = |most: u32| Vec::from_iter(depths.iter().map(|&depth| depth <= most));
    let starts = [u32::MAX, 0, 1, 2].into_iter().take_while(|&most| most == u32::MAX || !budget.is_overdue());
    let mut best = starts.map(up_to).filter_map(tried).min_by(|a, b| a.0.total_cmp(&b.0))?;
    let shared = (graph.inputs()..readers.len()).filter(|&node| readers[node] > 1).take_while(|_| !budget.is_overdue());
    for node in shared.take((HYBRID_WORK / (1 + best.2.chain_bits() + best.2.logic_bits())) as usize) {
        let mut resolved = best.1.clone();
        resolved[node] ^= true;
        best = tried(resolved).filter(|other| other.0 < best.0).unwrap_or(best);
    }
    Some(best.2)
}

/// Signs come from the first cell, so that is a shallow one.
fn shortened(graph: &Graph, spec: &Spec, trims: &[Trim], tables: Option<Tables>) -> Option<Circuit> {
    let (order, passes) = match spec.is_proved_as_sums() {
        false => (CellOrder::ShallowFirst, SHORTEN),
        true => (CellOrder::AsInGraph, SHORTEN_SUMS),
    };
    let circuit = lower(graph, spec, trims, order, tables)?.after(passes);
    Some(if spec.input_max.is_some() { narrowed(&circuit, spec).after(TIDY) } else { circuit })
}

/// Where the rounding allows an error, one circuit spends it. The exact one is there too, unless it is far
/// larger, since only exact chains can be cut where their carries die.
pub fn trimmed(graph: &Graph, spec: &Spec, tables: Option<Tables>) -> Vec<Circuit> {
    let may_trim = !spec.output.is_exact() && !graph.has_triples() && tables.is_none();
    let inexact = may_trim.then(|| shortened(graph, spec, &trim::choose(graph, spec), None)).flatten();
    let most_bits = inexact.as_ref().map_or(u64::MAX, |circuit| circuit.chain_bits() * 5 / 4);
    let exact = shortened(graph, spec, &[], tables).filter(|circuit| circuit.chain_bits() <= most_bits);
    distinct(exact.into_iter().chain(inexact)).collect()
}

/// Drops the variants of a circuit that came out like an earlier one.
pub fn distinct(circuits: impl Iterator<Item = Circuit>) -> impl Iterator<Item = Circuit> {
    let mut seen = HashSet::new();
    circuits.filter(move |circuit| seen.insert(Vec::from_iter(circuit.cells.iter().map(Cell::chain))))
}
