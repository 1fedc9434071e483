//! Feeds mutated samples to every parser of ours. None may panic.
//!
//! `FUZZ_ROUNDS=50000 FUZZ_SEED=9 cargo test --lib fuzz` runs for longer.

use std::path::Path;

use fastrand::Rng;

use crate::circuit::Circuit;
use crate::device::Device;
use crate::input::{Instance, experiment::Experiment, number::Notation, outside, parse_file, text};
use crate::report::{frame, stored};
use crate::runner::row::Row;

const SAMPLES: [&str; 15] = [
    "h = [0x1F, -0b101; 8'shF3 +1_000] % taps\n1.5e-3 '7' /* 9 */ 1,000",
    "title\nInstance;constants\na;\"3 5\"\n\nb;7\n",
    "; c\nradix = 16;\ncoefficient_width=8;\ncoefdata = 1f,\n f3;\n",
    "version = 1\n[[instances]]\nname = 'a'\nconstants = [1.5, '3']\n[[outside]]\nname = 'b'\n[flow]\ntemplate = ['a=b']\n",
    "{{'A',[5],1,[1],0,0,[1],0,2},{'R',[1],1,[1],0},{'A',[123],2,[1],1,7,[-5],1,0},{'A',[3],2,[5],1,-1,[1],1,-1},{'O',[123],2,[123],2,0}}",
    r#"{"nodes":[{"value":"123","right_shift":0,"terms":[{"node":0,"shift":1,"sign":1},{"node":0,"shift":0,"sign":-1}]}],"outputs":[{"constant":"123","node":1,"shift":0}]}"#,
    "| Site Type | Used |\n| CLB LUTs* | 3 |\n| Instance | Total LUTs | FFs |\n| top | 1 | 2 |\n",
    "| Design Timing Summary\n| -\n-\n WNS(ns)  WPWS(ns)\n ---\n   -1,5  2\n\n| Clock Summary\n| -\n-\nClock  Period(ns)\n--\nclk    2.000\n\n| Intra Clock Table\n| -\n-\nClock  WNS(ns)  TNS\n--\nclk       -1,5\n\n",
    " # of logical nets.. : 9 :\n # of nets with routing errors.. : 0 :\n",
    "# Vivado v2023.2\nEstimated Timing Summary | WNS=1.0 |\nroute_design completed successfully\n",
    "Total LUT4s: 2/9\nRouting complete.\nMax frequency for clock 'clk': 9.5 MHz (PASS at 1.00 MHz)\n",
    "=== top ===\n Number of cells: 3\n  LUT4 2\n  1 CCU2C\n",
    r#"{"fmax":{"clk":{"achieved":1.5,"constraint":2}},"design":{"num_cells_by_type":{"LUT4":4}}}"#,
    r#"{"version":1,"input":{"width":4,"signed":false},"cells":[{"kind":"input","width":4,"stage":0},{"kind":{"sum":{"operands":[{"bits":[{"source":{"rising":{"cell":0,"index":1}},"len":3}],"negative":false},{"bits":[{"source":{"repeated":{"cell":0,"index":3}},"len":3}],"negative":true}],"dropped":1}},"width":2,"stage":0}],"outputs":[],"last_stage":0}"#,
    "instance,strategy,target,luts,fmax_mhz,status,pareto\n'=a,csd:4,ecp5,7,1.5,ok,true\n",
];
const SPLINTERS: [&str; 22] = [
    "-",
    "0",
    "é",
    "\u{2212}",
    "\u{a0}",
    "\n",
    "\r",
    "  ",
    ",",
    ";",
    "'",
    "\"",
    "[",
    "]",
    "(",
    "}",
    "|",
    "e",
    "4294967295",
    "18446744073709551615",
    "131072",
    "\u{feff}",
];

fn mutated(random: &mut Rng) -> Vec<u8> {
    let mut bytes = Vec::from(SAMPLES[random.usize(..SAMPLES.len())]);
    for _ in 0..random.usize(1..5) {
        let start = random.usize(..=bytes.len());
        let end = bytes.len().min(start + random.usize(..4) * random.usize(..8));
        let other = SAMPLES[random.usize(..SAMPLES.len())].as_bytes();
        let replacement = match random.u8(..8) {
            0 => vec![random.u8(..)],
            1 => other[random.usize(..other.len())..].to_vec(),
            2 => bytes[start..end].repeat(3),
            3 => Vec::new(),
            _ => SPLINTERS[random.usize(..SPLINTERS.len())].into(),
        };
        bytes.splice(start..end, replacement);
    }
    bytes
}

fn parse_every_way(text: &str, random: &mut Rng, instance: &Instance) {
    let notation = Notation::decimal(random.bool().then_some(12));
    let _ = parse_file(text, Path::new(["a.txt", "a.vlc"][random.usize(..2)]), notation, &mut Vec::new());
    let _ = Experiment::parse(text.into(), Path::new("a.toml")).and_then(|file| file.instances(notation));
    let _ = outside::parse_graph(text, instance).map(|graph| graph.pag());
    let _ = crate::flow::scrape::scrape(text);
    let _ = Circuit::from_json(text).map(|circuit| circuit.period_ns(&Device::default().delays));
    let _ = stored::parse::<Row>(text, frame::RESULTS);
}

#[test]
fn no_parser_panics() {
    let setting = |name, default| std::env::var(name).map_or(default, |value| value.parse().unwrap());
    let mut random = Rng::with_seed(setting("FUZZ_SEED", 1));
    let instance = parse_file("123", Path::new("a"), Notation::decimal(None), &mut Vec::new()).unwrap().remove(0);
    for _ in 0..setting("FUZZ_ROUNDS", 3000) {
        let Ok(text) = text::decode(&mutated(&mut random)) else { continue };
        let parsed =
            std::panic::catch_unwind(std::panic::AssertUnwindSafe(|| parse_every_way(&text, &mut random, &instance)));
        assert!(parsed.is_ok(), "a parser panicked on {text:?}");
    }
}
