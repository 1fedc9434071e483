//! The test bench under Icarus Verilog, for a machine on which no Yosys can be had.

use crate::rtl::{HdlModule, Language};
use crate::tools::Tool;
use crate::tools::job::{Attempted, Command, Job, SOURCE, Workspace};
use shiftadd_prove::{Proof, Verdict};

pub struct Icarus {
    pub compiler: Tool,
    runtime: Tool,
}

impl Icarus {
    pub fn new(compiler: Tool) -> Self {
        let beside = compiler.path.with_file_name("vvp");
        let runtime = Tool { path: if beside.is_file() { beside } else { "vvp".into() }, ..compiler.clone() };
        Self { compiler, runtime }
    }

    pub fn check(&self, workspace: &Workspace, name: &str, module: &HdlModule) -> Attempted<Verdict> {
        let mut inputs = workspace.write_design(&module.portable()?)?;
        // The design is read after the bench, and so as synthesis would.
        let bench = workspace.write("testbench.v", &(module.testbench(Language::Verilog)? + "`define SYNTHESIS\n"))?;
        let top = format!("{}_tb", module.name);
        let command =
            |tool, arguments: &[&str]| Command { tool, arguments: arguments.iter().map(|it| it.to_string()).collect() };
        let commands = vec![
            command(&self.compiler, &["-g2005", "-s", &top, "-o", "testbench.vvp", &bench.name, SOURCE]),
            command(&self.runtime, &["-n", "testbench.vvp"]),
        ];
        inputs.push(bench);
        let job = Job::new(name, commands, inputs, &[]);
        workspace.run(&job, |_| verdict(&workspace.read(&job.log_name())?))
    }
}

fn verdict(log: &str) -> Result<Verdict, String> {
    match log.lines().find_map(|line| line.strip_prefix("FAIL: ")) {
        Some(wrong) => Ok(Err(format!("wrong product: {wrong}"))),
        None if log.lines().any(|line| line.starts_with("PASS: ")) => Ok(Ok(Proof::Sampled)),
        None => Err("the simulation ended without a verdict".into()),
    }
}
