//! The delays that best explain measured periods.
//!
//! A period is the longest of many paths, and a path is linear in the delays. So each round solves least squares for the
//! paths that are longest so far.

use super::delays::{Delays, TERMS};

const ROUNDS: usize = 40;
const SWEEPS: usize = 20_000;
/// A term is expected to differ from the first guess by about this share of a period. That decides among terms that
/// the designs can't tell apart, and counts for more where their periods scatter.
const SPREAD: f64 = 0.1;
/// The pull toward the guess where the periods don't scatter at all.
const LEAST_RIDGE: f64 = 3e-4;
/// Another start is taken where it leaves less than this share of the error.
const CLEARLY: f64 = 0.9;
/// In ns, small enough to change no longest path.
const NUDGE: f64 = 1e-7;

type Terms = [f64; TERMS];

/// The root of the mean square, of the logarithm of each modelled period over the measured one.
pub fn error(modelled: &[f64], measured: &[f64]) -> f64 {
    let squares = modelled.iter().zip(measured).map(|(modelled, measured)| (modelled / measured).ln().powi(2));
    (squares.sum::<f64>() / measured.len() as f64).sqrt()
}

/// `periods` gives those of all designs under some delays.
pub fn fit(guess: Delays, measured: &[f64], periods: impl Fn(&Delays) -> Vec<f64>) -> Delays {
    let ratios = periods(&guess).into_iter().zip(measured).map(|(modelled, measured)| (measured / modelled).ln());
    let guess = guess.scaled((ratios.sum::<f64>() / measured.len() as f64).exp());
    // A path that is never the longest under the guess would stay unseen, so it also starts from other carries.
    let starts = [1.0, 4.0, 0.25].map(|factor| Delays { carry: guess.carry * factor, ..guess });
    let scatters =
        starts.map(|start| error(&periods(&descend(start, guess, LEAST_RIDGE, measured, &periods)), measured));
    let closest = (0..starts.len()).fold(0, |best, it| if scatters[it] < CLEARLY * scatters[best] { it } else { best });
    let ridge = LEAST_RIDGE.max((scatters[closest] / SPREAD).powi(2) / measured.len() as f64);
    descend(starts[closest], guess, ridge, measured, &periods)
}

fn descend(
    start: Delays,
    guess: Delays,
    ridge: f64,
    measured: &[f64],
    periods: impl Fn(&Delays) -> Vec<f64>,
) -> Delays {
    let mut best = between(&start, &start.terms(), 0.0);
    for _ in 0..ROUNDS {
        let modelled = periods(&best);
        let nudged: [_; TERMS] = std::array::from_fn(|term| {
            let mut nudged = best;
            *nudged.terms_mut()[term] += NUDGE;
            periods(&nudged)
        });
        let path =
            |design: usize| nudged.each_ref().map(|it| (it[design] - modelled[design]) / NUDGE / measured[design]);
        let (paths, least) = (Vec::from_iter((0..measured.len()).map(path)), error(&modelled, measured));
        let solution = least_squares(&paths, guess.terms(), ridge);
        let mut steps = [1.0, 0.5, 0.25, 0.1].into_iter().map(|share| between(&best, &solution, share));
        let Some(better) = steps.find(|delays| error(&periods(delays), measured) < least - 1e-6) else { break };
        best = better;
    }
    best
}

fn between(from: &Delays, to: &Terms, share: f64) -> Delays {
    let mut delays = *from;
    for ((term, to), least) in delays.terms_mut().into_iter().zip(to).zip(Delays::LEAST.terms()) {
        *term = (*term + share * (to - *term)).max(least);
    }
    delays
}

/// The terms, none below its least, that bring each path's sum nearest to 1. By coordinate descent.
fn least_squares(paths: &[Terms], guess: Terms, ridge: f64) -> Terms {
    let products: [Terms; TERMS] =
        std::array::from_fn(|a| std::array::from_fn(|b| paths.iter().map(|path| path[a] * path[b]).sum()));
    let sums: Terms = std::array::from_fn(|term| paths.iter().map(|path| path[term]).sum());
    let (mut terms, least) = (guess, Delays::LEAST.terms());
    for term in (0..TERMS).cycle().take(SWEEPS * TERMS).filter(|&term| products[term][term] > 1e-9) {
        let own = products[term][term];
        let explained: f64 = products[term].iter().zip(terms).map(|(product, value)| product * value).sum();
        let slope = sums[term] - explained + ridge * own * (guess[term] - terms[term]);
        terms[term] = (terms[term] + slope / (own * (1.0 + ridge))).max(least[term]);
    }
    terms
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn it_finds_the_delays_that_made_the_periods() {
        let truth = Delays { ends: 1.3, level: 2.0, carry: 0.05, ..Delays::default() };
        // Each design has a deep path and a long one, as levels and bits.
        let designs =
            [[(1, 20), (1, 9)], [(1, 200), (3, 10)], [(2, 30), (1, 50)], [(9, 90), (2, 400)], [(4, 8), (1, 70)]];
        let periods = |delays: &Delays| {
            let path = |(levels, bits): (i32, i32)| {
                delays.ends + f64::from(levels) * delays.level + f64::from(bits) * delays.carry
            };
            Vec::from_iter(designs.map(|[a, b]| path(a).max(path(b))))
        };
        let found = fit(Delays { ends: 0.5, level: 3.0, carry: 0.01, ..truth }, &periods(&truth), periods);
        assert!((found.ends - 1.3).abs() < 0.03 && (found.level - 2.0).abs() < 0.02, "{found:?}");
        assert!((found.carry - 0.05).abs() < 0.001, "{found:?}");
    }
}
