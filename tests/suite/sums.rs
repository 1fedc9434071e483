//! Matrices and filters against integer arithmetic, under Icarus and GHDL.

use std::collections::VecDeque;

use fastrand::Rng;
use num_bigint::BigInt;
use regex::Regex;

use crate::bench::{Bench, Step};
use crate::parts::allowed;
use crate::support::{Finish, Scratch, assert_holds, quick};

const ROUNDINGS: [&str; 5] = ["floor", "nearest", "even", "faithful", "below:2"];
const OVERFLOWS: [&str; 3] = ["wrap", "saturate", "relu"];
const SPECS: [&str; 11] = [
    "search",
    "search,objective=adders",
    "csd:4",
    "search,clock=170",
    "multiplier",
    "mcm,pipeline=1",
    "search,objective=area-delay",
    "search,adder=ternary --target xilinx",
    "chunk:8",
    "search,adder=carry-save",
    "best",
];
const CONTROLS: [&str; 7] = [
    "",
    "--enable --valid --reset sync",
    "--valid",
    "--enable --valid --reset async",
    "--enable --no-input-register",
    "--valid --reset sync --no-output-register",
    "--enable --valid",
];

/// A matrix, or the one row of a filter's taps, with all that follows its sums.
#[derive(Clone)]
struct Case {
    is_filter: bool,
    rows: Vec<Vec<i64>>,
    /// The width of each column, and whether it is signed.
    inputs: Vec<(u32, bool)>,
    biases: Vec<i64>,
    high: Option<u64>,
    low: u64,
    rounding: &'static str,
    overflow: &'static str,
}

fn joined(items: impl IntoIterator<Item = impl ToString>, separator: &str) -> String {
    Vec::from_iter(items.into_iter().map(|item| item.to_string())).join(separator)
}

impl Case {
    fn random(is_filter: bool, rounding: &'static str, overflow: &'static str, random: &mut Rng) -> Self {
        let (rows, columns) =
            if is_filter { (1, random.usize(2..8)) } else { (random.usize(2..5), random.usize(2..4)) };
        let most = 1 << random.u32(3..14);
        let mut entry = |_| if random.u8(..5) == 0 { 0 } else { random.i64(-most..most) };
        let mut rows = Vec::from_iter((0..rows).map(|_| Vec::from_iter((0..columns).map(&mut entry))));
        match random.u8(..4) {
            0 => rows.iter_mut().for_each(|row| row[0] = 0),
            1 if !is_filter => rows[1].fill(0),
            1 | 2 => {
                let sign = if random.bool() { 1 } else { -1 };
                rows.iter_mut().for_each(|row| (0..columns / 2).for_each(|it| row[it] = sign * row[columns - 1 - it]));
            }
            _ => {}
        }
        rows[0][columns - 1] = most - random.i64(1..4);
        let mut inputs =
            Vec::from_iter((0..columns).map(|_| (random.u32(1..=9 / columns.min(3) as u32), random.bool())));
        if is_filter {
            inputs = vec![inputs[0]; columns];
        }
        let has_bias = random.bool();
        let biases = rows.iter().map(|_| if has_bias { random.i64(-most..most) } else { 0 }).collect();
        let low = random.u64(..u64::from(most.ilog2()));
        let high = (overflow == "saturate" || random.bool()).then(|| low + random.u64(1..5));
        Self { is_filter, rows, inputs, biases, high, low, rounding, overflow }
    }

    fn constants(&self) -> String {
        format!("'[{}]'", joined(self.rows.iter().map(|row| joined(row, ", ")), "; "))
    }

    fn ports(&self) -> &[(u32, bool)] {
        &self.inputs[..if self.is_filter { 1 } else { self.inputs.len() }]
    }

    fn flags(&self) -> String {
        let widths = self.ports().iter().map(|(width, signed)| format!("{}{width}", if *signed { 's' } else { 'u' }));
        let (job, high) = (if self.is_filter { "fir" } else { "matrix" }, joined(self.high, ""));
        let (widths, biases, Self { low, rounding, overflow, .. }) =
            (joined(widths, ","), joined(&self.biases, ","), self);
        format!(
            "{} --{job} --input-width {widths} --bias={biases} --output-bits {high}:{low} --rounding {rounding} --overflow {overflow}",
            self.constants()
        )
    }

    fn values(&self, pattern: &BigInt) -> Vec<i64> {
        let mut rest = i64::try_from(pattern).unwrap();
        let value = |&(width, signed): &(u32, bool)| {
            let own = rest & ((1 << width) - 1);
            rest >>= width;
            own - if signed { own >> (width - 1) << width } else { 0 }
        };
        self.ports().iter().map(value).collect()
    }

