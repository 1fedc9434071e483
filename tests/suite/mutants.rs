//! Our emitted text with one thing changed. Icarus is the judge of the checker's verdicts.

use std::collections::BTreeSet;
use std::ops::Range;

use fastrand::Rng;
use num_bigint::BigInt;
use regex::{Captures, Regex};

use crate::bench::AMD_MODELS;
use crate::support::{Finish, Scratch};

const PRIME: &str = "0xa9fb57dba1eea9bc3e660a909d838d726e3bf623d52620282013481d1f6e5377";

struct Design {
    constants: &'static str,
    bits: u32,
    signed: bool,
    text: String,
}

impl Design {
    fn new(constants: &'static str, bits: u32, signed: bool, flags: &str) -> Self {
        let text = Scratch::new().run(&format!("emit {constants} --input-width {bits} --signed={signed} {flags}")).ok();
        Self { constants, bits, signed, text }
    }

    /// Each text that has one match of the pattern replaced.
    fn mutants(&self, pattern: &str, replace: impl Fn(&Captures) -> Vec<String>) -> Vec<String> {
        let body = self.text.find("n0 <= x").unwrap();
        let is_code = |at: usize| at >= body && !self.text[..at].rsplit('\n').next().unwrap().contains("//");
        let spliced =
            |place: Range<usize>, new: String| [&self.text[..place.start], &new, &self.text[place.end..]].concat();
        let pattern = Regex::new(pattern).unwrap();
        let found = pattern.captures_iter(&self.text).filter(|found| is_code(found.get_match().start()));
        found.flat_map(|it| replace(&it).into_iter().map(move |new| spliced(it.get_match().range(), new))).collect()
    }

    fn operators(&self) -> Vec<String> {
        self.mutants(r" ([-+]) ", |found| {
            [if &found[1] == "+" { " - " } else { " + " }, " ^ ", " | "].map(String::from).into()
        })
    }

    fn bit_ranges(&self) -> Vec<String> {
        self.mutants(r"(\w)\[(\d+):(\d+)\]", |found| {
            let [high, low] = [2, 3].map(|group| found[group].parse::<i32>().unwrap());
            let moved = [(high + 1, low + 1), (high - 1, low - 1), (high - 1, low), (high, low + 1)];
            moved
                .into_iter()
                .filter(|(_, low)| *low >= 0)
                .map(|(high, low)| format!("{}[{high}:{low}]", &found[1]))
                .collect()
        })
    }

    /// One register is left out, or doubled.
    fn registers(&self) -> Vec<String> {
        self.mutants(r"always @\(posedge clk\) (\w+) <= ([^;]+);", |found| {
            let (name, source) = (&found[1], &found[2]);
            let twice =
                format!("reg [999:0] extra; always @(posedge clk) begin extra <= {source}; {name} <= extra; end");
            vec![format!("always @* {name} = {source};"), twice]
        })
    }

    /// A chain's top bit is the first or the second operand's, as if its carry died a bit sooner.
    fn short_chains(&self) -> Vec<String> {
        self.mutants(r"wire (\[(\d+):(\d+)\]) (\w+);.*\n  assign \w+ = ([^;]+) ([-+]) ([^;]+);", |found| {
            let [range, top, low, name, a, sign, b] = [1, 2, 3, 4, 5, 6, 7].map(|group| &found[group]);
            let cut = |kept: &&str| {
                format!(
                    "wire {range} {name}; wire {range} whole = {a} {sign} {b}, kept = {kept};\n\
                     assign {name} = {{kept[{top}], whole[{top} - 1:{low}]}};"
                )
            };
            [a, b].iter().take(if top == low { 0 } else { 1 + usize::from(sign == "+") }).map(cut).collect()
        })
    }

    /// `Err` is the checker's complaint.
    fn check(&self, scratch: &Scratch, text: &str) -> Result<(), String> {
        scratch.write("m.v", text);
        let ended = scratch.run(&format!("check m.v -c {}", self.constants));
        if ended.status == Some(0) { Ok(()) } else { Err(ended.with(1).err) }
    }

