//! The area of a design from its counts of cells, on the families that we can count.

use std::collections::BTreeMap;
use std::sync::LazyLock;

use regex::Regex;

use crate::error::excerpt;
use crate::flow::figures::{Figures, Scraped};
use crate::input::text::pattern;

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

static KINDS: LazyLock<Kinds> = LazyLock::new(|| {
    let whole = |names: &str| pattern(&format!(r"\A(?:{names})\z"));
    Kinds {
        lut: whole("LUT[1-6]|LUT6_2|SB_LUT4|INV|SRL.*"),
        ff: whole("TRELLIS_FF|SB_DFF.*|FD[A-Z]*(?:_1)?"),
        dsp: whole("MULT18X18[DS]?(?:IO)?|SB_MAC16|DSP48.*"),
        carry: whole("CCU2C|SB_CARRY|CARRY[48]"),
        ram: whole("(?:DP16KD|PDPW16KD|TRELLIS_DPR16X4|DPR16X4|SB_RAM|SB_SPRAM|RAM[B0-9]|URAM).*"),
        free: whole(
            r"\$scopeinfo|\$_TBUF_|\$tribuf|GND|VCC|[IO]*BUF.*|MUXF[789]|PFUMX|L6MUX21|ALU54B|CFGLUT5|SB_.*|TRELLIS_IO",
        ),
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
    let is_unknown = |name: &&String| [lut, ff, dsp, carry, ram, free].iter().all(|kind| !kind.is_match(name));
    if let Some(name) =
        cells.keys().filter(is_unknown).find(|name| name.starts_with('$') && !name.starts_with("$paramod"))
    {
        return Err(format!(
            "the Yosys statistics are of a design that is not mapped to an FPGA's cells: it has {}",
            excerpt(name)
        ));
    }
    // Many families have a `LUT4`, so that alone does not vouch for the rest.
    let is_known_family = [ffs, dsps, carries, rams].iter().any(|&count| count > 0) || cells.contains_key("SB_LUT4");
    let is_foreign = |name: &&String| logic.is_match(name) || !is_known_family;
    let foreign: Vec<_> =
        cells.keys().filter(is_unknown).filter(is_foreign).take(3).map(|name| excerpt(name)).collect();
    if !foreign.is_empty() {
        return Err(format!(
            "the cell(s) {} can't be counted; we know those of ECP5, iCE40 and Xilinx",
            foreign.join(", ")
        ));
    }
    // A carry bit takes a LUT site. On Xilinx a LUT cell may or may not sit in it.
    let bits = |name: &str, each: u64| cells.get(name).map_or(0, |count| count.saturating_mul(each));
    let luts = luts.max(bits("CARRY4", 4).saturating_add(bits("CARRY8", 8))).saturating_add(bits("CCU2C", 2));
    let [luts, ffs, dsps, carry, rams] = [luts, ffs, dsps, carries, rams].map(Some);
    Ok(Figures { luts, ffs, dsps, carry, rams, ..Figures::default() })
}
