//! Modules as people write them: in any language, with resets, hierarchy and their own idea of state.

use crate::cells::with_library;
use crate::support::{Ended, Finish, Scratch, assert_holds, figure, in_project, records, row};

fn check(file: &str, text: &str, flags: &str) -> Ended {
    let scratch = Scratch::new();
    scratch.write(file, text);
    scratch.run(&format!("check {file} {flags}"))
}

#[test]
fn each_case_gets_its_verdict_under_both_versions_of_yosys() {
    let (scratch, folder) = (Scratch::new(), in_project("tests/modules"));
    let cases = records(&std::fs::read_to_string(folder.join("expected.csv")).unwrap());
    for (case, pinned) in cases.iter().flat_map(|case| [(case, false), (case, true)]) {
        let arguments = format!("check {} {} --pinned={pinned}", case["file"], case["flags"]);
        let ended = scratch.command(&arguments).current_dir(&folder).finish();
        let warns = ended.err.lines().any(|line| line.starts_with("warning"));
        let verdict = match ended.status {
            Some(0) if warns => "doubtful",
            Some(0) => "right",
            Some(1) => "wrong",
            _ => "refused",
        };
        assert_eq!(verdict, case["verdict"], "{arguments}: {ended:?}");
    }
}

#[test]
fn positional_ports_and_hierarchy_keep_their_area() {
    let scratch = with_library();
    let targets = "--target xilinx --target 'asic:my [cells] $x.lib' --step 100";
    for pinned in [false, true] {
        let experiment = in_project("tests/modules/ranks.toml");
        scratch.run(&format!("run '{}' -s mcm {targets} --pinned={pinned}", experiment.display())).ok();
        for rows in scratch.table("results/results.csv").chunks(4) {
            let size =
                |name| figure(row(rows, name), if rows[0]["target"].starts_with("asic") { "area" } else { "luts" });
            let is_alike = |name| (0.9..1.1).contains(&(size(name) / size("named")));
            assert!(is_alike("positional") && is_alike("hierarchy"), "{rows:?}");
            assert!(rows.iter().all(|row| figure(row, "netlist_samples") >= 200.0), "{rows:?}");
        }
    }
}

#[test]
fn a_wrong_netlist_is_a_failed_row_without_being_asked_for() {
    let scratch = Scratch::new();
    let template = std::fs::read_to_string(in_project("tcl/xilinx.tcl")).unwrap();
    scratch.write("bad.tcl", template.replace("{{keep_adders}}", "yosys chtype -map \\$add \\$xor"));
    scratch.run("run 1365 -s mcm --target xilinx --template xilinx=bad.tcl").with(1);
    let row = scratch.table("results/results.csv").remove(0);
    assert_eq!([&row["status"], &row["verified"], &row["luts"], &row["rank_luts"]], ["failed", "false", "", ""]);
    assert_holds(&row["message"], &["mapped netlist", "wrong product"]);
}

#[test]
fn our_modules_need_only_their_constants_in_either_language() {
    let scratch = Scratch::new();
    let builds = [
        "-s csd:4 --output-bits :8 --rounding faithful",
        "-s mcm --signed --output-bits 20:9 --rounding nearest --clock 200",
        "-s csd:4 --input-width 40 --enable --valid --reset async --pipeline 1",
        "-s csd:4 --enable --valid --reset sync --no-input-register",
        "-s table --signed --output-bits :8 --rounding below:2",
        "-s compressor --input-width 10",
        "-s csd:4,adder=ternary --target xilinx",
        "-s multiplier --signed",
        "-s multiplier --input-width 40 --output-bits :8 --rounding nearest",
    ];
    for (flags, file) in builds.iter().flat_map(|flags| [(flags, "m.v"), (flags, "m.vhd")]) {
        scratch.run(&format!("emit 463334903173,-795 {flags} -o {file}")).ok();
        assert_eq!(scratch.read(file).contains("entity"), file == "m.vhd");
        let ended = scratch.run(&format!("check {file} -c 463334903173,-795"));
        assert!(
            ended.status == Some(0) && !ended.out.contains("sampled") && ended.err.is_empty(),
            "{flags} {file}: {ended:?}"
        );
        scratch.run(&format!("check {file} -c 463334903173,-797")).with(1);
    }
    scratch.run("emit 3 -o m.vhd --language verilog").refused(&["m.vhd"]);
}

#[test]
fn how_a_module_stores_its_state_is_its_own_affair() {
    let ports = "module m(input clk, rst, en, x_valid, input [7:0] x, output y_valid, output [9:0] y0);";
    let designs = [
        // Valid bits stored inverted, and data that moves only with them.
        "reg [1:0] empty; reg [7:0] a; reg [9:0] p; assign y_valid = !empty[1], y0 = p;
         always @(posedge clk) if (rst) empty <= 3; else if (en) empty <= {empty[0], !x_valid};
         always @(posedge clk) if (en && x_valid) a <= x;
         always @(posedge clk) if (en && !empty[0]) p <= 3 * a;",
        // A ring of two words.
        "reg at; reg [1:0] full; reg [7:0] ring [0:1]; assign y_valid = full[at], y0 = 3 * ring[at];
         always @(posedge clk) if (rst) begin at <= 0; full <= 0; end else if (en) begin full[at] <= x_valid; at <= !at; end
         always @(posedge clk) if (en) ring[at] <= x;",
        // The valid bits as a code of four states.
        "reg [1:0] gray; reg [7:0] a; reg [9:0] p; assign y_valid = gray[1], y0 = y_valid ? p : 0;
         wire young = ^gray;
         always @(posedge clk) if (rst) gray <= 0; else if (en) gray <= {young, young ^ x_valid};
         always @(posedge clk) if (rst) {a, p} <= 0; else if (en) begin a <= x; p <= a + 2 * a; end",
    ];
    let flags = "-c 3 --latency 2 --enable --valid --reset sync";
    for body in designs {
        let text = format!("{ports}\n{body}\nendmodule\n");
        assert_eq!(check("m.v", &text, flags).with(0).err, "");
        assert_holds(&check("m.v", &text.replacen("else if (en)", "else", 1), flags).with(1).err, &["en = "]);
    }
}

