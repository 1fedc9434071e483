//! Every parser of ours as a function of bytes. None may panic. `tests/fuzz/run` searches for bytes on which one does.

use crate::files::InputFiles;
use crate::input::experiment::Experiment;
use crate::input::number::Notation;
use crate::input::target::Target;
use crate::input::{outside, parse_bytes, parse_file, text};
use crate::report::stored;
use crate::runner::columns;
use crate::runner::row::{Row, SweepRow};
use shiftadd_circuit::device::Device;
use shiftadd_circuit::graph::Graph;
use shiftadd_circuit::netlist::Circuit;
use shiftadd_prove::{Claim, Elaborated};
use shiftadd_solve::Strategy;
use shiftadd_spec::{Cancel, InputFormat, JobKind, OutputFormat, Rounding, Spec};
use std::path::Path;

/// A parser, which takes any text.
pub type FuzzTarget = fn(&str);

/// By name.
pub const PARSERS: [(&str, FuzzTarget); 8] = [
    ("constants", constants),
    ("experiments", experiments),
    ("specs", specs),
    ("graphs", graphs),
    ("circuits", circuits),
    ("reports", reports),
    ("netlists", netlists),
    ("baselines", baselines),
];

/// As a file would be read. NumPy's are the only ones that are no text.
pub fn feed(parser: FuzzTarget, bytes: &[u8]) {
    if bytes.starts_with(b"\x93NUMPY") || bytes.starts_with(b"PK") {
        let notation =
            Notation { matrix: bytes.len().is_multiple_of(2), fraction_bits: Some(4), ..Notation::default() };
        let _ = parse_bytes(bytes, Path::new("a.npz"), notation, &[], &mut Vec::new());
    }
    text::decode(bytes).into_iter().for_each(|text| parser(&text));
}

/// The text's length picks the file's kind and the flags.
fn constants(text: &str) {
    let extensions =
        ["txt", "vlc", "mem", "mif", "m", "py", "h", "v", "vhd", "csv", "txt", "rs", "go", "java", "yaml", "cpp", "sv"];
    let has = |period: usize| text.len().is_multiple_of(period);
    let notation = Notation {
        fraction_bits: has(3).then_some(12),
        radix: has(5).then_some(if has(2) { 16 } else { 2 }),
        word_bits: has(4).then_some(12),
        join: has(7),
        least_first: has(14),
        matrix: has(13) || text.len() % 7 == 1,
    };
    let path = Path::new("a").with_extension(extensions[text.len() % extensions.len()]);
    let _ = parse_file(text, &path, notation, &Vec::from_iter(has(11).then(|| "h".into())), &mut Vec::new());
}

fn experiments(text: &str) {
    let _ = crate::input::delays::FittedDelays::parse(text, Path::new("a.toml"));
    let file = Experiment::parse(text.into(), Path::new("a.toml"));
    let _ = file.and_then(|file| file.instances(&file.settings.design, &Default::default(), &mut Vec::new()));
}

fn specs(text: &str) {
    if let Ok(strategy) = text.parse::<Strategy>() {
        assert_eq!(strategy.to_string().parse::<Strategy>().map(|it| it.to_string()).ok(), Some(strategy.to_string()));
    }
    let _ = (!text.starts_with("asic")).then(|| Target::parse(text, &InputFiles::default()));
    let _ = text.parse::<crate::input::widths::InputWidths>();
    let _ = OutputFormat::parse(text, text.parse().unwrap_or(Rounding::Floor));
}

fn graphs(text: &str) {
    let instances = parse_file("123", Path::new("a"), Notation::default(), &[], &mut Vec::new()).expect("a constant");
    if let Ok(graph) = outside::parse_graph(text, &instances[0]) {
        Graph::from_pag(&graph.pag(), &instances[0].constants).expect("we read what we write");
    }
}

fn circuits(text: &str) {
    let _ = Circuit::from_json(text).map(|circuit| circuit.period_ns(&Device::default()));
    if let Ok(circuit) = text.parse::<Circuit>() {
        assert_eq!(circuit.to_string().parse::<Circuit>().map(|it| it.to_string()).ok(), Some(circuit.to_string()));
    }
}

fn reports(text: &str) {
    let _ = crate::flow::scrape::scrape(text, &mut Vec::new());
    let _ = crate::flow::asic::reader::timing(text, 5.0);
    let _ = crate::input::liberty::Liberty::of(text.into()).map(|library| library.without(|cell| cell.len() % 2 == 0));
}

/// Judges one against the claim that `y0` is 3 times a 2-bit `x`, one clock edge later.
fn netlists(json: &str) {
    let spec = Spec::products(&[3.into()], InputFormat::unsigned(2).expect("a width"));
    let claim = Claim { is_ours: json.len().is_multiple_of(2), ..Claim::new(&spec, "a", 1) };
    let claim = if json.len().is_multiple_of(3) { Claim { job: JobKind::Filter, ..claim } } else { claim };
    let _ = Elaborated::parse(json, None, &claim.top).map(|design| design.judge(&claim, &Cancel::default()));
}

fn baselines(text: &str) {
    let _ = stored::parse::<Row>(text, columns::RESULTS);
    let _ = stored::parse::<SweepRow>(text, columns::SWEEP);
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The seeds hold each input on which a parser once failed.
    #[test]
    fn no_parser_panics_on_a_seed_or_on_a_part_of_one() {
        let mut random = fastrand::Rng::with_seed(1);
        for (name, parser) in PARSERS {
            let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/fuzz/seeds").join(name);
            for file in std::fs::read_dir(folder).unwrap() {
                let bytes = std::fs::read(file.unwrap().path()).unwrap();
                feed(parser, &bytes);
                for _ in 0..100 {
                    let start = random.usize(..=bytes.len());
                    feed(parser, &[&bytes[..start], &bytes[bytes.len().min(start + random.usize(..9))..]].concat());
                }
            }
        }
    }
}
