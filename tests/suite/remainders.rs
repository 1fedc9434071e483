//! Remainders, quotients, a promised maximum and a bus that passes through, against integer arithmetic.

use fastrand::Rng;
use num_bigint::BigInt;
use num_integer::Integer;
use regex::Regex;

use crate::bench::{Bench, Step};
use crate::support::{Finish, Scratch, assert_holds, count, figure, in_project, quick, row};

const FOR_BOTH: [&str; 8] = [
    "search",
    "barrett",
    "long-division",
    "reciprocal,clock=200",
    "multiplier",
    "csd:4,pipeline=1",
    "search,adder=ternary --target xilinx",
    "long-division --target xilinx",
];
const FOR_REMAINDERS: [&str; 4] = ["fold", "montgomery", "table", "montgomery,clock=220"];
const ROUNDINGS: [&str; 5] = ["floor", "nearest", "even", "faithful", "below:2"];

struct Division {
    constants: [i64; 2],
    bias: i64,
    inputs: std::ops::RangeInclusive<i64>,
    divisor: i64,
    /// Of a quotient.
    rounding: Option<&'static str>,
    /// Of a remainder.
    multiples: Option<i64>,
    flags: String,
}

impl Division {
    fn random(
        number: usize,
        rounding: Option<&'static str>,
        has_remainder: bool,
        is_odd: bool,
        random: &mut Rng,
    ) -> Self {
        let (bits, signed) = (random.u32(2..=10), random.bool());
        let divisor = match number % 7 {
            0 => 1 << random.u32(1..8),
            1 => 2 * random.i64(2..200),
            2 => random.i64(1 << 21..1 << 22),
            3 => random.i64(2..12),
            _ => random.i64(2..700),
        } | i64::from(is_odd);
        let (least, most) = if signed { (-1 << (bits - 1), (1 << (bits - 1)) - 1) } else { (0, (1 << bits) - 1) };
        let max = if random.bool() { random.i64(1..=most) } else { most };
        let bias = if random.u8(..4) == 0 { random.i64(-999..999) } else { 0 };
        let multiples = has_remainder.then(|| [1, 1, 2, 5][random.usize(..4)]);
        let mut flags = format!("--input-width {}{bits} --bias={bias}", if signed { 's' } else { 'u' });
        flags.extend((max < most).then(|| format!(" --input-max {max}")));
        flags.extend(rounding.map(|rounding| format!(" --divide-by {divisor} --rounding {rounding}")));
        flags.extend(multiples.map(|multiples| format!(" --modulo {divisor} --lazy {multiples}")));
        Self { constants: [1, random.i64(-2000..2000)], bias, inputs: least..=max, divisor, rounding, multiples, flags }
    }

    fn is_quotient(&self, sum: i64, result: i64) -> bool {
        let (floor, rest) = sum.div_mod_floor(&self.divisor);
        match self.rounding {
            Some("nearest") => result == floor + i64::from(2 * rest >= self.divisor),
            Some("even") => result == floor + i64::from(2 * rest + (floor & 1) > self.divisor),
            Some("faithful") => result == floor || result == floor + 1 && rest > 0,
            Some("below:2") => (floor - 2..=floor).contains(&result),
            _ => result == floor,
        }
    }

    /// The first input that gets a wrong result.
    fn fault(&self, bench: &Bench) -> Option<i64> {
        let inputs = self.inputs.clone().chain(vec![0; bench.latency]);
        let seen = bench.run(&Vec::from_iter(inputs.map(|x| Step::flowing(x.into()))));
        let is_right = |x: i64, results: &[Option<BigInt>]| {
            let mut results = results.iter().map(|result| i64::try_from(result.as_ref()?).ok());
            self.constants.iter().map(|constant| constant * x + self.bias).all(|sum| {
                let is_remainder =
                    |rest: i64, most: i64| (sum - rest) % self.divisor == 0 && (0..most * self.divisor).contains(&rest);
                self.rounding.is_none_or(|_| results.next().flatten().is_some_and(|it| self.is_quotient(sum, it)))
                    && self
                        .multiples
                        .is_none_or(|most| results.next().flatten().is_some_and(|it| is_remainder(it, most)))
            })
        };
        self.inputs.clone().zip(&seen[bench.latency..]).find(|(x, seen)| !is_right(*x, &seen.results)).map(|(x, _)| x)
    }

