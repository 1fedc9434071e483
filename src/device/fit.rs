//! The delays that best explain measured periods.

use super::delays::Delays;

/// Steps start at this share of a term and halve, down to the last.
const FIRST_STEP: f64 = 0.25;
const LAST_STEP: f64 = 0.001;
/// So that a term at zero can grow, in ns.
const LEAST_TERM: f64 = 0.02;

/// Minimises `error` by a pattern search from `start`. No term turns negative.
pub fn fit(start: Delays, error: impl Fn(&Delays) -> f64) -> Delays {
    let (mut best, mut least, mut step) = (start, error(&start), FIRST_STEP);
    while step >= LAST_STEP {
        let tried = neighbours(best, step).into_iter().map(|delays| (error(&delays), delays));
        match tried.min_by(|a, b| a.0.total_cmp(&b.0)).filter(|(error, _)| *error < least * (1.0 - 1e-6)) {
            Some(better) => (least, best) = better,
            None => step /= 2.0,
        }
    }
    best
}

/// One term up or down, and one up with another down, since terms can stand in for each other.
fn neighbours(mut centre: Delays, step: f64) -> Vec<Delays> {
    let moved = |mut delays: Delays, term: usize, by: f64| {
        let value = &mut *delays.terms_mut()[term];
        *value = (*value + by * value.max(LEAST_TERM)).max(0.0);
        delays
    };
    let terms = 0..centre.terms_mut().len();
    let mut all = Vec::new();
    for term in terms.clone() {
        let up = moved(centre, term, step);
        all.extend([up, moved(centre, term, -step)]);
        for other in terms.clone().filter(|&other| other != term) {
            all.extend([1.0, 0.3, 0.1].map(|ratio| moved(up, other, -step * ratio)));
        }
    }
    all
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
