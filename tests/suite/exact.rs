//! The exact methods: against published optima, against each other, and out of budget.

use crate::support::{Scratch, assert_holds, count};

#[test]
fn both_exact_methods_prove_published_optima() {
    // The least constants of each cost, and the first that needs a right shift.
    for (constants, fewest) in [("3", 1), ("11", 2), ("43", 3), ("683", 4), ("139 283 815", 6)] {
        for design in Scratch::new().solve(&format!("{constants} -s mcm,mcm=exact -s mcm,mcm=sat,effort=5")) {
            assert_eq!((count(&design, "adders"), &design["optimal"]), (fewest, &true.into()), "{design}");
        }
    }
    for (constant, fewest) in [(14709, 5), (39757, 4)] {
        let design = &Scratch::new().solve(&format!("{constant} -s mcm,mcm=exact"))[0];
        assert_eq!((count(design, "adders"), &design["optimal"]), (fewest, &true.into()));
    }
}

#[test]
fn the_exact_methods_agree_on_seeded_sets() {
    let mut random = fastrand::Rng::with_seed(11);
    let sets = (0..25).map(|index| format!("set{index},{} {}\n", random.u32(1..400), random.u32(1..200)));
    let scratch = Scratch::new();
    scratch.write("sets.csv", format!("instance,constants\n{}", sets.collect::<String>()));
    for three in scratch.solve("sets.csv -s mcm,mcm=exact -s mcm,mcm=sat,effort=5 -s mcm,mcm=cp,effort=5").chunks(3) {
        assert!(three.iter().all(|it| it["optimal"] == true && it["adders"] == three[0]["adders"]), "{three:?}");
    }
}

#[test]
fn out_of_budget_the_heuristic_stands_and_the_row_says_so() {
    let long = num_bigint::BigInt::from(3).pow(1500);
    let specs = ["mcm", "mcm,mcm=exact", "mcm,mcm=sat", "mcm,mcm=cp", "sat:32"].map(|it| format!("-s {it},effort=0.2"));
    let designs = Scratch::new().solve(&format!("{long} {}", specs.join(" ")));
    for exact in &designs[1..4] {
        assert_eq!((&exact["nodes"], &exact["optimal"]), (&designs[0]["nodes"], &false.into()));
        assert_eq!(exact["note"], "mcm fell back");
    }
    assert_eq!(designs[4]["steps"]["decompose"], "fell_back");
}

#[test]
fn exact_reconstruction_gains_on_long_constants_and_drops_unused_patterns() {
    let long = num_bigint::BigInt::from(3).pow(150);
    let designs = Scratch::new().solve(&format!("{long} {} -s chunk:8 -s chunk:8,reconstruct=sat", &long * 5 + 2));
    assert!(count(&designs[1], "adders") + 20 < count(&designs[0], "adders"));
}

#[test]
fn counts_come_whole_where_the_distribution_is_cut_short() {
    let scratch = Scratch::new();
    let arguments = "explore 0xffffffffff -w 4 --digits binary --time-limit 0.05 -s csd:4";
    let space = scratch.run(&format!("{arguments} --format json")).json();
    assert!(count(&space, "covers") > 1 << 40 && count(&space, "pattern_sets") > count(&space, "solved_sets"));
    assert_holds(&scratch.run(arguments).ok(), &["cut the distribution short"]);
}
