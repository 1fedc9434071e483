//! A budget of DSP blocks, against big integers and against what Yosys makes of it.

use fastrand::Rng;
use num_bigint::BigInt;
use num_integer::Integer;

use crate::bench::{Bench, Step};
use crate::support::{BUTTERWORTH, Finish, Scratch, assert_holds, count, figure, quick, row};

const ORDER: &str = "0x14def9dea2f79cd65812631a5cf5d3ed";

/// From the samples so far, the newest last.
type Expected = fn(&[BigInt]) -> BigInt;

#[test]
fn every_kind_of_job_is_right_and_proved() {
    fn newest(samples: &[BigInt]) -> &BigInt {
        &samples[samples.len() - 1]
    }
    let filtered: Expected = |x| x.iter().rev().zip([-2004, 38567, 38567, -2004]).map(|(x, tap)| x * tap).sum();
    let cases: [(&str, u32, Expected); 6] = [
        ("463334903173 --target xilinx:xc7 --dsps 3", 40, |x| newest(x) * 463334903173u64),
        ("-463334903173 --signed --target xilinx:xc7 --dsps 4 --clock 100", 30, |x| newest(x) * -463334903173i64),
        ("463334903173 --output-bits 44:7 --dsps 2 --language vhdl", 18, |x| {
            (newest(x) * 463334903173u64).mod_floor(&(1u64 << 45).into()) >> 7
        }),
        ("'[46341, -27146]' --matrix --target xilinx:xc7 --dsps 2", 16, |x| {
            newest(x) % 65536 * 46341 - (newest(x) >> 16) * 27146
        }),
        ("-2004 38567 38567 -2004 --fir --signed --target xilinx:xc7 --dsps 2 --clock 150", 16, filtered),
        ("1 --modulo 7340033451 --target xilinx:xc7 --dsps 4", 64, |x| newest(x) % 7340033451u64),
    ];
    let (scratch, mut random) = (Scratch::new(), Rng::with_seed(26));
    for (job, width, expected) in cases {
        let bench = Bench::new(&scratch, &format!("emit {job} --input-width {width} {}", quick("search")));
        assert_holds(&bench.text, &["DSP block(s)"]);
        let bits = if job.contains("--matrix") { 2 * width } else { width };
        let least = if job.contains("--signed") { -1i128 << (bits - 1) } else { 0 };
        let drawn = (0..40).map(|_| least + random.i128(0..1 << bits));
        let inputs = Vec::from_iter([least, least + (1 << bits) - 1].into_iter().chain(drawn).map(BigInt::from));
        let seen = bench.run(&Vec::from_iter(inputs.iter().cloned().map(Step::flowing)));
        for (step, seen) in seen[bench.latency..].iter().enumerate() {
            assert_eq!(seen.results, [Some(expected(&inputs[..=step]))], "{job}");
        }
        let file = if job.contains("vhdl") { "m.vhd" } else { "m.v" };
        let constants = job.split(" --").next().unwrap().replace(' ', ",").replace(",,", ",");
        assert_holds(&scratch.run(&format!("check {file} --constants={constants}")).ok(), &[": proved"]);
        if file == "m.v" {
            scratch.program("verilator", "--lint-only -Wall -Wno-DECLFILENAME m.v").finish().ok();
        }
    }
}

#[test]
fn more_blocks_take_no_more_luts() {
    let specs = [0, 1, 2, 3, 5, 8, 13, 24].map(|blocks| quick(&format!("search,dsps={blocks}"))).join(" ");
    let solve = format!("solve {ORDER} --input-width 64 --target xilinx:xc7 --format json {specs}");
    let designs = Scratch::new().run(&solve).json()["designs"].as_array().unwrap().clone();
    assert!(designs.is_sorted_by_key(|design| std::cmp::Reverse(count(design, "estimated_luts"))), "{designs:?}");
    assert!(designs[1..].iter().all(|design| count(design, "estimated_dsps") <= count(design, "max_dsps")));
    assert!(count(&designs[7], "estimated_luts") * 4 < count(&designs[0], "estimated_luts"));
}

#[test]
fn synthesis_keeps_to_the_budget_and_compare_holds_a_row_to_it() {
    let scratch = Scratch::new();
    scratch.run(&format!("run {BUTTERWORTH} --target xilinx:xc7 -s csd:4 -s csd:4,dsps=2")).ok();
    let rows = scratch.table("results/results.csv");
    let (plain, with_blocks) = (row(&rows, "csd:4"), row(&rows, "csd:4,dsps=2"));
    assert_eq!([figure(plain, "dsps"), figure(with_blocks, "dsps"), figure(with_blocks, "max_dsps")], [0.0, 2.0, 2.0]);
    assert!(figure(with_blocks, "luts") < figure(plain, "luts"));
    assert_holds(&scratch.read("results/report.html"), &["LUTs against DSP blocks"]);

    let mut table = csv::Writer::from_path(scratch.path("over.csv")).unwrap();
    table.write_record(plain.keys()).unwrap();
    for row in &rows {
        let cell = |title: &String| if title == "dsps" && row == with_blocks { "3" } else { &row[title] };
        table.write_record(plain.keys().map(cell)).unwrap();
    }
    table.flush().unwrap();
    assert_holds(&scratch.run("compare over.csv over.csv").with(1).out, &["budget"]);
}
