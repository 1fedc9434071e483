//! The area of a design from its counts of cells, on the families that we can count.

use shiftadd_circuit::device::{CellKinds, Family};
use std::collections::BTreeMap;
use std::sync::LazyLock;

use regex::Regex;

use crate::flow::figures::{Figures, Scraped};
use crate::input::text::pattern;
use shiftadd_spec::excerpt;

pub type CellCounts = BTreeMap<String, u64>;

struct Kinds {
    lut: Regex,
    ff: Regex,
    dsp: Regex,
    carry: Regex,
    ram: Regex,
    /// Known, and in no count.
    free: Regex,
    /// Any other cell with such a name holds logic that a count would miss.
    logic: Regex,
}

/// Statistics don't say which family they are of, so the cells of all count.
fn known() -> impl Iterator<Item = &'static CellKinds> {
    Family::all().iter().filter_map(|family| family.cells.as_ref())
}

static KINDS: LazyLock<Kinds> = LazyLock::new(|| {
    const OF_ANY_FAMILY: &str = r"\$scopeinfo|\$_TBUF_|\$tribuf|GND|VCC|[IO]*BUF.*";
    let all = |names: fn(&CellKinds) -> &str| Vec::from_iter(known().map(names)).join("|");
    let whole = |names: String| pattern(&format!(r"\A(?:{names})\z"));
    Kinds {
        lut: whole(all(|cells| &cells.lut)),
        ff: whole(all(|cells| &cells.ff)),
        dsp: whole(all(|cells| &cells.dsp)),
        carry: whole(all(|cells| &cells.carry)),
        ram: whole(all(|cells| &cells.ram)),
        free: whole(format!("{OF_ANY_FAMILY}|{}", all(|cells| &cells.free))),
        logic: pattern(
            r"\A(?:[A-Z0-9]+_)*(?:DFF|FD[0-9]|LUT|ALU|MULT|DSP|CCU2|WIDEFN|MUXCY|ARI1|SLE\z|CFG[1-4])[A-Z0-9_]*\z|\Adff",
        ),
    }
});

pub fn area(cells: &CellCounts) -> Scraped {
    let Kinds { lut, ff, dsp, carry, ram, free, logic } = &*KINDS;
    let total = |is_counted: &dyn Fn(&str) -> bool| {
        cells.iter().filter(|(name, _)| is_counted(name)).fold(0u64, |sum, (_, &count)| sum.saturating_add(count))
    };
    let [luts, ffs, dsps, carries, rams] = [lut, ff, dsp, carry, ram].map(|kind| total(&|name| kind.is_match(name)));
    let has_sites = |name: &String| known().any(|kinds| kinds.own_sites.contains_key(name));
    let is_unknown =
        |name: &&String| [lut, ff, dsp, carry, ram, free].iter().all(|kind| !kind.is_match(name)) && !has_sites(name);
    if let Some(name) =
        cells.keys().filter(is_unknown).find(|name| name.starts_with('$') && !name.starts_with("$paramod"))
    {
        return Err(format!(
            "the Yosys statistics are of a design that is not mapped to an FPGA's cells: it has {}",
            excerpt(name)
        ));
    }
    // Many families have a `LUT4`, so that alone does not vouch for the rest.
    let is_known_family = [ffs, dsps, carries, rams].iter().any(|&count| count > 0)
        || known().filter_map(|kinds| kinds.telling.as_ref()).any(|name| cells.contains_key(name));
    let is_foreign = |name: &&String| logic.is_match(name) || !is_known_family;
    let foreign: Vec<_> =
        cells.keys().filter(is_unknown).filter(is_foreign).take(3).map(|name| excerpt(name)).collect();
    if !foreign.is_empty() {
        let mut titles =
            Vec::from_iter(Family::all().iter().filter(|it| it.cells.is_some()).map(|it| it.title.as_str()));
        titles.dedup();
        let last = titles.pop().unwrap_or_default();
        return Err(format!(
            "the cell(s) {} can't be counted; we know those of {} and {last}",
            foreign.join(", "),
            titles.join(", ")
        ));
    }
    let sites = |of: fn(&CellKinds) -> &CellCounts| {
        let each = BTreeMap::from_iter(known().flat_map(of));
        let sites = each.into_iter().filter_map(|(name, each)| Some(cells.get(name)?.saturating_mul(*each)));
        sites.fold(0, u64::saturating_add)
    };
    let luts = luts.max(sites(|kinds| &kinds.shared_sites)).saturating_add(sites(|kinds| &kinds.own_sites));
    let [luts, ffs, dsps, carry, rams] = [luts, ffs, dsps, carries, rams].map(Some);
    Ok(Figures { luts, ffs, dsps, carry, rams, ..Figures::default() })
}