    fn is_right(&self, row: usize, values: &[i64], result: &BigInt) -> bool {
        let (entries, bias) = (&self.rows[row], self.biases[row]);
        let results = |sum: i64| allowed(&(sum + bias).into(), self.low, self.rounding);
        let [least, greatest] = results(entries.iter().zip(values).map(|(entry, x)| entry * x).sum());
        let lowest = |(entry, &(width, signed)): (&i64, &(u32, bool))| {
            let first = if signed { -1 << (width - 1) } else { 0 };
            (entry * first).min(entry * (first + (1 << width) - 1))
        };
        let can_be_negative = results(entries.iter().zip(&self.inputs).map(lowest).sum())[0] < BigInt::ZERO;
        let size = self.high.map(|high| BigInt::from(2) << (high - self.low));
        let clamped = |value: BigInt| match (self.overflow, &size) {
            ("saturate", Some(size)) if can_be_negative => value.clamp(-size / 2, size / 2 - 1),
            (_, Some(size)) => value.clamp(BigInt::ZERO, size - 1),
            ("relu", None) => value.max(BigInt::ZERO),
            (_, None) => value,
        };
        match (self.overflow, &size) {
            ("wrap", Some(size)) => (result - &least) & (size - 1) <= greatest - least,
            _ => (clamped(least)..=clamped(greatest)).contains(result),
        }
    }

    /// Every input of a matrix, or every three samples in a row, between stalls, bubbles and resets.
    fn traffic(&self, controls: &str, random: &mut Rng) -> Vec<Step> {
        let bits: u32 = self.ports().iter().map(|(width, _)| width).sum();
        let window = if self.is_filter { 3 } else { 1 };
        let mut patterns = Vec::from_iter(0..1u32 << (bits * window));
        random.shuffle(&mut patterns);
        let mut steps = vec![Step { rst: controls.contains("reset"), ..Step::flowing(BigInt::ZERO) }];
        for pattern in patterns {
            while random.u8(..3) == 0 {
                steps.push(Step {
                    x: random.u32(..1 << bits).into(),
                    en: !controls.contains("enable") || random.bool(),
                    valid: !controls.contains("valid") || random.bool(),
                    rst: controls.contains("reset") && random.u8(..25) == 0,
                });
            }
            steps.extend((0..window).map(|it| Step::flowing((pattern >> (it * bits) & ((1 << bits) - 1)).into())));
        }
        steps.extend((0..20).map(|_| Step::flowing(BigInt::ZERO)));
        steps
    }

    /// The first cycle in which the module breaks its promise.
    fn fault(&self, bench: &Bench, controls: &str, steps: &[Step]) -> Option<usize> {
        let (mut in_flight, mut history) = (VecDeque::from(vec![None; bench.latency]), Vec::new());
        for (cycle, (step, seen)) in steps.iter().zip(bench.run(steps)).enumerate() {
            if step.rst && controls.contains("async") {
                in_flight.iter_mut().for_each(|slot| *slot = None);
            }
            let mut values = self.values(&step.x);
            values.extend(history.iter().take(self.inputs.len() - values.len()));
            let entering = step.valid.then_some(values);
            let leaving = in_flight.front().unwrap_or(&entering);
            let is_right = |values: &Vec<i64>| {
                let mut results = seen.results.iter().enumerate();
                results.all(|(row, result)| result.as_ref().is_some_and(|result| self.is_right(row, values, result)))
            };
            let valid_is_right = !controls.contains("valid") || seen.valid == Some(leaving.is_some());
            // A module with a reset promises nothing before the first.
            if !(valid_is_right && leaving.as_ref().is_none_or(is_right) || cycle == 0 && step.rst) {
                return Some(cycle);
            }
            if step.en {
                history = entering.clone().unwrap_or(history);
                in_flight.push_back(entering);
                in_flight.pop_front();
            }
            if step.rst {
                in_flight.iter_mut().for_each(|slot| *slot = None);
                history.clear();
            }
        }
        None
    }
}

fn cases(count: usize) -> impl Iterator<Item = (usize, &'static str, &'static str)> {
    (0..count).map(|number| (number, ROUNDINGS[number % 5], OVERFLOWS[number % 3]))
}

fn promises_hold(is_filter: bool) {
    let (scratch, mut random) = (Scratch::new(), Rng::with_seed(24));
    for (number, rounding, overflow) in cases(60) {
        let case = Case::random(is_filter, rounding, overflow, &mut random);
        let (controls, file) = (CONTROLS[number % 7], if number % 4 == 0 { "m.vhd" } else { "m.v" });
        let language = if file == "m.v" { "verilog" } else { "vhdl" };
        let emit = format!("emit {} {} {controls} --language {language}", case.flags(), quick(SPECS[number % 11]));
        let bench = Bench::new(&scratch, &emit);
        assert_eq!(case.fault(&bench, controls, &case.traffic(controls, &mut random)), None, "{emit}");
        let checked = scratch.run(&format!("check {file} -c {}", case.constants()));
        assert!(checked.out.contains(": proved"), "{emit}: {checked:?}");
    }
}