#[test]
fn a_port_that_is_not_there_to_hold_or_slice_is_refused() {
    let text = "module m(input on, input [7:0] x, output [20:0] p); assign p = on ? x * 3 : 0; endmodule";
    let flags = |rest: &str| check("m.v", text, &format!("-c 3 {rest}"));
    assert_holds(&flags("--outputs p[9:0] --tie on=1").ok(), &["with on = 1"]);
    flags("--outputs p[9:0] --tie on=0").with(1);
    for (rest, complaint) in [
        ("--outputs p --tie off=1", "off"),
        ("--outputs p --tie on=2", "on"),
        ("--outputs p --tie x=1", "x"),
        ("--outputs p --tie on=1 --tie on=0", "on"),
        ("--outputs p[30:0] --tie on=1", "p[30:0]"),
        ("--outputs p[9:0 --tie on=1", "p[9:0"),
    ] {
        flags(rest).refused(&[complaint]);
    }
}

#[test]
fn a_complaint_names_the_users_file_and_line() {
    let vhdl = "entity m is\n port (x : in bit);\nend;\narchitecture a of m is begin\n y0 <= x;\nend;\n";
    check("mine.vhd", vhdl, "-c 3").refused(&["mine.vhd:5"]);
    let systemverilog = "module m(input logic [7:0] x, output logic [9:0] y0);\n\n always_comb y0 = x * ;\nendmodule\n";
    check("mine.sv", systemverilog, "-c 3").refused(&["mine.sv:3"]);
}

/// Each is `3 * x` by the language's rules, and uses an operator that GHDL 2 converts wrongly or not at all.
#[test]
fn vhdl_keeps_its_meaning_in_conversion() {
    let products = [
        "p <= shift_right(shift_left(s, 3) + shift_left(s, 2), 2);",
        "p <= resize(resize(x, 11) * to_signed(6, 4) / 2, 48);",
        "p <= s + s + (s - (x mod 4)) + signed(resize(unsigned(x(1 downto 0)), 48));",
        "p <= s + s + shift_left(resize(x / 4, 48), 2) + (x rem 4);",
        "p <= -(abs s + abs s + abs s) when s < 0 else abs s + s + s;",
        "p <= (s + s + s + signed'(x\"123456789abc\")) - signed'(x\"123456789abc\");",
        "p <= resize(s * signed'(x\"7000000003\") - s * signed'(x\"7000000000\"), 48);",
        "p <= signed(rotate_right(rotate_left(unsigned(s + s + s), 5), 5));",
        "with x(1 downto 0) select p <= s + s + s when \"01\", s + s + s when \"10\", shift_left(s, 2) - s when others;",
        "p <= shift_left(resize(resize(s(7 downto 2), 10) * 3, 48), 2) + signed(resize(ROM(to_integer(unsigned(x(1 downto 0)))), 48));",
        "process (x, s) variable words : table; variable at : natural range 0 to 3; begin
           at := to_integer(unsigned(x(7 downto 6))); words := ROM; words(at) := unsigned(x(3 downto 0));
           p <= s + s + (s(47 downto 4) & signed(words(at))); end process;",
        "process (x, s) variable wide : signed(31 downto 0); variable at : natural range 0 to 3; begin
           at := to_integer(unsigned(x(1 downto 0))); wide := shift_left(s(31 downto 0), 8 * at);
           p <= s + s + resize(wide(8 * at + 7 downto 8 * at), 48); end process;",
    ];
    for product in products {
        let text = format!(
            "library ieee; use ieee.std_logic_1164.all; use ieee.numeric_std.all;
             entity m is port (x : in signed(7 downto 0); y0 : out signed(47 downto 0)); end;
             architecture a of m is
               type table is array (0 to 3) of unsigned(3 downto 0);
               constant ROM : table := (x\"0\", x\"3\", x\"6\", x\"9\");
               signal s, p : signed(47 downto 0);
             begin s <= resize(x, 48); y0 <= p; {product}
             end;"
        );
        let scratch = Scratch::new();
        scratch.write("m.vhd", &text);
        scratch.write(
            "bench.vhd",
            "library ieee; use ieee.std_logic_1164.all; use ieee.numeric_std.all;
             entity bench is end; architecture a of bench is
               signal x : signed(7 downto 0) := x\"00\"; signal y0 : signed(47 downto 0);
             begin dut : entity work.m port map (x, y0); process begin
               for i in -128 to 127 loop x <= to_signed(i, 8); wait for 1 ns; assert y0 = 3 * i severity failure; end loop;
             wait; end process; end;",
        );
        scratch.program("ghdl", "-c m.vhd bench.vhd -r bench").finish().ok();
        let ended = scratch.run("check m.vhd -c 3");
        assert_eq!(ended.status, Some(0), "{product}: {ended:?}");
    }
}
