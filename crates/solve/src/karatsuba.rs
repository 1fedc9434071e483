//! `karatsuba`: a wide input and long constants are cut in halves, and three products do the work of four.
//!
//! With x and c in halves, the middle of the product is c0 x0 + c1 x1 + (c1 - c0)(x0 - x1). The difference of the constant's
//! halves costs nothing. The pieces are searched, and all constants share each search.

use std::sync::Arc;

use num_bigint::BigInt;
use num_traits::{One, Signed};
use shiftadd_circuit::netlist::{Bits, Circuit};
use shiftadd_circuit::{BoundedWord, Budget, Datapath, Portions, Request, SECOND};
use shiftadd_spec::{Error, Form, InputFormat, Interval, Result, Spec};

use crate::design::Draft;
use crate::dsp::{self, WithDsps};
use crate::generator::{Generator, Survey};
use crate::products::{ProductOrder, ProductShape, ProductSolver, multiple_in_words};
use crate::scalar;
use crate::search::Search;

#[derive(Debug)]
pub struct Karatsuba;

/// The size of some products, as far as it decides how they are cut.
#[derive(Clone, Copy)]
struct ProductSize {
    input_bits: u64,
    constant_bits: u64,
    constants: u64,
    dsps: u32,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum CutPlace {
    Nowhere,
    /// At this bit, as with the others.
    Both(u64),
    Constants(u64),
    Input(u64),
}

/// A way to cut, with a guess at its bit-adds, and the searches that it comes to.
#[derive(Clone, Copy)]
struct CutPlan {
    cut: CutPlace,
    bit_adds: f64,
    searches: u64,
}

impl ProductSize {
    /// No narrower product gains by a cut.
    const LEAST_BITS: u64 = 128;
    const LEAST_BITS_WITH_DSPS: u64 = 64;

    fn of(input_bits: u64, constants: &[BigInt], dsps: u32) -> Self {
        let constant_bits = constants.iter().map(BigInt::bits).max().unwrap_or(0);
        Self { input_bits, constant_bits, constants: constants.len() as u64, dsps }
    }

    /// The cheapest by a model of the search, which is fitted to random constants of 64 to 2,560 bits.
    fn plan(self, request: &Request) -> CutPlan {
        let Self { input_bits, constant_bits, constants, dsps } = self;
        let total = constants * constant_bits;
        let bit_adds = dsp::bit_adds_of(input_bits, total) * dsp::share_left(input_bits, total, dsps, request);
        let whole = CutPlan { cut: CutPlace::Nowhere, bit_adds, searches: 1 };
        if input_bits.min(constant_bits) < if dsps > 0 { Self::LEAST_BITS_WITH_DSPS } else { Self::LEAST_BITS } {
            return whole;
        }
        let half = input_bits.max(constant_bits).div_ceil(2);
        // With the pieces, how many of those there are, and the adder bits that join them.
        let (cut, piece, pieces, joining) = match () {
            () if 2 * constant_bits > 3 * input_bits => (
                CutPlace::Constants(half),
                Self { constant_bits: half, constants: 2 * constants, ..self },
                1,
                constants * (input_bits + half),
            ),
            () if 2 * input_bits > 3 * constant_bits => (
                CutPlace::Input(half),
                Self { input_bits: half, dsps: dsps / 2, ..self },
                2,
                constants * (constant_bits + half),
            ),
            () => (
                CutPlace::Both(half),
                Self { input_bits: half, constant_bits: half, constants, dsps: dsps / 3 },
                3,
                half + constants * 7 * half,
            ),
        };
        let inner = piece.plan(request);
        let bit_adds = pieces as f64 * inner.bit_adds + joining as f64;
        if bit_adds < whole.bit_adds { CutPlan { cut, bit_adds, searches: pieces * inner.searches } } else { whole }
    }
}

fn plan_of(request: &Request) -> Result<CutPlan> {
    let (input, constants) = request.spec.scalar()?;
    Ok(ProductSize::of(input.bits().into(), &constants, request.dsps()).plan(request))
}

/// Whether it would cut these products, which are wanted whole.
pub fn may_pay(request: &Request) -> bool {
    request.spec.output.is_whole() && plan_of(request).is_ok_and(|plan| plan.cut != CutPlace::Nowhere)
}

impl Generator for Karatsuba {
    fn survey(&self, request: &Request) -> Result<Survey> {
        let plan = plan_of(request)?;
        if !request.spec.output.is_whole() || request.style.adders.saves_carries() || request.style.table_levels > 0 {
            return Err(Error::invalid("karatsuba is for whole products, in plain or ternary adders; take search"));
        }
        if plan.cut == CutPlace::Nowhere {
            return WithDsps(Search).survey(request);
        }
        Ok(Survey {
            needs: request.clone(),
            seconds: scalar::seconds(request, 2 * SECOND * plan.searches),
            luts_per_bit: 0.1,
        })
    }