    fn constants(&self) -> String {
        format!("'{}, {}'", self.constants[0], self.constants[1])
    }
}

fn every_input_is_right(specs: &[&str], has_quotient: bool, has_remainder: bool, cases: usize) {
    let (scratch, mut random) = (Scratch::new(), Rng::with_seed(25));
    for number in 0..cases {
        let (spec, rounding) = (specs[number % specs.len()], has_quotient.then_some(ROUNDINGS[number % 5]));
        let case = Division::random(number, rounding, has_remainder, spec.starts_with("montgomery"), &mut random);
        let (language, file) = if number % 9 == 4 { ("vhdl", "m.vhd") } else { ("verilog", "m.v") };
        let emit = format!("emit {} {} {} --language {language}", case.constants(), case.flags, quick(spec));
        assert_eq!(case.fault(&Bench::new(&scratch, &emit)), None, "{emit}");
        let checked = scratch.run(&format!("check {file} -c {}", case.constants()));
        assert!(checked.out.contains(": proved"), "{emit}: {checked:?}");
    }
}

#[test]
fn remainders_are_right_on_every_input() {
    every_input_is_right(&[&FOR_BOTH[..], &FOR_REMAINDERS].concat(), false, true, 60);
}

#[test]
fn quotients_are_right_on_every_input_alone_and_with_their_remainders() {
    every_input_is_right(&FOR_BOTH, true, false, 40);
    every_input_is_right(&FOR_BOTH, true, true, 24);
}

#[test]
fn a_mutant_is_proved_only_if_it_survives_the_simulator() {
    let (scratch, mut random, mut rejected) = (Scratch::new(), Rng::with_seed(4), 0);
    let mutations = [(r" \+ ", " - "), (r" - ", " + "), (r"1'b0", "1'b1"), (r"\[1\] \?", "[0] ?"), (r"'h0\b", "'h1")];
    for (number, spec) in
        ["barrett", "long-division", "montgomery", "fold", "table", "reciprocal"].into_iter().enumerate()
    {
        let rounding = (!FOR_REMAINDERS.contains(&spec)).then_some(ROUNDINGS[number % 5]);
        let case = Division::random(3 + number % 3, rounding, number != 5, true, &mut random);
        let text = scratch.run(&format!("emit {} {} {}", case.constants(), case.flags, quick(spec))).ok();
        let is_code = |at: usize| !text[..at].rsplit('\n').next().unwrap().contains("//");
        for (pattern, new) in mutations {
            let places = Vec::from_iter(Regex::new(pattern).unwrap().find_iter(&text).filter(|it| is_code(it.start())));
            for place in random.choose_multiple(places, 2) {
                let bench =
                    Bench::of_text(&scratch, [&text[..place.start()], new, &text[place.end()..]].concat(), false);
                let (ended, is_wrong) =
                    (scratch.run(&format!("check m.v -c {}", case.constants())), case.fault(&bench).is_some());
                assert_eq!(
                    ended.status,
                    Some(is_wrong.into()),
                    "{pattern} at {}: {ended:?}\n{}",
                    place.start(),
                    bench.text
                );
                rejected += usize::from(is_wrong);
            }
        }
    }
    assert!(rejected >= 20, "{rejected}");
}

/// The number that follows some words in a message.
fn number_after(words: &str, message: &str) -> BigInt {
    Regex::new(&format!(r"{words}(-?\d+)")).unwrap().captures(message).expect(message)[1].parse().unwrap()
}

