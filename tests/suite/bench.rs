//! Runs a module of ours under Icarus or GHDL, cycle by cycle.

use num_bigint::BigInt;
use regex::Regex;

use crate::support::{Finish, Scratch, stand_in};

/// From Debian's Yosys.
pub const AMD_MODELS: &str = "/usr/share/yosys/xilinx/cells_sim.v";

/// The inputs during one cycle.
pub struct Step {
    /// Several inputs stand side by side, with the first lowest.
    pub x: BigInt,
    pub en: bool,
    pub valid: bool,
    pub rst: bool,
}

/// The outputs just before a clock edge. `None` is unknown.
pub struct Seen {
    pub valid: Option<bool>,
    pub results: Vec<Option<BigInt>>,
}

/// A module in either language, and a bench of our own that prints what it does.
pub struct Bench<'a> {
    scratch: &'a Scratch,
    pub text: String,
    is_vhdl: bool,
    pub latency: usize,
    /// The name and the width of each.
    inputs: Vec<(String, usize)>,
    /// The width of each, and whether it is signed.
    pub outputs: Vec<(usize, bool)>,
}

impl Step {
    pub fn flowing(x: BigInt) -> Self {
        Self { x, en: true, valid: true, rst: false }
    }
}

impl<'a> Bench<'a> {
    pub fn new(scratch: &'a Scratch, emit: &str) -> Self {
        Self::of_text(scratch, scratch.run(emit).ok(), emit.contains("vhdl"))
    }

    pub fn of_text(scratch: &'a Scratch, text: String, is_vhdl: bool) -> Self {
        scratch.write(if is_vhdl { "m.vhd" } else { "m.v" }, &text);
        let port = if is_vhdl {
            r"-- (?<sign>signed|unsigned).*\n +(?<name>\w+) : \w+ std_logic_vector\((?<top>\d+)"
        } else {
            r"put \w+ (?<sign>signed |)\[(?<top>\d+):0\] +(?<name>[xy]\d*)"
        };
        let (mut inputs, mut outputs) = (Vec::new(), Vec::new());
        for port in Regex::new(port).unwrap().captures_iter(&text) {
            let width = port["top"].parse::<usize>().unwrap() + 1;
            match port["name"].starts_with('x') {
                true => inputs.push((port["name"].to_string(), width)),
                false => outputs.push((width, port["sign"].starts_with('s'))),
            }
        }
        let latency = Regex::new(r"LATENCY[^=]*= (\d+)").unwrap().captures(&text).unwrap()[1].parse().unwrap();
        Self { scratch, text, is_vhdl, latency, inputs, outputs }
    }

    fn input_bits(&self) -> usize {
        self.inputs.iter().map(|(_, width)| width).sum()
    }

    fn connections(&self, connect: fn(&str, &str) -> String, slice: fn(usize, usize) -> String) -> String {
        let has =
            |port: &&str| [format!("wire {port},"), format!(" {port} : ")].iter().any(|it| self.text.contains(it));
        let controls = ["clk", "rst", "en", "x_valid", "y_valid"].into_iter().filter(has).map(String::from);
        let outputs = (0..self.outputs.len()).map(|index| format!("y{index}"));
        let (mut connections, mut low) = (Vec::from_iter(controls.chain(outputs).map(|port| connect(&port, &port))), 0);
        for (port, width) in &self.inputs {
            connections.push(connect(port, &slice(low + width - 1, low)));
            low += width;
        }
        connections.join(", ")
    }

