//! The examples and figures of Cantaloube et al.

use crate::support::{BUTTERWORTH, Scratch, count};

fn figures<const N: usize>(arguments: &str, keys: [&str; N]) -> [u64; N] {
    let design = &Scratch::new().solve(arguments)[0];
    keys.map(|key| count(design, key))
}

#[test]
fn the_worked_examples() {
    assert_eq!(figures("2795 -s chunk:3", ["patterns", "unique_patterns", "adders"]), [4, 2, 4]);
    assert_eq!(figures("60375 -s csd:4", ["patterns", "unique_patterns"]), [4, 3]);
    assert_eq!(figures("11 93 -s mcm", ["adders"]), [3]);
}

#[test]
fn the_heuristics_reach_the_synthesis_table() {
    for (strategy, most) in [("csd:4", 24), ("csd:12", 21), ("chunk:4", 30), ("chunk:12", 20)] {
        let [adders] = figures(&format!("{BUTTERWORTH} -s {strategy}"), ["adders"]);
        assert!(adders <= most, "{strategy} takes {adders}");
    }
}

#[test]
fn overlapping_patterns() {
    assert_eq!(figures("15 -s sat:3", ["patterns", "unique_patterns"]), [2, 1]);
    assert_eq!(figures("60375 -s sat:4", ["patterns", "unique_patterns"]), [4, 3]);
    assert!(figures(&format!("{BUTTERWORTH} -s sat:12"), ["adders"])[0] <= 16);
}

#[test]
fn enumeration() {
    let space = Scratch::new().run("explore 75 --pattern-width 5 --digits csd --format json").json();
    assert_eq!(["options", "covers", "pattern_sets", "solved_sets"].map(|key| count(&space, key)), [11, 10, 8, 8]);
    assert_eq!(figures("48863421 -s enum:5", ["adders"]), [6]);
}
