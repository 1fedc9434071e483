//! What a module of ours says of itself.

use super::module::OUTSIDE_REMARK;
use crate::input::formats::Formats;
use crate::input::hdl::{Sources, Unit};
use crate::input::text::pattern;
use shiftadd_spec::{Interface, JobKind, Reset};

/// No pipeline that we build comes near this.
const LONGEST_LATENCY: u32 = 100_000_000;

pub struct Stated {
    pub latency: u32,
    pub interface: Interface,
    pub formats: Formats,
    pub job: JobKind,
    /// For each input. VHDL has that only in a comment.
    pub signs: Vec<bool>,
}

impl Stated {
    /// `None` unless we wrote all of this module or entity.
    pub fn of(sources: &Sources, unit: &Unit) -> Option<Self> {
        let (before, rest) = sources.files[unit.file].text.split_at(unit.start);
        let is_context = |line: &&str| unit.is_vhdl && (line.is_empty() || line.ends_with(';'));
        let mut heading = before.lines().rev().skip_while(is_context);
        let (remark, title) = (heading.next()?, heading.next()?);
        if !title.ends_with("Written by shiftadd.") || remark.ends_with(OUTSIDE_REMARK) {
            return None;
        }
        let body = rest.split(if unit.is_vhdl { "end architecture" } else { "endmodule" }).next()?;
        let first = |source: &str| Some(pattern(source).captures(body)?.get(1)?.as_str());
        let constants = pattern(r#"(?:localparam|constant) ([A-Z_]+) (?:: [[:word:]]+ :)?= "?([^";]*)"?;"#);
        let constants = Vec::from_iter(constants.captures_iter(body).map(|found| found.extract().1));
        let constant = |name| constants.iter().find(|[other, _]| *other == name).map(|[_, value]| *value);
        let has = |port| first(&format!(r"(input wire {port},|\b{port} : in )")).is_some();
        let is_async = first(r"(posedge rst|process \(clk, rst\)|clears the [a-z ]+, at once)").is_some();
        let reset = has("rst").then_some(if is_async { Reset::Async } else { Reset::Sync });
        let part = constant("OUTPUT_BITS").zip(constant("ROUNDING")).map(|(bits, it)| (bits.into(), it.into()));
        let (output_bits, rounding) = part.or_else(|| part_in_words(first(r"\* x (/ 2\^\d+, rounded .*)")?)).unzip();
        let signs = pattern(r"(?-u)-- (\w+)\s+x\d* : in ");
        let [overflow, bias, modulo, divide_by, input_max] =
            ["OVERFLOW", "BIAS", "MODULO", "DIVIDE_BY", "INPUT_MAX"].map(|name| constant(name).map(String::from));
        let [lazy, passed] = ["LAZY", "PASS_THROUGH"].map(|name| constant(name)?.parse().ok());
        Some(Self {
            latency: constant("LATENCY")?.parse().ok().filter(|latency| *latency <= LONGEST_LATENCY)?,
            interface: Interface {
                enable: has("en"),
                valid: has("x_valid"),
                reset,
                pass_through: passed.unwrap_or(0),
                ..Interface::default()
            },
            formats: Formats {
                output_bits,
                rounding,
                overflow,
                bias,
                modulo,
                divide_by,
                input_max,
                lazy,
                ..Formats::default()
            },
            job: [JobKind::Matrix, JobKind::Filter]
                .into_iter()
                .find(|job| job.name() == constant("JOB"))
                .unwrap_or_default(),
            signs: signs.captures_iter(body).map(|found| &found[1] == "signed").collect(),
        })
    }
}

/// A module without the two constants has only the comment on its outputs.
fn part_in_words(comment: &str) -> Option<(String, String)> {
    let (low, rest) = comment.trim_end().strip_prefix("/ 2^")?.split_once(", rounded ")?;
    let (words, width) = rest.split_once(", modulo 2^").map_or((rest, None), |(words, width)| (words, Some(width)));
    let rounding = match words {
        "down" => "floor".into(),
        "to the nearest" => "nearest".into(),
        "down or up" => "faithful".into(),
        _ => format!("below:{}", words.strip_prefix("down, and then up to ")?.strip_suffix(" less")?),
    };
    let high =
        |width: &str| Some(low.parse::<u32>().ok()?.checked_add(width.parse().ok()?)?.checked_sub(1)?.to_string());
    Some((format!("{}:{low}", width.map_or(Some(String::new()), high)?), rounding))
}