    /// For each text, whether Icarus finds every product right, as the inputs follow one another.
    fn simulate_all(&self, scratch: &Scratch, texts: &[&str], inputs: &[BigInt]) -> Vec<bool> {
        let latency: usize = Regex::new(r"LATENCY = (\d+)").unwrap().captures(&self.text).unwrap()[1].parse().unwrap();
        let constants: Vec<_> =
            self.constants.split(',').map(|hex| BigInt::parse_bytes(hex.replace("0x", "").as_bytes(), 16)).collect();
        let signed = if self.signed { "signed" } else { "" };
        let mut bench = format!("module bench; reg clk = 0; reg {signed} [{}:0] x;\n", self.bits - 1);
        let (mut modules, mut shown) = (String::new(), String::new());
        for (number, text) in texts.iter().enumerate() {
            modules += &text.replace("module shiftadd", &format!("module mutant{number}"));
            bench += &format!("mutant{number} dut{number} (.clk(clk), .x(x));\n");
            shown.extend((0..constants.len()).map(|port| format!("$display(\"%0d\", dut{number}.y{port});\n")));
        }
        bench += &format!("task show; begin {shown} end endtask initial begin\n");
        for cycle in 0..inputs.len() + latency {
            let x = inputs.get(cycle).unwrap_or(&BigInt::ZERO) & ((BigInt::from(1) << self.bits) - 1);
            let show = if cycle >= latency { "show;" } else { "" };
            bench += &format!("x = {}'d{x}; #1 {show} clk = 1; #1 clk = 0;\n", self.bits);
        }
        scratch.write("bench.v", format!("{modules}\n{bench}end endmodule\n"));
        let models = if self.text.contains("CARRY4") { AMD_MODELS } else { "" };
        scratch.program("iverilog", &format!("-s bench -o bench bench.v {models}")).finish().ok();

        let (printed, mut are_right) = (scratch.program("vvp", "-n bench").finish().ok(), vec![true; texts.len()]);
        let mut lines = printed.lines();
        for x in inputs {
            let products = Vec::from_iter(constants.iter().map(|it| (it.as_ref().unwrap() * x).to_string()));
            for is_right in &mut are_right {
                products.iter().for_each(|product| *is_right &= lines.next().unwrap() == product);
            }
        }
        are_right
    }

    fn simulate(&self, scratch: &Scratch, text: &str, inputs: &[BigInt]) -> bool {
        self.simulate_all(scratch, &[text], inputs)[0]
    }
}

fn some(mut mutants: Vec<String>, count: usize, random: &mut Rng) -> Vec<String> {
    random.shuffle(&mut mutants);
    mutants.truncate(count);
    mutants
}

/// Returns how many distinct mutants there were.
fn are_judged_as_by_every_input(design: &Design) -> usize {
    let (scratch, mut random) = (Scratch::new(), Rng::with_seed(design.bits.into()));
    let first = if design.signed { -1 << (design.bits - 1) } else { 0 };
    let mut inputs: Vec<_> = (first..first + (1 << design.bits)).map(BigInt::from).collect();
    random.shuffle(&mut inputs);
    assert!(design.check(&scratch, &design.text).is_ok() && design.simulate(&scratch, &design.text, &inputs));
    let kinds = [design.operators(), design.bit_ranges(), design.registers(), design.short_chains()];
    assert!(kinds.iter().all(|mutants| !mutants.is_empty()));
    let mutants: BTreeSet<_> = kinds.into_iter().flat_map(|mutants| some(mutants, 45, &mut random)).collect();
    let texts = Vec::from_iter(mutants.iter().map(String::as_str));
    // One that is wrong on a few inputs need not be tried on the others.
    let passed = texts.iter().zip(design.simulate_all(&scratch, &texts, &inputs[..8]));
    let survivors = Vec::from_iter(passed.filter_map(|(text, is_right)| is_right.then_some(*text)));
    let passed = survivors.iter().zip(design.simulate_all(&scratch, &survivors, &inputs));
    let right = Vec::from_iter(passed.filter_map(|(text, is_right)| is_right.then_some(*text)));
    for mutant in texts {
        let verdict = design.check(&scratch, mutant);
        assert_eq!(verdict.is_ok(), right.contains(&mutant), "{verdict:?}\n{mutant}");
    }
    mutants.len()
}

