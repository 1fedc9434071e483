//! What is proved, what is tried, and what fails.

use num_bigint::{BigInt, Sign};

use crate::support::{Ended, Finish, Scratch, assert_holds, figure, in_project, quick, row, stand_in};

fn check(text: &str, flags: &str) -> Ended {
    let scratch = Scratch::new();
    scratch.write("m.v", text);
    scratch.run(&format!("check m.v {flags}"))
}

/// A module with an input of `bits` bits, and room for its product with 124.
fn module(bits: u32, body: &str) -> String {
    format!("module m(input clk, input en, input [{}:0] x, output [{}:0] y0);\n{body}\nendmodule\n", bits - 1, bits + 6)
}

#[test]
fn no_wrong_design_is_ranked_with_icarus_or_without() {
    let causes = [
        ("one input wrong", "x = 12345"),
        ("undriven bits", "undriven"),
        ("unknown bits", "unknown"),
        ("simulation only", "undriven"),
        ("other in synthesis", "wrong product"),
        ("wrong top bits", "above the product's width"),
        ("no clock", "rising edge of `clk`"),
    ];
    let scratch = Scratch::new();
    let run = format!("run '{}' -s mcm --target xilinx", in_project("tests/wrong/wrong.toml").display());
    for mut command in [scratch.command(&run), scratch.bare(&run)] {
        command.finish().with(1);
        let rows = scratch.table("results/results.csv");
        for (name, cause) in causes {
            let row = row(&rows, name);
            assert_eq!([&row["status"], &row["verified"], &row["proof"], &row["luts"]], ["failed", "false", "", ""]);
            assert_holds(&row["message"], &[cause]);
            assert_holds(&scratch.read(&format!("results/{}", row["log"])), &[cause]);
        }
        assert_eq!([&row(&rows, "mcm")["proof"], &row(&rows, "mcm")["rank_luts"]], ["proved", "1"]);
    }
    for report in ["report.md", "report.html", "report.tex"] {
        assert_holds(&scratch.read(&format!("results/{report}")), &["proof", "proved"]);
    }
}

#[test]
fn a_design_in_ram_is_right_and_takes_no_lut_rank() {
    let scratch = Scratch::new();
    let experiment = in_project("tests/wrong/rom.toml");
    scratch
        .bare(&format!("run '{}' -s mcm --target ecp5:25k --seeds 1 --step 100 --check-netlist", experiment.display()))
        .finish()
        .ok();
    let rows = scratch.table("results/results.csv");
    let (rom, ours) = (row(&rows, "rom"), row(&rows, "mcm"));
    assert!(figure(rom, "rams") > 0.0 && figure(rom, "luts") < figure(ours, "luts"), "{rom:?}");
    assert_eq!([&rom["proof"], &rom["rank_luts"], &rom["pareto"]], ["exhaustive", "", ""]);
    assert_holds(&rom["message"], &["no model of DP16KD"]);
    assert_eq!([&ours["rams"], &ours["rank_luts"], &ours["pareto"]], ["0", "1", "true"]);
}

