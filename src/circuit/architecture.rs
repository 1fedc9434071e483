//! The circuits that a design may have before any register, for each kind of adder.

use std::collections::HashSet;

use super::goal::{Adders, Brief, Goal};
use super::lower::{CellOrder, lower};
use super::netlist::{Cell, Circuit};
use super::prune::prune;
use super::table::{MOST_TRIED_BITS, Tables};
use super::trim::{self, Trim};
use super::{carries, carry_save, signs, zeros};
use crate::device::Bulk;
use crate::device::span::Span;
use crate::error::{Error, Result};
use crate::graph::{Graph, Node, Products};

/// A heap has an entry for each bit.
const MOST_HEAP_BITS: u64 = 4_000_000;
/// A hybrid tries its shared nodes one by one while that lowers no more adder bits than this.
const HYBRID_WORK: u64 = 400_000;

/// Without a graph, they are tables.
pub fn variants(graph: Option<&Graph>, brief: &Brief) -> Result<Vec<Circuit>> {
    let Some(graph) = graph else { return by_tables(brief) };
    let (products, binary) = (&brief.products, graph.split(|_| true)?.0);
    let first_levels = tables(brief).last().filter(|it| it.levels > 0);
    if first_levels.is_some() && products.input.bits() > MOST_TRIED_BITS {
        return Err(Error::failed(format!("tables within a graph are for inputs of up to {MOST_TRIED_BITS} bits")));
    }
    if matches!(brief.style.adders, Adders::CarrySave | Adders::Hybrid) {
        check_size(binary.adders() as u64 * u64::from(products.input.bits()), "carry-save adders")?;
    }
    Ok(match brief.style.adders {
        Adders::CarrySave => Vec::from_iter(in_carry_save(graph, products, &vec![false; graph.adders() + 1])),
        Adders::Hybrid => hybrid(graph, brief).into_iter().chain(trimmed(&binary, products, None)).collect(),
        _ if graph.has_triples() && brief.device.has_ternary_adders() => {
            // A ternary chain is neither trimmed nor cut by a register, so two plain ones may do better.
            let mut graphs = vec![graph.clone()];
            if let Goal::Clock(clock) = brief.goal {
                let bulk = Bulk::new(graph.bit_adds(products.input), products.input);
                let longest = brief.device.delays.chain_within(clock.period_ns(), 2, bulk);
                graphs.push(graph.split(|node: &Node| Span::of(graph, node, products.input).bit_adds() > longest)?.0);
            }
            let fused = graphs.iter().filter_map(|graph| shortened(graph, products, &[], first_levels));
            let is_rival = brief.goal.clock().is_some() || !products.output.is_exact();
            distinct(fused.chain(if is_rival { trimmed(&binary, products, first_levels) } else { Vec::new() }))
                .collect()
        }
        _ => trimmed(&binary, products, first_levels),
    })
}

fn check_size(bits: u64, what: &str) -> Result<()> {
    if bits > MOST_HEAP_BITS {
        Err(Error::failed(format!("{what} are for circuits of up to {MOST_HEAP_BITS} bits")))
    } else {
        Ok(())
    }
}

fn tables(brief: &Brief) -> impl Iterator<Item = Tables> {
    let is_ternary = brief.style.adders == Adders::Ternary && brief.device.has_ternary_adders();
    let (arity, levels) = (2 + usize::from(is_ternary), brief.style.table_levels);
    brief.device.table_inputs().map(move |inputs| Tables { inputs, arity, levels })
}

fn by_tables(brief: &Brief) -> Result<Vec<Circuit>> {
    let Products { constants, input, .. } = brief.products;
    let bits: u64 = constants.iter().map(|constant| input.port_width(constant)).sum();
    check_size(bits * u64::from(input.bits().div_ceil(4)), "tables")?;
    let binary =
        tables(brief).filter(|it| it.arity > 2 && brief.goal.clock().is_some()).map(|it| Tables { arity: 2, ..it });
    let in_time =
        tables(brief).chain(binary).enumerate().take_while(|(tried, _)| *tried == 0 || !brief.cutoff.is_past());
    Ok(distinct(in_time.map(|(_, tables)| tables).map(|tables| prune(&zeros::skip(&tables.circuit(&brief.products)))))
        .collect())
}

fn in_carry_save(graph: &Graph, products: &Products, resolved: &[bool]) -> Option<Circuit> {
    carry_save::lower(graph, products, resolved).map(|circuit| prune(&circuit))
}

/// Starts with a chain for each shared node up to some depth, and then changes one node at a time where that pays.
fn hybrid(graph: &Graph, brief: &Brief) -> Option<Circuit> {
    let goal = if brief.goal.clock().is_some() { Goal::AreaDelay { pipeline: None } } else { brief.goal };
    let tried = |resolved: Vec<bool>| {
        let circuit = in_carry_save(graph, &brief.products, &resolved)?;
        Some((goal.cost(&circuit.estimate(&brief.device)), resolved, circuit))
    };
    let (depths, readers) = (graph.depths(), graph.readers());
    let up_to = |most: u32| Vec::from_iter(depths.iter().map(|&depth| depth <= most));
    let starts = [u32::MAX, 0, 1, 2].into_iter().take_while(|&most| most == u32::MAX || !brief.cutoff.is_past());
    let mut best = starts.map(up_to).filter_map(tried).min_by(|a, b| a.0.total_cmp(&b.0))?;
    let shared = (1..readers.len()).filter(|&node| readers[node] > 1).take_while(|_| !brief.cutoff.is_past());
    for node in shared.take((HYBRID_WORK / (1 + best.2.chain_bits() + best.2.logic_bits())) as usize) {
        let mut resolved = best.1.clone();
        resolved[node] ^= true;
        best = tried(resolved).filter(|other| other.0 < best.0).unwrap_or(best);
    }
    Some(best.2)
}

/// Without the adder bits that no input needs. Signs come from the first cell, so that is a shallow one.
fn shortened(graph: &Graph, products: &Products, trims: &[Trim], tables: Option<Tables>) -> Option<Circuit> {
    let lowered = lower(graph, products, trims, CellOrder::ShallowFirst, tables)?;
    Some(prune(&zeros::skip(&signs::share(&carries::cut(&lowered)))))
}

/// Where the rounding allows an error, one circuit spends it. The exact one is there too, unless it is far
/// larger, since only exact chains can be cut where their carries die.
pub fn trimmed(graph: &Graph, products: &Products, tables: Option<Tables>) -> Vec<Circuit> {
    let may_trim = !products.output.is_exact() && !graph.has_triples() && tables.is_none();
    let inexact = may_trim.then(|| shortened(graph, products, &trim::choose(graph, products), None)).flatten();
    let most_bits = inexact.as_ref().map_or(u64::MAX, |circuit| circuit.chain_bits() * 5 / 4);
    let exact = shortened(graph, products, &[], tables).filter(|circuit| circuit.chain_bits() <= most_bits);
    distinct(exact.into_iter().chain(inexact)).collect()
}

/// Drops the variants of a circuit that came out like an earlier one.
pub fn distinct(circuits: impl Iterator<Item = Circuit>) -> impl Iterator<Item = Circuit> {
    let mut seen = HashSet::new();
    circuits.filter(move |circuit| seen.insert(Vec::from_iter(circuit.cells.iter().map(Cell::chain))))
}
