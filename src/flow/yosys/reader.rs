//! Yosys's `stat`.

use std::collections::BTreeMap;

use serde::Deserialize;

use crate::flow::figures::{Figures, Scraped, whole_lines};

type Cells = BTreeMap<String, u32>;

#[derive(Deserialize)]
struct Statistics {
    design: Option<Module>,
    #[serde(default)]
    modules: BTreeMap<String, Module>,
}

#[derive(Deserialize)]
struct Module {
    num_cells_by_type: Cells,
}

/// The area in the output of `stat -json`. A design without cells has none.
pub fn whole_design(json: &str) -> Scraped {
    let complaint = |cause: &dyn std::fmt::Display| format!("no cell counts in the Yosys statistics: {cause}");
    let Statistics { design, mut modules } = serde_json::from_str(json).map_err(|error| complaint(&error))?;
    let only = || modules.pop_first().filter(|_| modules.is_empty()).map(|(_, module)| module);
    area(&design.or_else(only).ok_or_else(|| complaint(&"there is no top module"))?.num_cells_by_type)
}

/// The area in the last table of a plain `stat`, in the layout of old or of new versions.
pub fn log(text: &str) -> Scraped {
    let table = &text[text.rfind("\n=== ").or(text.find("=== ")).unwrap_or(text.len())..];
    let (mut cells, mut total) = (Cells::new(), None);
    for line in whole_lines(table).take_while(|line| !line.contains("Executing ")) {
        match line.split_whitespace().collect::<Vec<_>>()[..] {
            ["Number", "of", "cells:", count] | [count, "cells" | "submodules"] => {
                total = Some(total.unwrap_or(0) + count.parse::<u32>().map_or(0, u64::from));
            }
            [first, second] if total.is_some() => {
                let pair = [(first, second), (second, first)]
                    .into_iter()
                    .find_map(|(name, count)| Some((name, count.parse().ok()?)));
                cells.extend(pair.map(|(name, count)| (name.into(), count)));
            }
            _ => {}
        }
    }
    match total {
        None => Err("no `Number of cells` or `cells` in the Yosys statistics".into()),
        Some(total) if total == 0 || total != cells.values().map(|&count| u64::from(count)).sum::<u64>() => {
            Err("the cell counts in the Yosys statistics are empty or cut off".into())
        }
        Some(_) => area(&cells),
    }
}

fn area(cells: &Cells) -> Scraped {
    let count = |prefixes: &[&str]| -> u64 {
        let matching = cells.iter().filter(|(name, _)| prefixes.iter().any(|prefix| name.starts_with(prefix)));
        matching.map(|(_, &count)| u64::from(count)).sum()
    };
    if count(&["$"]) > count(&["$scopeinfo"]) {
        return Err("the Yosys statistics are of a design that is not mapped to an FPGA's cells".into());
    }
    // A carry bit takes a LUT site. On Xilinx a LUT cell may or may not sit in it.
    let luts = count(&["LUT", "SB_LUT4", "INV", "SRL"]).max(4 * count(&["CARRY4"]) + 8 * count(&["CARRY8"]))
        + 2 * count(&["CCU2"]);
    let ffs = count(&["TRELLIS_FF", "SB_DFF", "FD"]);
    let dsps = count(&["MULT18X18", "SB_MAC16", "DSP48"]);
    let carry = count(&["CCU2", "SB_CARRY", "CARRY"]);
    let rams = count(&["DP16KD", "PDPW16KD", "TRELLIS_DPR16X4", "DPR16X4", "SB_RAM", "SB_SPRAM", "RAM", "URAM"]);
    if luts + ffs + dsps + carry + rams == 0 && count(&[""]) > count(&["$scopeinfo", "BUFG", "GND", "VCC"]) {
        return Err("the Yosys statistics hold no ECP5, iCE40 or Xilinx cells".into());
    }
    let [luts, ffs, dsps, carry, rams] = [luts, ffs, dsps, carry, rams].map(Some);
    Ok(Figures { luts, ffs, dsps, carry, rams, ..Figures::default() })
}