#[test]
fn matrices_keep_every_promise_on_every_input() {
    promises_hold(false);
}

#[test]
fn filters_keep_every_promise_through_stalls_bubbles_and_resets() {
    promises_hold(true);
}

#[test]
fn each_kind_is_lint_clean_and_passes_its_own_bench() {
    let (scratch, mut random) = (Scratch::new(), Rng::with_seed(3));
    for (number, rounding, overflow) in cases(14) {
        let case = Case::random(number % 2 == 0, rounding, overflow, &mut random);
        let emit = format!("emit {} {} {}", case.flags(), quick(SPECS[number % 7]), CONTROLS[number / 2]);
        scratch.run(&format!("{emit} -o shiftadd.v")).ok();
        scratch.program("verilator", "--lint-only -Wall shiftadd.v").finish().ok();
        scratch.run(&format!("{emit} --testbench -o m.v")).ok();
        scratch.program("iverilog", "-g2005 -o bench m.v").finish().ok();
        assert_holds(&scratch.program("vvp", "-n bench").finish().ok(), &["PASS"]);
        scratch.run(&format!("{emit} --testbench -o m.vhd")).ok();
        assert_holds(&scratch.program("ghdl", "-c --std=93 m.vhd -r shiftadd_tb").finish().ok(), &["PASS"]);
    }
}

const MUTATIONS: [(&str, &str); 9] = [
    (r" \+ ", " - "),
    (r" - ", " + "),
    (r" & ", " | "),
    (r" \| ", " & "),
    (r"~", ""),
    (r"1'b0", "1'b1"),
    (r"if \(en\) ", ""),
    (r"if \(rst\) (\w+) <= 0", "if (rst) $1 <= 1"),
    (r" = 0;", " = 1;"),
];

#[test]
fn a_mutant_is_proved_only_if_it_survives_the_simulator() {
    let (scratch, mut random, mut rejected) = (Scratch::new(), Rng::with_seed(5), 0);
    for (number, rounding, overflow) in cases(8) {
        let (case, controls) = (Case::random(number % 2 == 0, rounding, overflow, &mut random), CONTROLS[number % 7]);
        let text = scratch.run(&format!("emit {} {} {controls}", case.flags(), quick(SPECS[number % 3]))).ok();
        let (steps, body) = (case.traffic(controls, &mut random), text.rfind("localparam").unwrap());
        let is_code = |at: usize| at > body && !text[..at].rsplit('\n').next().unwrap().contains("//");
        for (pattern, new) in MUTATIONS {
            let regex = Regex::new(pattern).unwrap();
            let places = Vec::from_iter(regex.find_iter(&text).filter(|it| is_code(it.start())));
            let Some(place) = random.choice(places) else { continue };
            let bench = Bench::of_text(
                &scratch,
                [&text[..place.start()], &regex.replace(&text[place.start()..], new)].concat(),
                false,
            );
            let ended = scratch.run(&format!("check m.v -c {}", case.constants()));
            let is_wrong = case.fault(&bench, controls, &steps).is_some();
            assert!(ended.status == Some(1) || !is_wrong, "{pattern} at {}: {ended:?}\n{}", place.start(), bench.text);
            rejected += usize::from(is_wrong);
        }
    }
    assert!(rejected >= 20, "{rejected}");
}

#[test]
fn wide_sums_are_proved_and_one_wrong_entry_is_found() {
    let (scratch, mut random) = (Scratch::new(), Rng::with_seed(9));
    let entries = Vec::from_iter((0..12).map(|_| random.i128(..) >> 20));
    let jobs = [
        "--matrix --input-width s40,u64,s3",
        "--matrix --input-width 48 --output-bits :120 --rounding faithful --clock 100",
        "--matrix --input-width s48 --output-bits 130:100 --rounding even --overflow saturate --bias=-77",
        "--fir --input-width s40 --valid --reset sync --clock 100",
        "--fir --input-width s32 --output-bits 125:110 --rounding faithful --overflow relu",
    ];
    for job in jobs {
        let constants = |entries: &[i128]| {
            let rows = entries.chunks(if job.contains("fir") { 12 } else { 3 });
            format!("'[{}]'", joined(rows.map(|row| joined(row, ", ")), "; "))
        };
        scratch.run(&format!("emit {} {job} {} -o m.v", constants(&entries), quick("search"))).ok();
        assert_holds(&scratch.run(&format!("check m.v -c {}", constants(&entries))).ok(), &[": proved"]);
        let mut wrong = entries.clone();
        wrong[4] += 1 << 90;
        scratch.run(&format!("check m.v -c {}", constants(&wrong))).with(1);
    }
}