#[test]
fn a_correction_that_one_input_in_a_trillion_needs_is_missed_at_no_width() {
    // A word of 64 bits is at least this modulus once in 2^40 times.
    let (scratch, modulus) = (Scratch::new(), (BigInt::from(1) << 64) - (1 << 24) + 1);
    let module = |last: &str| {
        format!(
            "module fold(input [99:0] x, output [63:0] y0);
             wire [64:0] a = x[63:0] + x[99:64] * 65'hffffff; wire [63:0] b = a[63:0] + (a[64] ? 64'hffffff : 64'h0);
             assign y0 = {last}; endmodule"
        )
    };
    scratch.write("right.v", module(&format!("b >= 64'd{modulus} ? b - 64'd{modulus} : b")));
    scratch.run(&format!("check right.v -c 1 --modulo {modulus}")).ok();
    scratch.write("wrong.v", module("b"));
    let message = scratch.run(&format!("check wrong.v -c 1 --modulo {modulus}")).with(1).err;
    assert_eq!(number_after("y0 is ", &message), number_after("for x = ", &message) % &modulus + &modulus);
    scratch.run(&format!("check wrong.v -c 1 --modulo {modulus} --lazy 2")).ok();

    // One of ours, without its correction.
    let text = scratch.run(&format!("emit 1 --modulo {modulus} --input-width 128 {}", quick("barrett"))).ok();
    let correction = Regex::new(r"(?s)(the modulus if that is negative\n  assign \w+ = [^;]*?) \+ [^;]*;").unwrap();
    scratch.write("ours.v", correction.replace(&text, "$1;").as_bytes());
    assert_holds(&scratch.run("check ours.v -c 1").with(1).err, &["wrong remainder: for x = "]);
}

#[test]
fn wide_jobs_are_proved_by_every_method() {
    let (scratch, prime) = (Scratch::new(), "0xc4f1a8d3976be2055d3c89e7");
    let inverse = format!("'pow(2, -96, {prime})'");
    let jobs = [
        ("1", format!("--modulo {prime} --input-max '({prime} - 1)**2' {}", quick("barrett"))),
        ("-977", format!("--modulo {prime} --input-width s150 --lazy 3 {}", quick("fold,clock=150"))),
        (&inverse, format!("--modulo {prime} --input-max '{prime} * 2**96 - 1' {}", quick("montgomery"))),
        (
            &inverse,
            format!("--modulo {prime} --input-width 190 --lazy 2 --language vhdl {}", quick("search,clock=120")),
        ),
        ("1", format!("--modulo '2**61 - 1' --input-width 200 {}", quick("search"))),
        ("1", format!("--modulo 255 --input-width 64 {}", quick("table"))),
        ("1", format!("--modulo 10 --divide-by 10 --input-width s300 {}", quick("long-division"))),
        ("3", format!("--divide-by {prime} --input-width 130 --rounding even {}", quick("long-division"))),
        (
            "2**40",
            format!("--divide-by 3329 --input-width s70 --rounding nearest --output-bits 39:0 {}", quick("search")),
        ),
        (
            "1000",
            format!(
                "--divide-by 1023 --input-width s60 --output-bits 40:2 --overflow saturate {}",
                quick("reciprocal")
            ),
        ),
        ("-5", format!("--modulo {prime} --divide-by {prime} --input-width s160 {}", quick("multiplier"))),
        ("'[3, -5; 77, 1]'", format!("--matrix --modulo {prime} --input-width s120 {}", quick("search"))),
    ];
    for (constants, flags) in jobs {
        let file = if flags.contains("vhdl") { "m.vhd" } else { "m.v" };
        scratch.run(&format!("emit {flags} -o {file} -- {constants}")).ok();
        let checked = scratch.run(&format!("check {file} --constants={constants}"));
        assert!(checked.out.contains(": proved"), "{flags}: {checked:?}");
    }
}

