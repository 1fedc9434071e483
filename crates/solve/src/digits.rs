//! The non-zero digits of a positive number, in binary or canonical signed digits.

use num_bigint::BigInt;

use shiftadd_circuit::graph::Term;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Digits {
    Binary,
    Csd,
}

impl Digits {
    pub const NAMES: [(&str, Self); 2] = [("binary", Self::Binary), ("csd", Self::Csd)];

    /// The digits of `value`'s magnitude as shifts of the input, the lowest first.
    pub fn of(self, value: &BigInt) -> Vec<Term> {
        let magnitude = value.magnitude();
        // CSD has a digit wherever 3v and v differ, one place higher up.
        let (plus, minus) = match self {
            Self::Binary => (magnitude.clone(), Default::default()),
            Self::Csd => ((magnitude * 3u8) >> 1u8, magnitude >> 1u8),
        };
        let places = (0..plus.bits()).filter(|&place| plus.bit(place) != minus.bit(place));
        places.map(|place| Term::INPUT.shifted(place as u32).negated_if(minus.bit(place))).collect()
    }
}

/// The number of non-zero CSD digits of a value below 2^126.
pub fn word_weight(value: u128) -> u32 {
    ((3 * value) ^ value).count_ones()
}

/// The number of non-zero CSD digits.
pub fn weight(value: &BigInt) -> u64 {
    ((value.magnitude() * 3u8) ^ value.magnitude()).count_ones()
}

/// Every group of digits that holds the first and fits in `width` places, the fullest first.
/// `None` where there are more than `most`.
pub fn groups_from(digits: &[Term], width: u32, most: usize) -> Option<impl Iterator<Item = Vec<Term>>> {
    let within = &digits[..digits.partition_point(|digit| digit.shift < digits[0].shift + width)];
    let group = move |others: usize| {
        let taken = within.iter().enumerate().filter(|(index, _)| (2 * others + 1) >> index & 1 == 1);
        taken.map(|(_, digit)| *digit).collect()
    };
    let count = 1 << (within.len() - 1);
    (count <= most).then(|| (0..count).rev().map(group))
}
