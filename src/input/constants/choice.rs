//! Which of a file's names are its constants. Where that is not plain, the user must say.

use std::collections::HashSet;
use std::sync::LazyLock;

use regex::Regex;

use super::declared::{self, Declared, Extent};
use super::dialect::Dialect;
use super::item::Item;
use super::set::{Set, listed};
use crate::input::number::Notation;
use crate::input::text::{Located, fault, pattern};
use shiftadd_spec::excerpt;

/// The name of a value that tells how large something else is.
static SIZE: LazyLock<Regex> = LazyLock::new(|| {
    pattern(r"(?i)\A[nw]\z|width|len(?:gth)?\z|size|depth|bits|count|order|(?:\A|_)n(?:um)?_?(?:taps|coef)")
});
/// More of those, which only code has a use for.
static SETTING: LazyLock<Regex> = LazyLock::new(|| {
    pattern(r"(?i)latency|stages|frac|shift|version|limbs|(?:\A|_)(?:n?taps|num|[dac]?w)\z|\An(?:um)?_")
});
static COEFFICIENT: LazyLock<Regex> = LazyLock::new(|| pattern(r"(?i)tap|coef|weight|kernel|prime|modul[ou]|\A[hk]\z"));
/// As in `b0` and `a1`.
static NUMBERED_LETTER: LazyLock<Regex> = LazyLock::new(|| pattern(r"\A[A-Za-z]_?[0-9]+\z"));
/// A larger value is a constant, whatever its name.
const LARGEST_SIZE_BITS: u64 = 17;
/// A larger value is no setting.
const LARGEST_SETTING_BITS: u64 = 32;

pub struct Contents {
    pub declared: Vec<Declared>,
    pub dialect: Dialect,
    /// Whether the file holds more than constants, so that not every number in it is wanted.
    pub is_mixed: bool,
    /// What it holds without a name, such as "its functions".
    pub unnamed: Option<&'static str>,
}

/// The names of each set.
type Chosen<'a> = Located<Vec<Vec<&'a Declared>>>;

impl Contents {
    pub fn of_data(declared: Vec<Declared>, is_mixed: bool) -> Self {
        Self { declared, dialect: Dialect::Plain, is_mixed, unnamed: None }
    }

    pub fn sets(&self, notation: Notation, names: &[String], notes: &mut Vec<String>) -> Located<Vec<Set>> {
        let chosen = match names {
            [] if self.is_mixed => vec![self.among_code()?],
            [] => self.among_constants()?,
            _ => vec![names.iter().map(|name| self.named(name)).collect::<Located<_>>()?],
        };
        let taken: HashSet<_> = chosen.iter().flatten().map(|it| std::ptr::from_ref(*it)).collect();
        let is_left =
            |it: &&Declared| !taken.contains(&std::ptr::from_ref(*it)) && (!it.is_inner || it.form == Extent::Array);
        let mut left = Vec::from_iter(self.declared.iter().filter(is_left));
        left.sort_by_key(|it| std::cmp::Reverse(it.form));
        let left = Vec::from_iter(
            (!left.is_empty()).then(|| names_of(&left)).into_iter().chain(self.unnamed.map(String::from)),
        );
        notes.extend((!left.is_empty()).then(|| format!("passed over {}", left.join(", and "))));
        let set = |all: &Vec<&Declared>| {
            let name = all.first().filter(|_| chosen.len() > 1).map(|it| it.name.clone());
            Ok(Set { name, ..declared::as_set(all, self.dialect, notation, notes)? })
        };
        chosen.iter().map(set).collect()
    }

    fn such(&self, holds: impl Fn(&Declared) -> bool) -> Vec<&Declared> {
        self.declared.iter().filter(|it| holds(it)).collect()
    }