#[test]
fn a_wrong_divider_gets_the_input_that_shows_it() {
    let scratch = Scratch::new();
    // This reciprocal of 10 is right up to 2^30, and wrong only for some inputs that end in 9.
    scratch.write("d.v", "module d(input [31:0] x, output [28:0] y0); assign y0 = (x * 64'h1999999a) >> 32; endmodule");
    scratch.run("check d.v -c 1 --divide-by 10 --input-max '2**30 - 1'").ok();
    let message = scratch.run("check d.v -c 1 --divide-by 10").with(1).err;
    assert_eq!(number_after("y0 is ", &message), number_after("wrong quotient: for x = ", &message) / 10 + 1);
}

#[test]
fn a_promised_maximum_narrows_every_kind_of_job_and_bounds_its_proof() {
    let scratch = Scratch::new();
    for (job, widths) in [("45, 7", &[16, 13][..]), ("'[45, 7; 1, 1]' --matrix", &[16, 11]), ("45,7,9 --fir", &[16])] {
        let [plain, narrowed] = ["--input-width 10", "--input-width 16 --input-max 520"].map(|input| {
            let emit = format!("emit {job} {input} {}", quick("search"));
            (
                count(&scratch.run(&format!("solve {} --format json", &emit[5..])).json()["designs"][0], "bit_adds"),
                Bench::new(&scratch, &emit),
            )
        });
        assert_eq!(Vec::from_iter(plain.1.outputs.iter().map(|(width, _)| *width)), widths);
        assert!(
            narrowed.0 < plain.0 && narrowed.1.outputs[0].0 < widths[0] && narrowed.1.text.contains("[9:0] x"),
            "{job}"
        );
        let check = format!("check m.v -c {}", job.replace(", 7", ",7").split(" --").next().unwrap());
        assert_holds(&scratch.run(&check).ok(), &["proved", "up to 520"]);
        scratch.run(&format!("{check} --input-max 1023")).with(1);
    }
}

#[test]
fn a_bus_passes_through_every_kind_of_job_and_each_is_lint_clean_and_passes_its_bench() {
    let scratch = Scratch::new();
    let jobs = [
        "1 --modulo 3329 --input-max '3328**2' --lazy 2 --clock 200 --enable --valid --reset sync",
        "7 --modulo 10 --divide-by 10 --signed --no-input-register --no-output-register",
        "-3 --divide-by 20 --signed --rounding even -s multiplier",
        "9 --divide-by 1000 --rounding faithful --output-bits 5:0 --overflow saturate --enable",
        "3,5,3 --fir --reset async --input-max 200",
        "'[3, 5; 7, 1]' --matrix --valid --pipeline 1",
    ];
    for job in jobs {
        let (emit, constants) = (format!("emit {job} --pass-through 5"), job.split(" --").next().unwrap());
        scratch.run(&format!("{emit} -o shiftadd.v")).ok();
        scratch.program("verilator", "--lint-only -Wall shiftadd.v").finish().ok();
        scratch.run(&format!("{emit} --testbench -o m.v")).ok();
        scratch.program("iverilog", "-g2005 -o bench m.v").finish().ok();
        assert_holds(&scratch.program("vvp", "-n bench").finish().ok(), &["PASS"]);
        scratch.run(&format!("{emit} --testbench -o m.vhd")).ok();
        assert_holds(&scratch.program("ghdl", "-c --std=93 m.vhd -r shiftadd_tb").finish().ok(), &["PASS"]);
        assert_holds(&scratch.run(&format!("check m.vhd --constants={constants}")).ok(), &["proved", "pass-through=5"]);
        scratch.write("m.v", scratch.read("shiftadd.v").replace("assign y_pass = ", "assign y_pass = ~"));
        assert_holds(
            &scratch.run(&format!("check m.v --constants={constants}")).with(1).err,
            &["`y_pass` is not `x_pass`"],
        );
    }
}