#[test]
fn each_fault_is_named_at_any_width() {
    let registered = |edge: &str| format!("reg [70:0] p; assign y0 = p; always @({edge}) p <= x * 124;");
    let faults = [
        ("assign y0 = x * 124 + (x == 'd54321);", 0, "x = 54321"),
        ("wire [70:0] p = x * 124; assign y0 = p ^ (p[15:2] == 'h2bad && x[15:14] == 3);", 0, "wrong product"),
        ("assign y0 = x == 'd777 ? 'bx : x * 124;", 0, "unknown for x = 777"),
        ("assign y0 = x * 124 + en;", 0, "the port `en`"),
        ("assign y0 = x * 124 + clk;", 0, "the port `clk`"),
        (
            "reg [15:0] old; always @(posedge clk) old <= x; assign y0 = x * 124 + (old == 9876 && x == 5);",
            0,
            "earlier",
        ),
        ("reg bad = 0; always @(posedge clk) if (x == 31337) bad <= 1; assign y0 = x * 124 + bad;", 0, "earlier"),
        ("reg [39:0] n = 0; always @(posedge clk) n <= n + 1; assign y0 = x * 124 + &n;", 0, "of `n`"),
        ("reg [70:0] p; always @* if (x != 3) p = x * 124; assign y0 = p;", 0, "is a latch"),
        ("assign y0 = x * 124; assign y0[3] = x[0] & x[1];", 0, "several drivers"),
        ("wire a = b ^ x[0], b = a & x[1]; assign y0 = x * 124 + a;", 0, "loop"),
        (&registered("negedge clk"), 1, "falling edge"),
        (&registered("posedge en"), 1, "clocked by `en`"),
        (&format!("wire gated = clk & x[0]; {}", registered("posedge gated")), 1, "clocked by `gated`"),
        (&registered("posedge clk"), 2, "a later input"),
        (&registered("posedge clk or posedge en").replace(") p <=", ") if (en) p <= 0; else p <="), 1, "reset by `en`"),
    ];
    for (bits, (body, latency, cause)) in [16, 64].into_iter().flat_map(|bits| faults.iter().map(move |it| (bits, it)))
    {
        let ended = check(&module(bits, body), &format!("-c 124 --latency {latency}"));
        assert_holds(&format!("{bits} {body} {}", ended.with(1).err).split_off(body.len()), &[cause]);
    }
}

#[test]
fn right_designs_of_other_makers_pass() {
    let ripple =
        "wire [90:0] a = {x, 7'b0}, b = ~{x, 2'b0}, c; assign c = {a & b | (a ^ b) & c, 1'b1}; assign y0 = a ^ b ^ c;";
    let designs = [
        ("assign y0 = x * 124;", 0),
        ("assign y0 = (x << 7) + ~(x << 2) + 1;", 0),
        ("assign y0 = x[7:0] * 124 + ((x >> 8) * 124 << 8);", 0),
        ("reg [6:0] k = 124; reg [70:0] p; always @(posedge clk) begin k <= k; p <= x * k; end assign y0 = p;", 1),
        ("reg [6:0] k; reg [70:0] p; always @(posedge clk) begin k <= 124; p <= x * k; end assign y0 = p;", 1),
        (
            "wire on = 1, off = 0; reg [70:0] p; assign y0 = p;\
          always @(posedge clk or posedge off) if (off) p <= 0; else if (on) p <= x * 124;",
            1,
        ),
        (
            "reg [8:0] t; always @* case (x[1:0]) 0: t = 0; 1: t = 124; 2: t = 248; 3: t = 372; default: t = 'bx; endcase\n\
          assign y0 = t + (x >> 2) * 496;",
            0,
        ),
        (ripple, 0),
    ];
    for (body, latency) in designs {
        for (bits, proof) in [(12, "m: exhaustive"), (40, "m: proved")] {
            assert_holds(&check(&module(bits, body), &format!("-c 124 --latency {latency}")).ok(), &[proof]);
        }
    }
    let named = "module other(input c, input signed [7:0] a, output reg signed [31:0] p, output reg [0:8] q);\n\
        always @(posedge c) begin p <= a * -13; q <= a * 2; end endmodule";
    assert_holds(&check(named, "-c -13,2 --input a --outputs p,q --clock c --latency 1").ok(), &["signed input of 8"]);
}

#[test]
fn a_wide_design_that_is_too_hard_to_prove_is_sampled() {
    let carry_save = "module m(input [47:0] x, output [95:0] y0); localparam [47:0] C = 48'hb7e1_5162_8aed;\n\
        reg [95:0] s, c, t; integer i; assign y0 = s + c;\n\
        always @* begin s = 0; c = 0; for (i = 0; i < 48; i = i + 1) begin\n\
        t = x[i] ? {48'b0, C} << i : 0; {s, c} = {s ^ c ^ t, (s & c | t & (s | c)) << 1}; end end endmodule";
    assert_holds(&check(carry_save, "-c 0xb7e151628aed").ok(), &["m: sampled", "not for every"]);
}

