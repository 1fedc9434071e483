//! Is this text the product? It is simulated against big integers, under Icarus or through Yosys.

mod aiger;

use crate::error::Result;
use crate::rtl::Module;
use crate::tools::job::{Attempted, Command, Job, Workspace};
use crate::tools::yosys::{SOURCE, Script};
use crate::tools::{Program, Tool, Toolbox};
use aiger::Aiger;

pub enum Simulator {
    Icarus { compiler: Tool, runtime: Tool },
    Yosys(Script),
}

/// `Err` describes the first wrong product.
pub type Verdict = std::result::Result<(), String>;

impl Simulator {
    pub fn find(toolbox: &Toolbox) -> Result<Self> {
        Ok(match toolbox.find(Program::Iverilog)? {
            Some(compiler) => {
                let beside = compiler.path.with_file_name("vvp");
                let runtime = Tool { path: if beside.is_file() { beside } else { "vvp".into() }, ..compiler.clone() };
                Self::Icarus { compiler, runtime }
            }
            None => Self::Yosys(Script::new(&toolbox.require(Program::Yosys)?, include_str!("../../tcl/aiger.tcl"))),
        })
    }

    pub fn tool(&self) -> &Tool {
        match self {
            Self::Icarus { compiler, .. } => compiler,
            Self::Yosys(script) => &script.yosys,
        }
    }

    pub fn check(&self, workspace: &Workspace, module: &Module, verilog: &str) -> Attempted<Verdict> {
        let source = workspace.write(SOURCE, verilog)?;
        match self {
            Self::Icarus { compiler, runtime } => {
                let bench = workspace.write("testbench.v", &module.testbench()?)?;
                let top = format!("{}_tb", module.name);
                let command = |tool, arguments: &[&str]| Command {
                    tool,
                    arguments: arguments.iter().map(|word| word.to_string()).collect(),
                };
                let commands = vec![
                    command(compiler, &["-g2005", "-s", &top, "-o", "testbench.vvp", &bench.name, SOURCE]),
                    command(runtime, &["-n", "testbench.vvp"]),
                ];
                let job = Job { name: "verify".into(), commands, inputs: vec![source, bench], outputs: vec![] };
                workspace.run(&job, |_| verdict(&workspace.read(&job.log_name())?))
            }
            Self::Yosys(script) => {
                let job = script.job(workspace, "verify", false, vec![source], &["design.aag", "design.map"])?;
                workspace.run(&job, |_| {
                    let gates = Aiger::parse(&workspace.read("design.aag")?, &workspace.read("design.map")?);
                    Ok(gates.ok_or("Yosys wrote a gate netlist that can't be read")?.check(module))
                })
            }
        }
    }
}

fn verdict(log: &str) -> std::result::Result<Verdict, String> {
    match log.lines().find_map(|line| line.strip_prefix("FAIL: ")) {
        Some(wrong) => Ok(Err(wrong.into())),
        None if log.lines().any(|line| line.starts_with("PASS: ")) => Ok(Ok(())),
        None => Err("the simulation ended without a verdict".into()),
    }
}
