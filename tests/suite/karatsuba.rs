//! Split products against big integers.

use fastrand::Rng;
use num_bigint::{BigInt, Sign};

use crate::bench::{Bench, Step};
use crate::support::{Scratch, assert_holds, count, quick};

fn random_bits(bits: usize, random: &mut Rng) -> BigInt {
    let bytes = Vec::from_iter((0..bits.div_ceil(8)).map(|_| random.u8(..)));
    BigInt::from_bytes_le(Sign::Plus, &bytes) >> (8 * bytes.len() - bits)
}

#[test]
fn every_cut_gives_the_products_and_is_proved() {
    let (scratch, mut random) = (Scratch::new(), Rng::with_seed(26));
    let cases = [
        (520, false, &[520][..], ""),
        (300, true, &[700], ",clock=100"),
        (700, true, &[310, 290], ""),
        (16, false, &[40], ""),
    ];
    for (width, signed, lengths, keys) in cases {
        let constants =
            Vec::from_iter(lengths.iter().map(|&bits| random_bits(bits, &mut random) * if signed { -1 } else { 1 }));
        scratch.write("c.txt", Vec::from_iter(constants.iter().map(BigInt::to_string)).join("\n"));
        let emit = format!(
            "emit c.txt --input-width {width} --signed={signed} --bias 5 {}",
            quick(&format!("karatsuba{keys}"))
        );
        let (bench, half) = (Bench::new(&scratch, &emit), BigInt::from(1) << (width - 1));
        let least = if signed { -&half } else { BigInt::ZERO };
        let mut inputs = vec![least.clone(), &least + &half * 2 - 1, &least + &half, &least + &half - 1];
        inputs.extend((0..30 + bench.latency).map(|_| &least + random_bits(width, &mut random)));
        let seen = bench.run(&Vec::from_iter(inputs.iter().cloned().map(Step::flowing)));
        for (x, seen) in inputs.iter().zip(&seen[bench.latency..]) {
            assert_eq!(seen.results, Vec::from_iter(constants.iter().map(|constant| Some(constant * x + 5))), "{emit}");
        }
        assert_holds(&scratch.run("check m.v -c c.txt").ok(), &[": proved"]);
    }
}

#[test]
fn a_reducer_splits_its_whole_products() {
    let (scratch, mut random) = (Scratch::new(), Rng::with_seed(3));
    let modulus = random_bits(900, &mut random) | BigInt::from(1) << 899;
    let bench = Bench::new(&scratch, &format!("emit 1 --modulo {modulus} --input-width 1800 {}", quick("fold")));
    let inputs = Vec::from_iter((0..8).map(|_| random_bits(1800, &mut random)));
    let seen = bench.run(&Vec::from_iter(inputs.iter().cloned().map(Step::flowing)));
    for (x, seen) in inputs.iter().zip(&seen[bench.latency..]) {
        assert_eq!(seen.results, [Some(x % &modulus)]);
    }
    assert_holds(&bench.text, &["the middle"]);
    assert_holds(&scratch.run("check m.v -c 1").ok(), &[": proved"]);
}

#[test]
fn best_cuts_a_wide_product_and_a_part_of_one_is_refused() {
    let (scratch, constant) = (Scratch::new(), random_bits(800, &mut Rng::with_seed(1)));
    let solve = format!("solve {constant} --input-width 800 -s search,effort=0.02 -s best,effort=0.02 --format json");
    let designs = &scratch.run(&solve).json()["designs"];
    assert_eq!(designs[1]["chosen"], "karatsuba");
    assert!(count(&designs[1], "estimated_luts") * 10 < count(&designs[0], "estimated_luts") * 9);
    scratch.run("solve 45 -s karatsuba --output-bits :3").refused(&["whole products"]);
}