    /// By its whole name, or else in any case and by the last part of a path.
    fn named(&self, name: &str) -> Located<&Declared> {
        let is_alike = |it: &Declared| {
            let (own, name) = (it.name.to_lowercase(), name.to_lowercase());
            own == name || own.ends_with(&format!(".{name}"))
        };
        let tries =
            [self.such(|it| it.name == name && !it.is_inner), self.such(|it| it.name == name), self.such(is_alike)];
        match tries.iter().find(|found| !found.is_empty()).map_or(&[][..], Vec::as_slice) {
            [] => {
                let known = self.such(|it| it.form != Extent::Other);
                fault(
                    1,
                    format!("nothing is named {}; the names with numbers are [{}]", excerpt(name), names_of(&known)),
                )
            }
            [only] => Ok(only),
            all @ [first, second, ..] => fault(
                second.line,
                format!("{} stands here and on line {}, as {}; keep one", excerpt(name), first.line, names_of(all)),
            ),
        }
    }

    /// Each array is a set. Without one, all single values are a set, but for those that only help.
    fn among_constants(&self) -> Chosen<'_> {
        self.declared.iter().try_for_each(|it| it.fault.clone().map_or(Ok(()), Err))?;
        let arrays = self.such(|it| it.form == Extent::Array && !it.is_used);
        if !arrays.is_empty() {
            return Ok(arrays.into_iter().map(|array| vec![array]).collect());
        }
        let singles = self.such(|it| !(it.is_used || is_small(it) && SIZE.is_match(&it.name)));
        match [singles, self.such(|_| true)].into_iter().find(|found| !found.is_empty()) {
            Some(singles) => Ok(vec![singles]),
            None => fault(1, "there are no constants"),
        }
    }

    /// One array, one value, or values whose names go together.
    fn among_code(&self) -> Located<Vec<&Declared>> {
        let is_array = |it: &Declared| it.form == Extent::Array && !it.is_used && !is_trivial(it);
        let (arrays, singles) = (self.such(|it| !it.is_inner && is_array(it)), self.singles());
        let inner = self.such(|it| it.is_inner && (is_array(it) || bits(it) > 2 * LARGEST_SETTING_BITS));
        let is_named = |it: &Declared| COEFFICIENT.is_match(&it.name);
        let (mut candidates, others) = match (&arrays[..], &singles[..]) {
            ([first, ..], _) => {
                let is_rival = |it: &&Declared| bits(it) > LARGEST_SETTING_BITS || is_named(it) && !is_named(first);
                (arrays.clone(), Vec::from_iter(singles.iter().copied().filter(is_rival)))
            }
            ([], [first, ..]) => {
                let mut others = Vec::from_iter(inner.into_iter().filter(|it| it.is_fixed || is_named(it)));
                others.extend(singles.iter().filter(|it| !are_kin(first, it)));
                if others.is_empty() {
                    // A tap of 0 or 1 is still a tap.
                    let is_single = |it: &Declared| it.form == Extent::Single && !it.is_inner && !is_setting(it);
                    return Ok(self.such(|it| is_single(it) && it.is_fixed == first.is_fixed && are_kin(first, it)));
                }
                (Vec::from_iter(singles.iter().copied().filter(|it| are_kin(first, it))), others)
            }
            ([], []) if inner.is_empty() => (self.such(|it| it.form == Extent::Array && it.is_fixed), Vec::new()),
            ([], []) => (inner, Vec::new()),
        };
        candidates.extend(others);
        match &candidates[..] {
            [] => self.nothing(),
            [_] => Ok(candidates),
            [first, ..] => {
                let unread = candidates.iter().find_map(|it| it.fault.as_ref());
                let unread = unread.map_or(String::new(), |(line, cause)| format!(". On line {line}, {cause}"));
                let names = names_of(&candidates);
                fault(
                    first.line,
                    format!("there are several sets of numbers: {names}; choose with --name, which repeats{unread}"),
                )
            }
        }
    }

    fn singles(&self) -> Vec<&Declared> {
        let mut singles =
            self.such(|it| it.form == Extent::Single && !it.is_inner && !is_trivial(it) && !is_setting(it));
        singles.retain(|it| !(it.is_used && it.items.iter().all(|item| item.is_quoted)));
        if singles.iter().any(|it| it.is_fixed) {
            singles.retain(|it| it.is_fixed || bits(it) > LARGEST_SETTING_BITS);
        }
        // States and modes have no sign.
        if singles.iter().any(|it| it.signed_type.is_some()) {
            singles.retain(|it| it.signed_type.is_some() || !is_small(it) || COEFFICIENT.is_match(&it.name));
        }
        if let Some(long) = singles.iter().copied().find(|it| bits(it) > 2 * LARGEST_SETTING_BITS) {
            let is_unread =
                |it: &Declared| it.fault.is_some() && (!it.items.is_empty() || COEFFICIENT.is_match(&it.name));
            singles.retain(|it| is_unread(it) || !is_small(it) || are_kin(long, it));
        }
        singles
    }

    fn nothing<T>(&self) -> Located<T> {
        if let Some(unread) = self
            .declared
            .iter()
            .filter(|it| !it.is_inner && (it.form == Extent::Array || it.form == Extent::Single && !is_trivial(it)))
            .find_map(|it| it.fault.clone())
        {
            return Err(unread);
        }
        let rest = self.unnamed.map_or(String::new(), |unnamed| format!(", and {unnamed} are not run"));
        let mend = match self.such(|it| it.form != Extent::Other) {
            none if none.is_empty() => String::new(),
            some => format!("; --name takes any of {}", names_of(&some)),
        };
        fault(1, format!("no name has constants for its value{rest}{mend}"))
    }
}

