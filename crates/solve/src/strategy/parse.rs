//! The text form of a strategy: `NAME[:W][,key=value]...`.

use std::fmt::Display;
use std::ops::RangeInclusive;
use std::str::FromStr;
use std::sync::Arc;

use shiftadd_circuit::{Adders, Constraints, Objective, Style};
use shiftadd_spec::{Error, Result, excerpt, unknown};

use super::{Candidate, Strategy, best};
use crate::digits::Digits;
use crate::dsp::WithDsps;
use crate::generator::Generator;
use crate::karatsuba::Karatsuba;
use crate::operator::Operator;
use crate::paper::decompose::Decompose;
use crate::paper::enumerate::Enumeration;
use crate::paper::exact::ExactMethod;
use crate::paper::mcm::Mcm;
use crate::paper::reconstruct::Reconstruct;
use crate::paper::three_step::{LaterSteps, ThreeStep};
use crate::remainders::{DivisionMethod, Reducer};
use crate::search::{Compressor, Search};
use crate::tables::LookUp;

/// Takes the keys that it knows, and gives the candidates.
type Parse = fn(&mut SpecParts) -> Result<Vec<Candidate>>;

const STRATEGIES: &[(&str, Parse)] = &[
    ("multiplier", |spec| Ok(vec![spec.bare(Operator { allows_dsp: false })])),
    ("multiplier-dsp", |spec| Ok(vec![spec.bare(Operator { allows_dsp: true })])),
    ("chunk:W", |spec| spec.three_step(Decompose::Chunk, Mcm::Heuristic, Reconstruct::Cse)),
    ("csd:W", |spec| spec.three_step(Decompose::Csd, Mcm::Heuristic, Reconstruct::Plain)),
    ("sat:W", |spec| spec.three_step(Decompose::Sat, OPTIMAL_MCM, Reconstruct::Exact(ExactMethod::Sat))),
    ("enum:W", |spec| {
        let digits = spec.choice("digits", &Digits::NAMES)?.unwrap_or(Digits::Csd);
        let later = spec.later_steps(OPTIMAL_MCM, Reconstruct::Exact(ExactMethod::BranchAndBound))?;
        Ok(vec![spec.of_graph(Enumeration { digits, later })?])
    }),
    ("mcm", |spec| {
        let method = spec.choice("mcm", &Mcm::NAMES)?.unwrap_or(Mcm::Heuristic);
        Ok(vec![spec.of_graph(method)?])
    }),
    ("search", |spec| {
        let objective = spec.choice("objective", &Objective::NAMES)?.unwrap_or(Objective::BitAdds);
        let max_depth = spec.number("max-depth", 0..=MOST)?;
        let usual = spec.of_graph(Search)?;
        let constraints = usual.constraints.map(|constraints| Constraints { max_depth, ..constraints });
        Ok(vec![Candidate { objective, constraints, ..usual }])
    }),
    ("table", |spec| {
        let objective = spec.choice("objective", &Objective::NAMES[2..4])?.unwrap_or(Objective::AreaDelay);
        let constraints = Some(spec.constraints()?);
        let adders = spec.choice("adder", &Adders::NAMES[..2])?.unwrap_or_default();
        Ok(vec![Candidate {
            objective,
            constraints,
            style: Style { adders, table_levels: 0 },
            ..spec.bare(Reducer::or(DivisionMethod::Tables, LookUp))
        }])
    }),
    ("compressor", |spec| {
        let (constraints, style) = (Some(spec.constraints()?), Style { adders: Adders::CarrySave, table_levels: 0 });
        Ok(vec![Candidate { constraints, style, ..spec.bare(Compressor) }])
    }),
    ("karatsuba", |spec| Ok(vec![Candidate { generator: Arc::new(Karatsuba), ..spec.of_graph(Search)? }])),
    ("barrett", |spec| spec.reducer(DivisionMethod::Barrett)),
    ("montgomery", |spec| spec.reducer(DivisionMethod::Montgomery)),
    ("fold", |spec| spec.reducer(DivisionMethod::Fold)),
    ("long-division", |spec| spec.reducer(DivisionMethod::LongDivision)),
    ("reciprocal", |spec| spec.reducer(DivisionMethod::Reciprocal)),
    ("best", |spec| {
        let (effort, constraints) = (spec.effort()?, Some(spec.constraints()?));
        let entered = |(text, suits)| Ok(Candidate { effort, constraints, suits, ..parse(text)?.candidates.remove(0) });
        best::CANDIDATES.into_iter().map(entered).collect()
    }),
];
const OPTIMAL_MCM: Mcm = Mcm::Exact(ExactMethod::BranchAndBound);
/// Of any key that is a count.
const MOST: u32 = 1_000_000;