#[test]
fn what_check_cannot_read_is_bad_input() {
    let right = module(8, "assign y0 = x * 124;");
    check(&format!("\n{}", right.replace("124;", "124")), "-c 124").refused(&["m.v:4", "syntax error"]);
    check(&right, "-c 124 --input a").refused(&["unknown input `a`", "clk, en, x"]);
    check(&right, "-c 124,3").refused(&["unknown output `y1`"]);
    check(&right, "-c 124 --outputs y0,y1").refused(&["one for each constant"]);
    check(&right, "-c 124 --top other").refused(&["unknown module", "known: m"]);
    check(&(right.clone() + &right.replace("module m", "module n")), "-c 124").refused(&["--top", "m, n"]);
}

#[test]
fn our_designs_are_proved_at_any_width_and_pace() {
    let (scratch, mut random) = (Scratch::new(), fastrand::Rng::with_seed(11));
    let specs = ["search", "search,objective=area-delay", "csd:4", "chunk:8", "mcm", "multiplier"];
    for round in 0..48 {
        let mut constant = || {
            let byte = |random: &mut fastrand::Rng| [0, 0xff, 0x55, random.u8(..), random.u8(..)][random.usize(..5)];
            let bytes: Vec<_> = (0..random.usize(1..30)).map(|_| byte(&mut random)).collect();
            BigInt::from_bytes_le(if random.bool() { Sign::Plus } else { Sign::Minus }, &bytes)
        };
        let constants = format!("{},{}", constant(), constant());
        let (spec, width) = (specs[round % 6], [1, 5, 9, 16, 33, 64, 130][round % 7]);
        let pace =
            ["", "--pipeline 1", "--clock 120", "--clock 170"][if spec.contains('=') { 0 } else { round / 6 % 4 }];
        let flags = format!("{} --input-width {width} --signed={} {pace}", quick(spec), random.bool());
        scratch.run(&format!("emit {constants} {flags} --testbench -o m.v")).ok();
        assert_holds(&scratch.run(&format!("check m.v -c {constants}")).ok(), &["shiftadd: proved"]);
    }
}

#[test]
fn the_mapped_netlist_is_checked_on_request() {
    let scratch = Scratch::new();
    let run = "run 2795 -s csd:4 --input-width 10 --signed --seeds 1 --step 100 --check-netlist";
    let everywhere = format!("{run} -s multiplier-dsp --target ecp5:25k --target ice40:hx1k --target xilinx:xc7");
    scratch.bare(&everywhere).finish().ok();
    for row in scratch.table("results/results.csv") {
        let is_unmodelled = row["strategy"] == "multiplier-dsp" && row["target"] == "ecp5:25k";
        assert_eq!(row["netlist_proof"], if is_unmodelled { "" } else { "exhaustive" }, "{row:?}");
        assert_eq!(row["message"].contains("no model of MULT18X18D"), is_unmodelled);
    }

    let template = std::fs::read_to_string(in_project("tcl/xilinx.tcl")).unwrap();
    scratch.write("bad.tcl", template.replace("{{keep_adders}}", "yosys setparam -set CLK_POLARITY 0 t:?dff"));
    scratch.run(&format!("{run} --target xilinx --template xilinx=bad.tcl")).with(1);
    let row = scratch.table("results/results.csv").remove(0);
    assert_eq!([&row["verified"], &row["luts"]], ["false", ""]);
    assert_holds(&row["message"], &["mapped netlist", "falling edge"]);
    scratch.run(&format!("{run} --target vivado --export")).refused(&["--check-netlist"]);
}

#[test]
fn without_any_yosys_icarus_samples_and_says_so() {
    let scratch = Scratch::new();
    let iverilog = which::which("iverilog").unwrap();
    let flags = format!("--iverilog '{}' --vivado '{}'", iverilog.display(), stand_in("vivado").display());
    let mut command = scratch.bare(&format!("run 45 -s mcm --target vivado --export --no-install {flags}"));
    assert_holds(&command.env("XDG_CACHE_HOME", scratch.path("empty")).finish().with(0).err, &["nothing is proved"]);
    assert_holds(&scratch.read("results/export.json"), &["\"proof\": \"sampled\""]);
}
