//! `search`: its promises on cost, depth and determinism.

use num_bigint::{BigInt, Sign};

use crate::circuits::check_verilog;
use crate::support::{BUTTERWORTH, Scratch, count};

fn seeded(bytes: usize, seed: u64) -> BigInt {
    let mut random = fastrand::Rng::with_seed(seed);
    BigInt::from_bytes_le(Sign::Plus, &(0..bytes).map(|_| random.u8(..)).collect::<Vec<_>>())
}

fn adders(constants: &[BigInt]) -> u64 {
    let constants: Vec<_> = constants.iter().map(BigInt::to_string).collect();
    count(&Scratch::new().solve(&format!("{} -s search,objective=adders", constants.join(" ")))[0], "adders")
}

#[test]
fn it_is_the_default_and_beats_the_paper_on_both_objectives() {
    let scratch = Scratch::new();
    let design = &scratch.solve(BUTTERWORTH)[0];
    assert!(design["strategy"] == "search" && count(design, "bit_adds") <= 319, "{design}");
    assert!(count(&scratch.solve(&format!("{BUTTERWORTH} -s search,objective=adders"))[0], "adders") <= 12);
}

#[test]
fn it_is_never_worse_than_a_heuristic() {
    let inputs = ["--input-width 1", "--signed", "--input-width 200"];
    for (seed, (bytes, input)) in (1..).zip([3, 3, 3, 8, 24, 64].into_iter().zip(inputs.into_iter().cycle())) {
        let constants = format!("{} -{} {}", seeded(bytes, seed), seeded(bytes * 2 / 3, seed + 9), seeded(1, seed + 5));
        let others = "-s mcm -s chunk:4 -s chunk:8 -s chunk:12 -s csd:4 -s csd:8 -s csd:12";
        let designs =
            Scratch::new().solve(&format!("{constants} {input} -s search -s search,objective=adders {others}"));
        for other in &designs[2..] {
            assert!(count(&designs[0], "bit_adds") <= count(other, "bit_adds"), "{other}");
            assert!(count(&designs[1], "adders") <= count(other, "adders"), "{other}");
        }
    }
}

#[test]
fn a_small_instance_gets_its_proved_optimum() {
    let design = &Scratch::new().solve("39757 -s search,objective=adders")[0];
    assert_eq!((count(design, "adders"), &design["optimal"]), (4, &true.into()));
}

#[test]
fn it_finds_repeats_runs_factors_and_relations() {
    let plain = seeded(12, 4);
    let alone = adders(std::slice::from_ref(&plain));
    assert!(adders(&[&plain + (&plain << 170) - (&plain << 333)]) <= alone + 4);
    assert!(adders(&[(&plain << 400) - 1]) <= alone + 3);
    assert!(adders(&[plain.clone(), &plain * 45 + 3]) <= alone + 6);
    let sparse: BigInt = [0, 31, 40, 77, 90, 131, 160, 188, 203].iter().map(|&place| BigInt::from(1) << place).sum();
    assert!(adders(&[sparse * 29_867]) <= 8 + 5);
}

#[test]
fn a_seed_gives_one_circuit_with_any_number_of_jobs() {
    let solve = |flags: &str| Scratch::new().solve(&format!("{BUTTERWORTH} {flags}")).remove(0);
    assert_eq!(solve("--seed 5 --jobs 1"), solve("--seed 5 --jobs 3"));
    assert_ne!(solve("--seed 5")["nodes"], solve("--seed 6")["nodes"]);
}

#[test]
fn the_least_depth_is_reached_and_less_is_refused() {
    // Four negative digits need a negation first, which takes a level more than four mixed ones.
    for (constants, least) in
        [(BUTTERWORTH, 4), ("85 -83", 2), ("85 -85", 3), ("-1", 1), ("4 0", 0), ("-0x5555 0x7557", 4)]
    {
        let scratch = Scratch::new();
        for objective in ["adders", "bit-adds"] {
            let design = &scratch.solve(&format!("{constants} -s search,objective={objective},max-depth={least}"))[0];
            assert_eq!(count(design, "depth"), least);
        }
        if let Some(less) = least.checked_sub(1) {
            let complaint = format!("least possible depth is {least}");
            scratch.run(&format!("solve {constants} -s search,max-depth={less}")).refused(&[&complaint]);
        }
    }
}

#[test]
fn bounded_and_pipelined_designs_are_right() {
    check_verilog(BUTTERWORTH, "-s search,max-depth=4 --pipeline 1", 16, true);
    check_verilog(BUTTERWORTH, "-s search,pipeline=3", 5, false);
}

#[test]
fn a_bound_that_the_unbounded_result_meets_costs_nothing() {
    let scratch = Scratch::new();
    for objective in ["bit-adds", "adders"] {
        let free = &scratch.solve(&format!("0x2523648240000001ba34 -s search,objective={objective}"))[0];
        let bounds =
            [0, 3].map(|more| format!("-s search,objective={objective},max-depth={}", count(free, "depth") + more));
        for bounded in scratch.solve(&format!("0x2523648240000001ba34 {}", bounds.join(" "))) {
            assert_eq!(bounded["nodes"], free["nodes"]);
        }
    }
}

#[test]
fn terms_that_repeat_far_apart_share_an_adder() {
    let power = |exponent: u32| num_bigint::BigInt::from(1) << exponent;
    let constant = (power(150) * 5 + 1) * (power(400) - power(71) + 1);
    assert!(count(&Scratch::new().solve(&format!("{constant} -s search,objective=adders"))[0], "adders") <= 4);
}

/// How long it takes is for `benchmarks/checks.py limits`.
#[test]
fn heuristics_that_are_cut_off_still_give_right_circuits() {
    let (scratch, mut random) = (Scratch::new(), fastrand::Rng::with_seed(15));
    scratch.write("many.txt", (0..600).map(|_| format!("{}\n", random.u32(..1 << 30))).collect::<String>());
    let designs =
        scratch.solve("many.txt -s search -s mcm -s csd:32 -s search,clock=100 -s best --time-limit 0.001 --jobs 1");
    assert!(designs.iter().all(|design| count(design, "adders") < 4 * 600));
    assert!(designs[3]["estimated_mhz"].as_f64().unwrap() >= 100.0);
}
