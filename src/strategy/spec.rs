//! The text form of a strategy: `NAME[:W][,key=value]...`.

use std::fmt;
use std::ops::RangeInclusive;
use std::str::FromStr;

use super::decompose::Decompose;
use super::digits::Digits;
use super::enumerate::Enumeration;
use super::exact::Prover;
use super::mcm::Mcm;
use super::pacing::Pacing;
use super::reconstruct::Reconstruct;
use super::search::{Objective, Search};
use super::three_step::{LaterSteps, ThreeStep};
use crate::circuit::{Adders, Style};
use crate::error::{Error, Result, excerpt, unknown};
use crate::input::settings::megahertz;

const NAMES: &[&str] = &[
    "multiplier",
    "multiplier-dsp",
    "chunk:W",
    "csd:W",
    "sat:W",
    "enum:W",
    "mcm",
    "search",
    "table",
    "compressor",
    "best",
];
/// The first suits every case.
pub(super) const BEST_CANDIDATES: [&str; 7] = [
    "search",
    "search,objective=area",
    "search,adder=ternary",
    "table,objective=area",
    "table,objective=area,adder=ternary",
    "search,objective=area,adder=hybrid",
    "compressor",
];
const OPTIMAL_MCM: Mcm = Mcm::Exact(Prover::BranchAndBound);

/// A way to build a multiplier, parsed from text such as `search` or `chunk:12,reconstruct=sat`.
#[derive(Debug, Clone)]
pub struct Strategy {
    text: String,
    pub(super) kind: Kind,
    /// Multiplies every default budget.
    pub(super) effort: u32,
    /// Overrides the flags, so that one run can compare several.
    pub(super) pacing: Pacing,
    pub(super) style: Style,
}

#[derive(Debug, Clone)]
pub(super) enum Kind {
    Multiplier { dsp: bool },
    ThreeStep(ThreeStep),
    Enumeration(Enumeration),
    Mcm(Mcm),
    Search(Search),
    Table { objective: Objective },
    Compressor,
    Best(Vec<Strategy>),
}

impl fmt::Display for Strategy {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str(&self.text)
    }
}

impl FromStr for Strategy {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        parse(text.trim()).map_err(|error| error.at(format!("strategy {}", excerpt(text))))
    }
}

fn parse(text: &str) -> Result<Strategy> {
    let mut spec = SpecParts::split(text)?;
    let mut kind = match spec.name {
        "multiplier" => Kind::Multiplier { dsp: false },
        "multiplier-dsp" => Kind::Multiplier { dsp: true },
        "chunk" => spec.three_step(Decompose::Chunk, Mcm::Heuristic, Reconstruct::Cse)?,
        "csd" => spec.three_step(Decompose::Csd, Mcm::Heuristic, Reconstruct::Plain)?,
        "sat" => spec.three_step(Decompose::Sat, OPTIMAL_MCM, Reconstruct::Exact(Prover::Sat))?,
        "enum" => Kind::Enumeration(Enumeration {
            digits: spec.choice("digits", &Digits::NAMES)?.unwrap_or(Digits::Csd),
            later: spec.later_steps(OPTIMAL_MCM, Reconstruct::Exact(Prover::BranchAndBound))?,
        }),
        "mcm" => Kind::Mcm(spec.choice("mcm", &Mcm::NAMES)?.unwrap_or(Mcm::Heuristic)),
        "search" => Kind::Search(Search {
            objective: spec.choice("objective", &Objective::NAMES)?.unwrap_or(Objective::BitAdds),
            max_depth: spec.number("max-depth", 0..=1_000_000)?,
        }),
        "table" => Kind::Table {
            objective: spec.choice("objective", &Objective::NAMES[2..4])?.unwrap_or(Objective::AreaDelay),
        },
        "compressor" => Kind::Compressor,
        "best" => Kind::Best(BEST_CANDIDATES.into_iter().map(parse).collect::<Result<_>>()?),
        name => return Err(unknown("name", name, NAMES)),
    };
    let (effort, pacing) = match kind {
        Kind::Multiplier { .. } => (None, Pacing::default()),
        Kind::Table { .. } | Kind::Compressor => (None, spec.pacing()?),
        _ => (spec.number("effort", 1..=1_000_000)?, spec.pacing()?),
    };
    let (effort, style) = (effort.unwrap_or(1), spec.style(&kind)?);
    spec.finish()?;
    if let Kind::Best(candidates) = &mut kind {
        candidates.iter_mut().for_each(|candidate| (candidate.effort, candidate.pacing) = (effort, pacing));
    }
    Ok(Strategy { text: text.into(), kind, effort, pacing, style })
}