#[test]
fn what_cannot_be_divided_is_refused_with_its_cause() {
    let scratch = Scratch::new();
    scratch.write("two.txt", "7\n9\n");
    let cases = [
        ("--modulo 0", "modulo must be at least 2"),
        ("--modulo 1", "modulo must be at least 2"),
        ("--modulo -7", "modulo must be at least 2"),
        ("--divide-by 0", "divide-by must be at least 1"),
        ("--divide-by '-(2**9)'", "divide-by must be at least 1"),
        ("--modulo 2.5", "modulo"),
        ("--modulo two.txt", "takes one number"),
        ("--modulo none.txt", "none.txt"),
        ("--modulo 7 --divide-by 8", "the same number"),
        ("--lazy 2", "needs modulo"),
        ("--modulo 7 --lazy 0", "lazy must be 1 to"),
        ("--modulo 7 --output-bits 1:0", "kept whole"),
        ("--modulo 7 --fir", "not for a filter"),
        ("--modulo 8 -s montgomery", "odd modulus"),
        ("--divide-by 7 -s fold", "only a remainder"),
        ("-s barrett", "needs --modulo or --divide-by"),
        ("--modulo 7 -s compressor", "for products"),
        ("--modulo 7 -s search,adder=carry-save", "for products"),
        ("--input-max 0", "at least 1"),
        ("--input-max 256 --input-width 8", "more than the input holds"),
        ("--input-max '2**5000'", "1 to 4096 bits"),
        ("--pass-through 5000", "0 to 4096"),
    ];
    for (flags, complaint) in cases {
        scratch.run(&format!("solve 3 {flags}")).refused(&[complaint]);
    }
    scratch.write(
        "e.toml",
        "instances = [{ name = 'a', constants = [1] },\n{ name = 'b', constants = [1], modulo = -3 }]\n",
    );
    scratch.run("solve e.toml").refused(&["e.toml:2", "at least 2"]);
}

#[test]
fn methods_are_ranked_beside_an_outside_design_and_the_run_repeats() {
    let scratch = Scratch::new();
    std::fs::create_dir(scratch.path("own")).unwrap();
    scratch.write("own/m.txt", "0xfb\n");
    scratch.write("own/m.v", "module m(input [13:0] x, output [7:0] y0); assign y0 = x % 251; endmodule");
    let experiment = "instances = [{ name = 'r', constants = [1], modulo = 'm.txt', input-max = '100**2' }]
        outside = [{ name = 'theirs', files = ['m.v'] }]
        [design]\npass-through = 2";
    scratch.write("own/e.toml", experiment);
    scratch.run("run own/e.toml --no-route").ok();
    let rows = scratch.table("results/results.csv");
    for name in
        ["search", "barrett", "montgomery", "fold", "table", "long-division", "reciprocal", "multiplier", "theirs"]
    {
        let own = row(&rows, name);
        assert_eq!([&own["modulo"], &own["input_max"], &own["verified"]], ["251", "10000", "true"], "{own:?}");
    }
    assert!(figure(row(&rows, "search"), "luts") * 2.0 < figure(row(&rows, "multiplier"), "luts"));
    assert_holds(&scratch.read("results/report.md"), &["mod 251"]);
    scratch.run("run results/resolved.toml -o again").ok();
    assert_eq!(scratch.run("compare results again").ok(), "");
    scratch.run("run own/e.toml -s barrett --modulo 241 --target ice40:hx1k --seeds 1 --step 100 -o other").with(1);
    assert!(figure(row(&scratch.table("other/results.csv"), "barrett"), "fmax_mhz") > 20.0);
    assert_holds(&scratch.run("compare results other").with(1).out, &["is missing", "is new"]);
}

#[test]
fn the_manuals_commands_run() {
    let (scratch, page) = (Scratch::new(), std::fs::read_to_string(in_project("docs/modular.md")).unwrap());
    let commands: String = page.split("```").filter_map(|block| block.strip_prefix("sh")).collect();
    let shiftadd = format!("set -e; shiftadd() {{ '{}' \"$@\"; }}", env!("CARGO_BIN_EXE_shiftadd"));
    assert_holds(&scratch.program("sh", "-c").arg(shiftadd + &commands).finish().ok(), &["proved", "modulo 3329"]);
}
