//! The files that the families' descriptors name.

use shiftadd_spec::{Error, Result};

const FILES: &[(&str, &str)] = &[
    ("asic.tcl", include_str!("../../tcl/asic.tcl")),
    ("ecp5.tcl", include_str!("../../tcl/ecp5.tcl")),
    ("gatemate.tcl", include_str!("../../tcl/gatemate.tcl")),
    ("gowin.tcl", include_str!("../../tcl/gowin.tcl")),
    ("ice40.tcl", include_str!("../../tcl/ice40.tcl")),
    ("machxo.tcl", include_str!("../../tcl/machxo.tcl")),
    ("nexus.tcl", include_str!("../../tcl/nexus.tcl")),
    ("vivado.tcl", include_str!("../../tcl/vivado.tcl")),
    ("xilinx.tcl", include_str!("../../tcl/xilinx.tcl")),
    ("open_carry_in.v", include_str!("../../hdl/open_carry_in.v")),
    ("twin_inputs.v", include_str!("../../hdl/twin_inputs.v")),
];

pub fn built_in(name: &str) -> Result<&'static str> {
    let file = FILES.iter().find(|(own, _)| *own == name);
    file.map(|(_, text)| *text).ok_or_else(|| Error::invalid(format!("{name} is not compiled in")))
}

#[cfg(test)]
mod tests {
    use shiftadd_circuit::device::Family;

    use super::*;

    #[test]
    fn every_family_has_its_files() {
        for family in Family::all() {
            assert!(built_in(&family.synthesis.script).unwrap().contains(&family.synthesis.command));
            for name in family.nextpnr().into_iter().flat_map(|it| &it.companions) {
                built_in(name).unwrap();
            }
        }
    }
}