    fn under_icarus(&self, lines: usize) -> String {
        let (top, outputs) = (self.input_bits() - 1, || self.outputs.iter().enumerate());
        let wires: String = outputs().map(|(index, (width, _))| format!("wire [{}:0] y{index};", width - 1)).collect();
        let shown: String = outputs().map(|(index, _)| format!(", \" %b\", y{index}")).collect();
        let bench = format!(
            "module bench; reg clk = 0, rst, en, x_valid; reg [{top}:0] x; wire y_valid; {wires}
             reg [{top}+3:0] steps [1:{lines}]; integer i; shiftadd dut ({});
             initial begin $readmemb(\"steps\", steps); for (i = 1; i <= {lines}; i = i + 1) begin
               {{rst, en, x_valid, x}} = steps[i]; #1 $display(\"%b\", y_valid{shown}); clk = 1; #1 clk = 0;
             end end endmodule",
            self.connections(|port, wire| format!(".{port}({wire})"), |high, low| format!("x[{high}:{low}]"))
        );
        self.scratch.write("bench.v", bench);
        let models = if self.text.contains("CARRY4") { AMD_MODELS } else { "" };
        self.scratch.program("iverilog", &format!("-g2005 -s bench -o bench bench.v m.v {models}")).finish().ok();
        self.scratch.program("vvp", "-n bench").finish().ok()
    }

    fn under_ghdl(&self) -> String {
        let (top, outputs) = (self.input_bits() - 1, || self.outputs.iter().enumerate());
        let signals: String = outputs()
            .map(|(i, (width, _))| format!("signal y{i} : std_logic_vector({} downto 0);", width - 1))
            .collect();
        let shown: String = outputs().map(|(index, _)| format!("write(l, ' '); show(y{index}); ")).collect();
        let bench = format!(
            "library ieee; use ieee.std_logic_1164.all; use std.textio.all; entity bench is end;
             architecture a of bench is signal clk, rst, en, x_valid, y_valid : std_logic := '0';
               signal x : std_logic_vector({top} downto 0); {signals}
             begin dut : entity work.shiftadd port map ({});
               process file steps : text open read_mode is \"steps\"; variable l : line; variable b : bit_vector({top} + 3 downto 0);
                 procedure show(v : std_logic_vector) is begin
                   for i in v'range loop write(l, std_logic'image(v(i))(2)); end loop; end;
               begin while not endfile(steps) loop
                 readline(steps, l); read(l, b); x <= to_stdlogicvector(b({top} downto 0));
                 x_valid <= to_stdulogic(b({top} + 1)); en <= to_stdulogic(b({top} + 2)); rst <= to_stdulogic(b({top} + 3));
                 wait for 1 ns; show((0 => y_valid)); {shown} writeline(output, l);
                 clk <= '1'; wait for 1 ns; clk <= '0';
               end loop; wait; end process; end;",
            self.connections(|port, wire| format!("{port} => {wire}"), |high, low| format!("x({high} downto {low})"))
        );
        self.scratch.write("bench.vhd", bench);
        if self.text.contains("CARRY4") {
            self.scratch.program("ghdl", "-a --std=93 --work=unisim").arg(stand_in("unisim.vhd")).finish().ok();
        }
        self.scratch
            .program("ghdl", "-c --std=93 --syn-binding m.vhd bench.vhd -r bench --ieee-asserts=disable")
            .finish()
            .ok()
    }

    pub fn run(&self, steps: &[Step]) -> Vec<Seen> {
        let width = self.input_bits();
        let line = |Step { x, en, valid, rst }: &Step| {
            let [rst, en, valid] = [rst, en, valid].map(|&level| u8::from(level));
            format!("{rst}{en}{valid}{:0width$b}\n", x & ((BigInt::from(1) << width) - 1))
        };
        self.scratch.write("steps", steps.iter().map(line).collect::<String>());
        let number = |(digits, &(width, signed)): (&str, &(usize, bool))| {
            Some(
                BigInt::parse_bytes(digits.as_bytes(), 2)? - (BigInt::from(signed && digits.starts_with('1')) << width),
            )
        };
        let seen = |line: &str| Seen {
            valid: line[..1].parse::<u8>().ok().map(|bit| bit == 1),
            results: line.split(' ').skip(1).zip(&self.outputs).map(number).collect(),
        };
        let printed = if self.is_vhdl { self.under_ghdl() } else { self.under_icarus(steps.len()) };
        let seen: Vec<_> = printed.lines().map(seen).collect();
        assert!(seen.len() == steps.len() && seen.iter().all(|it| it.results.len() == self.outputs.len()), "{printed}");
        seen
    }
}
