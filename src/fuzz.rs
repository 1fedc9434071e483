//! Every parser of ours as a function of bytes. None may panic. `tests/fuzz/run` searches for bytes on which one does.

use std::path::Path;

use crate::circuit::Circuit;
use crate::device::Device;
use crate::device::target::Target;
use crate::graph::{Graph, OutputFormat, Rounding};
use crate::input::experiment::Experiment;
use crate::input::number::Notation;
use crate::input::{outside, parse_file, text};
use crate::report::{frame, stored};
use crate::runner::row::{Row, SweepRow};
use crate::strategy::Strategy;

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
    ("netlists", crate::check::fuzz),
    ("baselines", baselines),
];

/// As a file would be read.
pub fn feed(parser: FuzzTarget, bytes: &[u8]) {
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
    };
    let path = Path::new("a").with_extension(extensions[text.len() % extensions.len()]);
    let _ = parse_file(text, &path, notation, &Vec::from_iter(has(11).then(|| "h".into())), &mut Vec::new());
}

fn experiments(text: &str) {
    let file = Experiment::parse(text.into(), Path::new("a.toml"));
    let _ = file.and_then(|file| file.instances(file.settings.design.notation().checked()?, &mut Vec::new()));
}

fn specs(text: &str) {
    if let Ok(strategy) = text.parse::<Strategy>() {
        assert_eq!(strategy.to_string().parse::<Strategy>().map(|it| it.to_string()).ok(), Some(strategy.to_string()));
    }
    let _ = (!text.starts_with("asic")).then(|| text.parse::<Target>());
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
}

fn reports(text: &str) {
    let _ = crate::flow::scrape::scrape(text, &mut Vec::new());
    let _ = crate::flow::asic::reader::timing(text, 5.0);
    let _ = crate::device::liberty::typical_ns(text);
}

fn baselines(text: &str) {
    let _ = stored::parse::<Row>(text, frame::RESULTS);
    let _ = stored::parse::<SweepRow>(text, frame::SWEEP);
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