/// The parts of a spec, which the strategy takes out one by one.
struct SpecParts<'a> {
    name: &'a str,
    width: Option<&'a str>,
    options: Vec<(&'a str, &'a str)>,
    known: Vec<&'static str>,
}

impl<'a> SpecParts<'a> {
    fn split(text: &'a str) -> Result<Self> {
        let mut parts = text.split(',').map(str::trim);
        let head = parts.next().unwrap_or_default();
        let (name, width) = head.split_once(':').map_or((head, None), |(name, width)| (name, Some(width)));
        let mut options: Vec<(&str, &str)> = Vec::new();
        for part in parts {
            let option =
                part.split_once('=').ok_or_else(|| Error::invalid(format!("{} is not key=value", excerpt(part))))?;
            if options.iter().any(|(key, _)| *key == option.0) {
                return Err(Error::invalid(format!("{} is given twice", excerpt(option.0))));
            }
            options.push(option);
        }
        Ok(Self { name, width, options, known: Vec::new() })
    }

    fn three_step(&mut self, decompose: Decompose, mcm: Mcm, reconstruct: Reconstruct) -> Result<Kind> {
        Ok(Kind::ThreeStep(ThreeStep { decompose, later: self.later_steps(mcm, reconstruct)? }))
    }

    fn later_steps(&mut self, mcm: Mcm, reconstruct: Reconstruct) -> Result<LaterSteps> {
        let missing = || Error::invalid(format!("the pattern width is missing, as in {}:12", self.name));
        let width = number("the pattern width", self.width.take().ok_or_else(missing)?, 1..=ThreeStep::MAX_WIDTH)?;
        Ok(LaterSteps {
            width,
            mcm: self.choice("mcm", &Mcm::NAMES)?.unwrap_or(mcm),
            reconstruct: self.choice("reconstruct", &Reconstruct::NAMES)?.unwrap_or(reconstruct),
        })
    }

    fn style(&mut self, kind: &Kind) -> Result<Style> {
        let (adders, table_levels) = match kind {
            Kind::Multiplier { .. } | Kind::Best(_) => (None, None),
            Kind::Compressor => (Some(Adders::CarrySave), None),
            Kind::Table { .. } => (self.choice("adder", &Adders::NAMES[..2])?, None),
            _ => (self.choice("adder", &Adders::NAMES)?, self.number("tables", 0..=1_000_000)?),
        };
        if table_levels.is_some() && matches!(adders, Some(Adders::CarrySave | Adders::Hybrid)) {
            return Err(Error::invalid("tables go with ripple or ternary adders"));
        }
        Ok(Style { adders: adders.unwrap_or_default(), table_levels: table_levels.unwrap_or(0) })
    }

    fn pacing(&mut self) -> Result<Pacing> {
        let pipeline = self.number("pipeline", 0..=1_000_000)?;
        let complaint = |given| Error::invalid(format!("clock must be a number of MHz, not {}", excerpt(given)));
        let clock_mhz = self.take("clock").map(|given| megahertz(given).map_err(|_| complaint(given))).transpose()?;
        Pacing { pipeline, clock_mhz, max_latency: self.number("max-latency", 0..=1_000_000)?, left_out: 0 }.checked()
    }

    fn take(&mut self, key: &'static str) -> Option<&'a str> {
        self.known.push(key);
        let index = self.options.iter().position(|(given, _)| *given == key)?;
        Some(self.options.remove(index).1)
    }

    fn choice<T: Copy>(&mut self, key: &'static str, choices: &[(&str, T)]) -> Result<Option<T>> {
        let Some(given) = self.take(key) else { return Ok(None) };
        let chosen = choices.iter().find(|(name, _)| *name == given).map(|(_, choice)| Some(*choice));
        let names: Vec<_> = choices.iter().map(|(name, _)| *name).collect();
        chosen.ok_or_else(|| unknown(&format!("value of {key}"), given, &names))
    }

    fn number(&mut self, key: &'static str, range: RangeInclusive<u32>) -> Result<Option<u32>> {
        self.take(key).map(|given| number(key, given, range)).transpose()
    }

    fn finish(self) -> Result<()> {
        match (self.width, self.options.first()) {
            (Some(_), _) => Err(Error::invalid(format!("{} takes no pattern width", self.name))),
            (_, Some((key, _))) => Err(unknown("key", key, &self.known)),
            _ => Ok(()),
        }
    }
}

fn number(what: &str, text: &str, range: RangeInclusive<u32>) -> Result<u32> {
    text.parse().ok().filter(|value| range.contains(value)).ok_or_else(|| {
        Error::invalid(format!("{what} must be {} to {}, not {}", range.start(), range.end(), excerpt(text)))
    })
}
