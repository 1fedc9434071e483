//! The delays that best explain measured periods.

use super::delays::Delays;

/// Steps start at this share of a term and halve, down to the last.
const FIRST_STEP: f64 = 0.25;
const LAST_STEP: f64 = 0.001;
/// So that a term at zero can grow, in ns.
const LEAST_TERM: f64 = 0.02;
/// A pass that gains less than this share is the last at its step.
const LEAST_GAIN: f64 = 1e-4;

/// Minimises `error` by a pattern search from `best`. No term turns negative.
pub fn fit(mut best: Delays, error: impl Fn(&Delays) -> f64) -> Delays {
    let (mut least, mut step) = (error(&best), FIRST_STEP);
    let terms = best.terms_mut().len();
    while step >= LAST_STEP {
        let before = least;
        for direction in directions(terms) {
            let mut tried = best;
            for (term, share) in direction {
                let value = &mut *tried.terms_mut()[term];
                *value = (*value + share * step * value.max(LEAST_TERM)).max(0.0);
            }
            (least, best) = Some((error(&tried), tried)).filter(|(error, _)| *error < least).unwrap_or((least, best));
        }
        if least >= before * (1.0 - LEAST_GAIN) {
            step /= 2.0;
        }
    }
    best
}

/// One term up or down, alone or against another, since terms can stand in for each other.
fn directions(terms: usize) -> impl Iterator<Item = [(usize, f64); 2]> {
    let pairs = (0..terms).flat_map(move |term| (0..terms).map(move |other| (term, other)));
    pairs.flat_map(|(term, other)| {
        let ratios: &[f64] = if term == other { &[0.0] } else { &[1.0, 0.3, 0.1] };
        ratios.iter().flat_map(move |ratio| [1.0, -1.0].map(|sign| [(term, sign), (other, -sign * ratio)]))
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn it_finds_the_delays_that_made_the_periods() {
        let truth = Delays { ends: 1.3, level: 2.0, carry: 0.05, ..Delays::default() };
        let period =
            |delays: &Delays, (levels, bits): (f64, f64)| delays.ends + levels * delays.level + bits * delays.carry;
        let paths = [(1.0, 20.0), (1.0, 200.0), (2.0, 30.0), (9.0, 90.0)];
        let error = |delays: &Delays| {
            paths.iter().map(|&path| (period(delays, path) / period(&truth, path)).ln().powi(2)).sum()
        };
        let found = fit(Delays { ends: 0.5, level: 3.0, carry: 0.1, ..truth }, error);
        assert!((found.ends - 1.3).abs() < 0.03 && (found.level - 2.0).abs() < 0.02, "{found:?}");
        assert!((found.carry - 0.05).abs() < 0.001, "{found:?}");
    }
}
