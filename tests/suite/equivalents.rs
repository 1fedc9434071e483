//! One circuit, written in many ways. The way must change neither its verdict nor its area.

use fastrand::Rng;

use crate::cells::with_library;
use crate::support::{Record, figure};

/// `t = (x << 3) + x` and `y0 = (t << 7) - x`, of 12 bits.
const CONSTANT: u32 = 9 * 128 - 1;

#[derive(Debug)]
struct Way {
    ending: &'static str,
    /// Modules between the top and the adders.
    levels: usize,
    is_positional: bool,
    has_parameter: bool,
    has_attributes: bool,
    /// Of the ports `clk`, `rst_n`, `x` and `y0`.
    order: [usize; 4],
}

impl Way {
    fn random(number: usize, random: &mut Rng) -> Self {
        let mut order = [0, 1, 2, 3];
        random.shuffle(&mut order);
        let (is_positional, has_parameter, has_attributes) = (random.bool(), random.bool(), random.bool());
        Self {
            ending: ["v", "sv", "vhd"][number % 3],
            levels: number / 3 % 3,
            is_positional,
            has_parameter,
            has_attributes,
            order,
        }
    }

    fn ports(&self, forms: [&str; 4], separator: &str) -> String {
        self.order.map(|port| forms[port]).join(separator)
    }

    fn connections(&self, named: [&str; 4]) -> String {
        self.ports(if self.is_positional { ["clk", "rst_n", "x", "y0"] } else { named }, ", ")
    }

    /// `level0` has the adders. A parameter's default is wrong, so it must be passed down from the top.
    fn text(&self, shift: u32) -> String {
        let level = |level: usize| {
            let default = if level == self.levels { shift } else { 1 };
            let shift = if self.has_parameter { "SHIFT".into() } else { shift.to_string() };
            if self.ending == "vhd" { self.entity(level, default, &shift) } else { self.module(level, default, &shift) }
        };
        (0..=self.levels).map(level).collect()
    }

    fn module(&self, level: usize, default: u32, shift: &str) -> String {
        let [net, register, always] =
            if self.ending == "sv" { ["logic", "logic", "always_ff"] } else { ["wire", "reg", "always"] };
        let ports = self.ports(["input clk", "input rst_n", "input [11:0] x", "output [22:0] y0"], ", ");
        let attribute = if self.has_attributes { "(* keep_hierarchy = \"yes\", mark = 1 *) " } else { "" };
        let body = match level {
            0 => format!(
                "{net} [15:0] t; {register} [22:0] p; assign t = (x << 3) + x; assign y0 = p;
                 {always} @(posedge clk) if (!rst_n) p <= 0; else p <= (t << {shift}) - x;"
            ),
            _ => {
                let passed = if self.is_positional { "#(SHIFT)" } else { "#(.SHIFT(SHIFT))" };
                let connections = self.connections([".clk(clk)", ".rst_n(rst_n)", ".x(x)", ".y0(y0)"]);
                format!("{attribute}level{} {passed} inner ({connections});", level - 1)
            }
        };
        format!("{attribute}module level{level} #(parameter SHIFT = {default}) ({ports});\n{body}\nendmodule\n")
    }

    fn entity(&self, level: usize, default: u32, shift: &str) -> String {
        let forms = [
            "clk : in std_logic",
            "rst_n : in std_logic",
            "x : in unsigned(11 downto 0)",
            "y0 : out unsigned(22 downto 0)",
        ];
        let attribute = format!(
            "attribute keep_hierarchy : string; attribute keep_hierarchy of a{level} : architecture is \"yes\";"
        );
        let body = match level {
            0 => format!(
                "signal t : unsigned(15 downto 0); begin t <= shift_left(resize(x, 16), 3) + x;
                 process (clk) begin if rising_edge(clk) then
                   if rst_n = '0' then y0 <= (others => '0'); else y0 <= shift_left(resize(t, 23), {shift}) - x; end if;
                 end if; end process;"
            ),
            _ => {
                let connections = self.connections(["clk => clk", "rst_n => rst_n", "x => x", "y0 => y0"]);
                format!("begin inner : entity work.level{} generic map (SHIFT) port map ({connections});", level - 1)
            }
        };
        format!(
            "library ieee; use ieee.std_logic_1164.all; use ieee.numeric_std.all;
             entity level{level} is generic (SHIFT : natural := {default}); port ({}); end;
             architecture a{level} of level{level} is {} {body} end;\n",
            self.ports(forms, "; "),
            if self.has_attributes { &attribute } else { "" }
        )
    }
}

#[test]
fn every_way_gets_the_same_verdict_and_about_the_same_area() {
    let (scratch, mut random) = (with_library(), Rng::with_seed(20));
    let ways = Vec::from_iter((0..9).map(|number| Way::random(number, &mut random)));
    let mut experiment = format!("[[instances]]\nname = 'k'\nconstants = [{CONSTANT}]\ninput-width = 12\n");
    for (number, way) in ways.iter().enumerate() {
        for (name, shift) in [("right", 7), ("wrong", 6)] {
            let file = format!("{name}{number}.{}", way.ending);
            scratch.write(&file, way.text(shift));
            experiment +=
                &format!("[[outside]]\nname = '{file}'\nfiles = ['{file}']\nlatency = 1\ntie = ['rst_n=1']\n");
        }
    }
    scratch.write("e.toml", experiment);
    let targets = "--target ecp5:25k --target ice40:hx1k --target xilinx --target 'asic:my [cells] $x.lib'";
    scratch.run(&format!("run e.toml -s mcm {targets} --seeds 1 --step 100")).with(1);
    let rows = scratch.table("results/results.csv");
    assert_eq!(rows.len(), 4 * (1 + 2 * ways.len()));
    for rows in rows.chunks(1 + 2 * ways.len()) {
        let named = |start: &'static str| rows.iter().filter(move |row| row["strategy"].starts_with(start));
        assert!(named("wrong").all(|row| row["message"].contains("wrong product")), "{rows:?}");
        assert!(named("right").all(|row| row["status"] == "ok" && row["proof"] == "exhaustive"), "{rows:?}");
        let size = |row: &Record| figure(row, if row["luts"].is_empty() { "area" } else { "luts" });
        let sizes = Vec::from_iter(named("right").map(|row| (size(row), &row["strategy"])));
        let least = sizes.iter().map(|(size, _)| *size).fold(f64::MAX, f64::min);
        assert!(
            least > 0.0 && sizes.iter().all(|(size, _)| *size <= 1.15 * least),
            "{}: {sizes:?} {ways:?}",
            rows[0]["target"]
        );
    }
}