impl FromStr for Strategy {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        parse(text.trim()).map_err(|error| error.at(format!("strategy {}", excerpt(text))))
    }
}

fn parse(text: &str) -> Result<Strategy> {
    let mut spec = SpecParts::split(text)?;
    let known = STRATEGIES.iter().find(|(name, _)| name.trim_end_matches(":W") == spec.name);
    let names = Vec::from_iter(STRATEGIES.iter().map(|(name, _)| *name));
    let (_, candidates) = known.ok_or_else(|| unknown("name", spec.name, &names))?;
    let candidates = candidates(&mut spec)?;
    spec.finish()?;
    Ok(Strategy { text: text.into(), candidates })
}

/// The parts of a spec, which the strategy takes out one by one.
struct SpecParts<'a> {
    text: &'a str,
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
        Ok(Self { text, name, width, options, known: Vec::new() })
    }

    /// With no key of its own, and no register between the outer ones.
    fn bare(&self, generator: impl Generator + 'static) -> Candidate {
        Candidate {
            text: self.text.into(),
            generator: Arc::new(generator),
            objective: Objective::BitAdds,
            constraints: None,
            style: Style::default(),
            effort: 1.0,
            suits: |_| true,
        }
    }

    /// With the keys of every generator that solves for a graph.
    fn of_graph(&mut self, generator: impl Generator + 'static) -> Result<Candidate> {
        let (effort, constraints, style) = (self.effort()?, Some(self.constraints()?), self.style()?);
        Ok(Candidate { effort, constraints, style, ..self.bare(Reducer::around(WithDsps(generator))) })
    }

    fn reducer(&mut self, method: DivisionMethod) -> Result<Vec<Candidate>> {
        let objective = self.choice("objective", &Objective::NAMES[2..4])?.unwrap_or(Objective::Area);
        Ok(vec![Candidate { objective, generator: Arc::new(Reducer::by(method)), ..self.of_graph(Search)? }])
    }

    fn three_step(&mut self, decompose: Decompose, mcm: Mcm, reconstruct: Reconstruct) -> Result<Vec<Candidate>> {
        let later = self.later_steps(mcm, reconstruct)?;
        Ok(vec![self.of_graph(ThreeStep { decompose, later })?])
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

    fn effort(&mut self) -> Result<f64> {
        self.take("effort").map_or(Ok(1.0), |given| number("effort", given, 0.001..=MOST.into()))
    }

    fn style(&mut self) -> Result<Style> {
        let adders = self.choice("adder", &Adders::NAMES)?.unwrap_or_default();
        let table_levels = self.number("tables", 0..=MOST)?;
        if table_levels.is_some() && adders.saves_carries() {
            return Err(Error::invalid("tables go with ripple or ternary adders"));
        }
        Ok(Style { adders, table_levels: table_levels.unwrap_or(0) })
    }

    fn constraints(&mut self) -> Result<Constraints> {
        let pipeline = self.number("pipeline", 0..=MOST)?;
        let complaint = |given| Error::invalid(format!("clock must be a number of MHz, not {}", excerpt(given)));
        let clock_mhz = self.take("clock").map(|given| megahertz(given).map_err(|_| complaint(given))).transpose()?;
        let (max_latency, dsps) = (self.number("max-latency", 0..=MOST)?, self.number("dsps", 0..=MOST)?);
        Constraints { pipeline, clock_mhz, max_latency, max_depth: None, dsps }.checked()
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

fn number<T: FromStr + PartialOrd + Display>(what: &str, text: &str, range: RangeInclusive<T>) -> Result<T> {
    text.parse().ok().filter(|value| range.contains(value)).ok_or_else(|| {
        Error::invalid(format!("{what} must be {} to {}, not {}", range.start(), range.end(), excerpt(text)))
    })
}

/// A number of MHz, or a frequency with its unit.
pub fn megahertz(text: &str) -> std::result::Result<f64, &'static str> {
    let text = text.trim().to_lowercase();
    let units = [("ghz", "e3"), ("mhz", ""), ("khz", "e-3"), ("hz", "e-6")];
    let (number, scale) =
        units.iter().find_map(|(unit, scale)| Some((text.strip_suffix(unit)?, *scale))).unwrap_or((&text, ""));
    let factor: f64 = format!("1{scale}").parse().unwrap_or(1.0);
    let exactly = format!("{}{scale}", number.trim()).parse();
    exactly
        .or(number.trim().parse().map(|number: f64| number * factor))
        .map_err(|_| "write a frequency, as in 150 or 150MHz")
}