    fn generate(&self, request: &Request, budget: &Budget) -> Result<Draft> {
        let plan = plan_of(request)?;
        if plan.cut == CutPlace::Nowhere {
            return WithDsps(Search).generate(request, budget);
        }
        let solver = &ProductSolver::new(&Search, request.effort, plan.searches);
        let shape = if request.is_timed() { ProductShape::Shallow(1) } else { ProductShape::Restarted };
        let order = ProductOrder { solver, shape, whole: request, budget };
        Ok(Draft::Circuits(vec![split(&request.spec, request.dsps(), plan, order)?]))
    }
}

/// One product within a larger circuit, with up to so many blocks. It is cut where that pays.
pub fn product(spec: Spec, dsps: u32, order: &ProductOrder) -> Result<Arc<Circuit>> {
    let scalar = spec.scalar().ok().filter(|_| spec.output.is_whole() && order.whole.style.table_levels == 0);
    let plan =
        scalar.map(|(input, constants)| ProductSize::of(input.bits().into(), &constants, dsps).plan(order.whole));
    match plan.filter(|plan| plan.cut != CutPlace::Nowhere && !order.whole.style.adders.saves_carries()) {
        Some(plan) => split(&spec, dsps, plan, *order).map(Arc::new),
        None => dsp::product(spec, dsps, order),
    }
}

fn split(spec: &Spec, dsps: u32, plan: CutPlan, order: ProductOrder) -> Result<Circuit> {
    let (input, constants) = spec.scalar()?;
    let mut splitter = Splitter {
        path: Datapath::new(spec),
        order,
        // A piece that is a bit longer may be cut once more.
        portions: order.budget.reserving(0.1).split(&vec![1.0; plan.searches as usize + 1]),
    };
    let x = BoundedWord {
        bits: Bits::of_cell(0, 0..input.bits().into()),
        range: spec.range(&Form::of(0, 1)),
        name: "x".into(),
    };
    let products = splitter.products(&x, &constants, dsps)?;
    let biased = |(product, form): (BoundedWord, &Form)| {
        splitter.path.free_sum(&product, false, &BoundedWord::constant(form.bias()), "the result")
    };
    let results = Vec::from_iter(products.into_iter().zip(&spec.forms).map(biased));
    Ok(splitter.path.finish(spec, &results))
}

struct Splitter<'a> {
    path: Datapath,
    order: ProductOrder<'a>,
    portions: Portions,
}

/// The low ones, which are natural, and the high ones.
fn halves(constants: &[BigInt], place: u64) -> [Vec<BigInt>; 2] {
    let mask = (BigInt::one() << place) - 1u8;
    [
        constants.iter().map(|constant| constant & &mask).collect(),
        constants.iter().map(|constant| constant >> place).collect(),
    ]
}

impl Splitter<'_> {
    fn products(&mut self, word: &BoundedWord, constants: &[BigInt], dsps: u32) -> Result<Vec<BoundedWord>> {
        let (place, lower, upper) = match ProductSize::of(word.width(), constants, dsps).plan(self.order.whole).cut {
            CutPlace::Nowhere => return self.searched(word, constants, dsps),
            CutPlace::Both(place) => return self.by_three(word, constants, place, dsps),
            CutPlace::Input(place) => {
                let lower = self.products(&word.low(place), constants, dsps.div_ceil(2))?;
                (place, lower, self.products(&word.high(place), constants, dsps / 2)?)
            }
            CutPlace::Constants(place) => {
                let mut lower = self.products(word, &halves(constants, place).concat(), dsps)?;
                let upper = lower.split_off(constants.len());
                (place, lower, upper)
            }
        };
        let joined = |((low, high), constant): ((BoundedWord, BoundedWord), _)| {
            self.path.sum(&low, false, &high.shifted(place), word.range.times(constant), "a product")
        };
        Ok(lower.into_iter().zip(upper).zip(constants).map(joined).collect())
    }

    fn by_three(
        &mut self,
        word: &BoundedWord,
        constants: &[BigInt],
        place: u64,
        dsps: u32,
    ) -> Result<Vec<BoundedWord>> {
        let ([low, high], [lower, upper]) = ([word.low(place), word.high(place)], halves(constants, place));
        let difference = self.path.free_sum(&low, true, &high, "d");
        // A sign is left to the sum, where it costs nothing.
        let gaps = Vec::from_iter(upper.iter().zip(&lower).map(|(upper, lower)| (upper - lower).abs()));
        let (lows, highs) = (self.products(&low, &lower, (dsps + 1) / 3)?, self.products(&high, &upper, dsps / 3)?);
        let crossed = self.products(&difference, &gaps, dsps.div_ceil(3))?;
        let mut products = Vec::new();
        for (number, constant) in constants.iter().enumerate() {
            let (own_low, own_high) = (&lows[number], &highs[number]);
            let both = self.path.free_sum(own_low, false, own_high, "both halves");
            let range: Interval = high.range.times(&lower[number]) + low.range.times(&upper[number]);
            let middle = self.path.sum(&both, upper[number] < lower[number], &crossed[number], range, "the middle");
            // These two don't overlap, so this sum becomes wires.
            let ends = self.path.free_sum(own_low, false, &own_high.shifted(2 * place), "the ends");
            products.push(self.path.sum(&ends, false, &middle.shifted(place), word.range.times(constant), "a product"));
        }
        Ok(products)
    }

    fn searched(&mut self, word: &BoundedWord, constants: &[BigInt], dsps: u32) -> Result<Vec<BoundedWord>> {
        let spec = Spec::products(constants, InputFormat::holding(&word.range));
        let (input, ports) = (word.window(0..spec.inputs[0].bits().into()), Vec::from_iter(spec.ports()));
        let circuit = dsp::product(spec, dsps, &ProductOrder { budget: &self.portions.begin(), ..self.order })?;
        let outputs = self.path.include(&circuit, &[input], |field| multiple_in_words(field, word));
        let product = |number: usize| {
            BoundedWord::new(&outputs[number], ports[number].signed, word.range.times(&constants[number]), "a piece")
        };
        Ok((0..constants.len()).map(product).collect())
    }
}