fn names_of(all: &[&Declared]) -> String {
    listed(all.iter().map(|it| it.name.as_str()))
}

/// Of its largest integer.
fn bits(declared: &Declared) -> u64 {
    let of = |item: &Item| {
        let hexadecimal = Notation { radix: Some(16), ..Notation::default() };
        [Notation::default(), hexadecimal].into_iter().find_map(|notation| item.integer(notation).ok().flatten())
    };
    declared.items.iter().filter_map(of).map(|integer| integer.value.bits()).max().unwrap_or(0)
}

fn is_small(declared: &Declared) -> bool {
    bits(declared) <= LARGEST_SIZE_BITS && declared.items.iter().all(|item| !item.text.contains('.'))
}

fn is_setting(declared: &Declared) -> bool {
    // `TAPS = 5` counts them, and `taps = design(5)` does not.
    let may_be_taps = declared.items.is_empty() && COEFFICIENT.is_match(&declared.name);
    let by_name = SIZE.is_match(&declared.name) || SETTING.is_match(&declared.name) && !may_be_taps;
    is_small(declared) && (declared.is_bound || by_name)
}

/// A flag, a counter or an empty buffer.
fn is_trivial(declared: &Declared) -> bool {
    let most_bits = if declared.form == Extent::Array && declared.fault.is_none() { 0 } else { 1 };
    let is_trivial = |item: &Item| match item.integer(Notation::default()) {
        Ok(Some(integer)) => integer.value.bits() <= most_bits,
        _ => item.text.parse() == Ok(0.0),
    };
    !declared.items.is_empty() && declared.items.iter().all(is_trivial)
}

/// Whether two values belong to one set, as `K0` and `K1` or `COEF_A` and `COEF_B` do.
fn are_kin(a: &Declared, b: &Declared) -> bool {
    let stem = |it: &Declared| it.name.replace(|c: char| c.is_ascii_digit(), "");
    let family = |it: &Declared| it.name.split('_').find(|word| COEFFICIENT.is_match(word)).map(String::from);
    let by_name = stem(a) == stem(b)
        || [a, b].iter().all(|it| NUMBERED_LETTER.is_match(&it.name))
        || family(a).is_some_and(|family_of_a| Some(family_of_a) == family(b))
            && bits(a).max(bits(b)) <= 2 * LARGEST_SETTING_BITS;
    a.branch == b.branch && (by_name || a.signed_type.is_some() && a.signed_type == b.signed_type)
}
