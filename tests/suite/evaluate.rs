//! `evaluate` against Icarus, and the ports in JSON against Yosys's reading of the text.

use fastrand::Rng;
use num_bigint::BigInt;
use serde_json::Value;

use crate::bench::{Bench, Step};
use crate::support::{Finish, Scratch, count, quick};

/// Each with the number of its inputs.
const JOBS: [(&str, usize); 6] = [
    ("46341 -1001", 1),
    ("'[3001, -517; 77, 1111]' --matrix", 2),
    ("-31 402 1203 402 -31 --fir", 1),
    ("1753 --divide-by 7", 1),
    ("1753 --divide-by 329 --modulo 329", 1),
    ("17 --modulo 3329 --lazy 2", 1),
];
const ROUNDINGS: [&str; 5] = ["floor", "nearest", "even", "faithful", "below:2"];
const OVERFLOWS: [&str; 3] = ["wrap", "saturate", "relu"];
const SPECS: [&str; 4] = ["search", "search,clock=150", "csd:4,dsps=1", "search,adder=ternary --target xilinx"];
const WIDTH: usize = 11;

#[test]
fn every_kind_of_job_and_rounding_agrees_with_icarus() {
    let (scratch, mut random) = (Scratch::new(), Rng::with_seed(27));
    for ((job, inputs), rounding) in JOBS.into_iter().flat_map(|job| ROUNDINGS.map(|rounding| (job, rounding))) {
        let (signed, overflow) = (random.bool(), OVERFLOWS[random.usize(..3)]);
        let part = match () {
            () if job.contains("--lazy") => String::new(),
            () if job.contains("--modulo") => format!("--rounding {rounding}"),
            () => format!("--output-bits 14:5 --rounding {rounding} --overflow {overflow} --bias 19"),
        };
        for spec in [SPECS[random.usize(..SPECS.len())], "multiplier"] {
            let flags = format!("{job} --input-width {WIDTH} --signed={signed} {part} {}", quick(spec));
            let bench = Bench::new(&scratch, &format!("emit {flags}"));
            let least = if signed { -1 << (WIDTH - 1) } else { 0 };
            let mut row = |_| Vec::from_iter((0..inputs).map(|_| least + random.i64(0..1 << WIDTH)));
            let rows = Vec::from_iter((0..60).map(&mut row));
            let pattern = |row: &Vec<i64>| row.iter().rev().fold(0, |all, x| all << WIDTH | x & ((1 << WIDTH) - 1));
            let seen = bench.run(&Vec::from_iter(rows.iter().map(|row| Step::flowing(pattern(row).into()))));

            let line = |row: &Vec<i64>| Vec::from_iter(row.iter().map(i64::to_string)).join(", ") + "\n";
            let samples = String::from_iter(rows.iter().map(line));
            let printed = scratch.command(&format!("evaluate {flags} --samples -")).fed(samples.as_bytes()).ok();
            assert_eq!(printed.lines().count(), rows.len());
            for (line, seen) in printed.lines().zip(&seen[bench.latency..]) {
                assert_eq!(
                    Vec::from_iter(line.split(',').map(|it| it.parse::<BigInt>().ok())),
                    seen.results,
                    "{flags}"
                );
            }
        }
    }
}

#[test]
fn bad_samples_and_a_circuit_of_another_job_are_refused() {
    let scratch = Scratch::new();
    for (samples, complaint) in [
        ("1\n# none\n256", "s.txt:3: x is `256`, and must be `0` to `255`"),
        ("-1", "must be `0` to `255`"),
        ("1,234", "has 2 value(s), for 1 input(s)"),
        ("1.5", "no integer"),
        ("1,", "2 value(s)"),
        ("1\n#N/A\n2", "s.txt:2: x is `#N/A`, which is no integer"),
        ("#DIV/0!", "no integer"),
        ("1.000", "no integer"),
    ] {
        scratch.write("s.txt", samples);
        scratch.run("evaluate 45 --input-width 8 --samples s.txt").refused(&[complaint]);
    }
    scratch.write("s.txt", "16#10#\n\"3\"\n2.0\n1.200000000000000000e+01\n");
    assert_eq!(scratch.run("evaluate 10 --samples s.txt").ok(), "160\n30\n20\n120\n");
    scratch.write("s.txt", "0x10\r\n200 # the last\r\n");
    scratch.run("evaluate 45 --input-max 199 --samples s.txt").refused(&["must be `0` to `199`"]);
    scratch.run("evaluate 45 -s mcm -s csd:4 --samples s.txt").refused(&["one design"]);
    scratch.run("evaluate - --samples -").refused(&["standard input"]);

    scratch.run("emit 45 --json m.json").ok();
    let facts: Value = serde_json::from_str(&scratch.read("m.json")).unwrap();
    scratch.write("c.json", facts["designs"][0]["circuit"].to_string());
    assert_eq!(scratch.run("evaluate 45 --circuit c.json --samples s.txt").ok(), "720\n9000\n");
    for other in ["47", "45 --signed", "45 45"] {
        scratch.run(&format!("evaluate {other} --circuit c.json --samples s.txt")).refused(&["c.json", "another job"]);
    }
}

#[test]
fn the_ports_are_those_of_the_text() {
    let scratch = Scratch::new();
    for flags in [
        "45 -7 --no-input-register --no-output-register",
        "'[3, -5; 7, 11]' --matrix --input-width s8,u3 --enable --valid --reset async --pass-through 5",
        "1 2 1 --fir --signed --no-input-register --no-output-register",
    ] {
        scratch.run(&format!("emit {flags} -s csd:4 --out m.v")).ok();
        scratch.program("yosys", "-q -p 'read_verilog m.v; proc; write_json m.json'").finish().ok();
        let read: Value = serde_json::from_str(&scratch.read("m.json")).unwrap();
        let declared = read["modules"]["shiftadd"]["ports"].as_object().unwrap();
        let solved = scratch.run(&format!("solve {flags} -s csd:4 --format json")).json();
        let ports = solved["designs"][0]["ports"].as_array().unwrap();
        assert_eq!(ports.len(), declared.len(), "{flags}");
        for port in ports {
            let own = &declared[port["name"].as_str().unwrap()];
            assert_eq!(count(port, "width"), own["bits"].as_array().unwrap().len() as u64);
            assert_eq!((&port["direction"], port["signed"] == true), (&own["direction"], own["signed"] == 1));
        }
    }
}