#[test]
fn unsigned_mutants_are_rejected_or_equal() {
    let plain = Design::new("0x6be0f5a185,-0x1af83d6865,0x2b", 7, false, "-s csd:4 --pipeline 2");
    let clocked = Design::new(PRIME, 6, false, "-s csd:8 --clock 200");
    assert!(are_judged_as_by_every_input(&plain) + are_judged_as_by_every_input(&clocked) >= 250);
}

#[test]
fn signed_mutants_are_rejected_or_equal() {
    let clocked = Design::new("0xe95e4a5f737059dc60dfc7ad95b3d8139515620f,-0x7fff0001", 8, true, "-s mcm --clock 180");
    let sliced = Design::new("-0xffffffff00000001000000fffffffe3,0x9b4d7c1", 5, true, "-s chunk:4 --clock 220");
    assert!(are_judged_as_by_every_input(&clocked) + are_judged_as_by_every_input(&sliced) >= 250);
}

#[test]
fn wide_mutants_are_rejected_with_an_input_that_shows_them() {
    let (scratch, mut random) = (Scratch::new(), Rng::with_seed(40));
    let (mut unseen_by_sampling, named_input) = (0, Regex::new(r"x = (-?\d+)").unwrap());
    for (bits, signed) in [(48, false), (64, true)] {
        let design = Design::new(PRIME, bits, signed, "-s search,objective=area-delay,effort=0.1");
        let (value, half) =
            (|random: &mut Rng| BigInt::from(random.u64(..) >> (64 - bits)), BigInt::from(signed) << (bits - 1));
        let samples: Vec<_> = (0..150).map(|_| value(&mut random) - &half).collect();
        let once_in_2_to_the_40 = design.mutants(r"n0 <= ", |_| {
            (0..4)
                .map(|low| format!("n0 <= (x[{}:{low}] == 40'h{:x}) ^ ", low + 39, 0x00c3_a517_e94b_u64 >> low))
                .collect()
        });
        let short_chains = design.short_chains();
        for mutant in short_chains.iter().chain(&once_in_2_to_the_40) {
            let complaint = design.check(&scratch, mutant).expect_err(mutant);
            let witness = named_input.captures(&complaint).expect(&complaint)[1].parse().unwrap();
            assert!(!design.simulate(&scratch, mutant, &[witness]), "{complaint}");
        }
        let rare = Vec::from_iter(once_in_2_to_the_40.iter().chain(&short_chains).map(String::as_str));
        unseen_by_sampling += design.simulate_all(&scratch, &rare, &samples).into_iter().filter(|&it| it).count();
    }
    assert!(unseen_by_sampling >= 16, "{unseen_by_sampling}");
}

/// Full adders and tables have a prover of their own, and only a wide input leaves the verdict to it.
#[test]
fn wide_mutants_of_gates_tables_and_primitives_pass_only_if_they_simulate_right() {
    let (scratch, mut random) = (Scratch::new(), Rng::with_seed(14));
    let specs = ["compressor", "csd:4,adder=hybrid", "table", "csd:4,adder=ternary --target xilinx"];
    for (spec, signed) in specs.into_iter().zip([false, true, true, false]) {
        let design = Design::new("0x1f5a185,-0x2b", 22, signed, &format!("-s {spec}"));
        let samples: Vec<_> =
            (0..200).map(|_| BigInt::from(random.i32(0..1 << 22) - (i32::from(signed) << 21))).collect();
        let gates = design.mutants(r" ([&|^]) ", |found| vec![if &found[1] == "|" { " & " } else { " | " }.into()]);
        let digits =
            design.mutants(r"('h[0-9a-f]*)([0-9a-f])", |it| vec![format!("{}{}", &it[1], u8::from(&it[2] == "0"))]);
        let (kinds, mut rejected) = ([gates, digits, design.operators(), design.bit_ranges()], 0);
        for mutant in kinds.into_iter().flat_map(|mutants| some(mutants, 8, &mut random)) {
            let is_accepted = design.check(&scratch, &mutant).is_ok();
            assert!(!is_accepted || design.simulate(&scratch, &mutant, &samples), "{mutant}");
            rejected += usize::from(!is_accepted);
        }
        assert!(design.check(&scratch, &design.text).is_ok() && rejected >= 8, "{spec}: {rejected}");
    }
}
