//! VHDL to Verilog, by GHDL.

use std::collections::BTreeSet;

use regex::{Captures, Regex};

use super::ghdl_faults;
use crate::input::hdl::{Hdl, Sources, Unit, tokens, without_verilog_keywords};
use crate::tools::Tool;
use crate::tools::job::{Attempted, Command, Fault, Job, Workspace};

const UNISIM: &str = include_str!("../../../../hdl/unisim.vhd");

/// The top, or else each entity that the Verilog above it instantiates.
pub fn convert(ghdl: &Tool, workspace: &Workspace, sources: &Sources, top: &Unit) -> Attempted<String> {
    let files = Vec::from_iter(sources.files.iter().filter(|file| file.language == Hdl::Vhdl));
    let texts = without_verilog_keywords(&Vec::from_iter(files.iter().map(|file| file.text.as_str())));
    let mut inputs = Vec::new();
    let arguments = ["--synth", "-fsynopsys", "-frelaxed", "--mb-comments", "--no-formal"].map(String::from);
    if texts.iter().any(|text| text.to_lowercase().contains("unisim")) {
        inputs.push(workspace.write("unisim.vhd", UNISIM)?);
    }
    let mut names =
        Vec::from_iter(inputs.iter().flat_map(|it| ["--work=unisim", &it.name, "--work=work"].map(String::from)));
    for (number, text) in texts.iter().enumerate() {
        inputs.push(workspace.write(&format!("design{number}.vhd"), text)?);
        names.push(format!("design{number}.vhd"));
    }
    let run = |entity: &str, standard: &str, form: &str| {
        let (name, output) = (format!("verify-{entity}-{standard}-{form}"), format!("{entity}.{form}"));
        let choices = [format!("--std={standard}"), format!("--out={form}")];
        let arguments = [&arguments[..], &choices, &names, &["-e".into(), entity.into()]].concat();
        let job = Job::new(&name, vec![Command { tool: ghdl, arguments }], inputs.clone(), &[&output]);
        workspace.run(&Job { printed_to: Some(output.clone()), ..job }, |_| workspace.read(&output))
    };
    let of_entity = |entity: &Unit| {
        let (standard, verilog) = match run(&entity.name, "93c", "verilog") {
            Err(older @ Fault::Failed { .. }) => {
                ("08", run(&entity.name, "08", "verilog").map_err(|newer| further(older, newer))?)
            }
            verilog => ("93c", verilog?),
        };
        let vhdl = ghdl_faults::lacks_defaults(&verilog).then(|| run(&entity.name, standard, "vhdl")).transpose()?;
        Ok(ghdl_faults::mended(&verilog, vhdl.as_deref().unwrap_or_default()))
    };
    let is_below_verilog = |unit: &&Unit| {
        unit.is_vhdl && if top.is_vhdl { unit.name == top.name } else { sources.is_instantiated_in_verilog(unit) }
    };
    let converted: Attempted<Vec<_>> = sources.units().filter(is_below_verilog).map(of_entity).collect();

    let file = Regex::new(r"\bdesign(\d+)\.vhd").expect("valid");
    let theirs = |it: &Captures| {
        it[1]
            .parse()
            .ok()
            .and_then(|number: usize| files.get(number))
            .map_or(it[0].into(), |it| it.path.display().to_string())
    };
    let converted = converted.map_err(|fault| fault.reworded(|cause| file.replace_all(cause, theirs).into()))?;
    Ok(with_ports_in_lower_case(&distinct_modules(&converted.concat(), sources), top))
}

/// Of the complaints under two standards, the one that comes later in the text is about the right one.
fn further(older: Fault, newer: Fault) -> Fault {
    let line = |fault: &Fault| match fault {
        Fault::Failed { cause, .. } => {
            cause.split(".vhd:").nth(1).and_then(|rest| rest.split(':').next()?.parse().ok())
        }
        _ => None,
    };
    if line(&newer).unwrap_or(usize::MAX) > line(&older).unwrap_or(usize::MAX) || !matches!(newer, Fault::Failed { .. })
    {
        newer
    } else {
        older
    }
}

/// Two entities may share a third. GHDL also writes an empty module for a primitive, or a component that is given in Verilog.
fn distinct_modules(verilog: &str, sources: &Sources) -> String {
    let mut defined = BTreeSet::from_iter(sources.units().filter(|unit| !unit.is_vhdl).map(|unit| unit.name.clone()));
    let is_new = |module: &&str| {
        let name = module.lines().find_map(|line| line.strip_prefix("module "));
        let is_primitive = |name: &str| {
            UNISIM.contains(&format!("component {name} is"))
                && module.ends_with(");\nendmodule\n")
                && !module.contains("assign")
        };
        name.map(str::trim).is_some_and(|name| !is_primitive(name) && defined.insert(name.into()))
    };
    verilog.split_inclusive("\nendmodule\n").filter(is_new).collect()
}

fn with_ports_in_lower_case(verilog: &str, top: &Unit) -> String {
    let words =
        tokens::of_verilog(verilog).into_iter().map(|word| (word.at..word.end(), word.text.to_ascii_lowercase()));
    tokens::edited(verilog, words.filter(|(_, word)| top.ports.contains(word)))
}
