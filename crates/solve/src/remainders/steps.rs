//! What all methods are made of: products that are exact, cut off or near a fraction, and the last correction.

use std::sync::Arc;

use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::{One, Signed, Zero};
use shiftadd_circuit::netlist::{Bits, Circuit};
use shiftadd_circuit::{BoundedWord, Budget, Datapath, Request};
use shiftadd_spec::{Error, Form, InputFormat, Interval, OutputFormat, Result, Spec};

use super::reciprocals::{NearProduct, near_products};
use crate::digits;
use crate::karatsuba;
use crate::products::{ProductOrder, ProductShape, ProductSolver, multiple_in_words};

/// So many constants near a fraction are worth a search each, if they have no more than so many signed digits.
const NEAR_CONSTANTS: usize = 4;
const SPARSE_DIGITS: u64 = 24;

pub struct Stepper<'a> {
    pub path: &'a mut Datapath,
    pub request: &'a Request,
    pub solver: &'a ProductSolver<'a>,
    pub shape: ProductShape,
    pub budget: Budget,
    pub products: &'a mut BuiltProducts,
}

/// Those that become part of a circuit, in their order.
#[derive(Default)]
pub struct BuiltProducts {
    pub specs: Vec<Spec>,
    /// The DSP blocks of each, where an earlier build has shown what they are.
    pub shares: Vec<u32>,
}

/// `factor * word + bias`, which is not built yet.
#[derive(Clone)]
pub struct Dividend {
    pub word: BoundedWord,
    pub factor: BigInt,
    pub bias: BigInt,
}

impl Dividend {
    pub fn of(word: BoundedWord) -> Self {
        Self { word, factor: BigInt::one(), bias: BigInt::ZERO }
    }

    pub fn is_word(&self) -> bool {
        self.factor.is_one() && self.bias.is_zero()
    }

    pub fn range(&self) -> Interval {
        self.word.range.times(&self.factor) + Interval::point(self.bias.clone())
    }
}

/// The remainder that is nearest to 0.
pub fn centred(value: &BigInt, modulus: &BigInt) -> BigInt {
    let least = value.mod_floor(modulus);
    if &least * 2u8 > *modulus { least - modulus } else { least }
}

/// What a remainder may be.
pub fn remainders(modulus: &BigInt, multiples: u32) -> Interval {
    Interval::new(0, modulus * multiples - 1u8)
}

impl Stepper<'_> {
    fn solve_with(&self, spec: Spec, dsps: u32) -> Result<Arc<Circuit>> {
        // Under a time limit, a product leaves most of it to those that follow.
        let budget = &self.budget.split(&[2.0, 3.0]).begin();
        karatsuba::product(
            spec,
            dsps,
            &ProductOrder { solver: self.solver, shape: self.shape, whole: self.request, budget },
        )
    }

    /// To compare choices.
    fn solve(&self, spec: Spec) -> Result<Arc<Circuit>> {
        self.solve_with(spec, 0)
    }

    fn build(&mut self, spec: Spec) -> Result<Arc<Circuit>> {
        let dsps = self.products.shares.get(self.products.specs.len()).copied();
        self.products.specs.push(spec.clone());
        self.solve_with(spec, dsps.unwrap_or(0))
    }

    /// A sum of several inputs is built at once. `offset` is added to it.
    pub fn dividend(&mut self, form: &Form, offset: &BigInt) -> Result<Dividend> {
        let (spec, bias) = (&*self.request.spec, form.bias() + offset);
        let bits = |input: usize| Bits::of_cell(input, 0..spec.inputs[input].bits().into());
        if form.factors().len() <= 1 {
            let (input, factor) = form.factors().first().cloned().unwrap_or_default();
            let (range, name) = (spec.range(&Form::of(input, 1)), spec.job.input_name(input));
            return Ok(Dividend { word: BoundedWord { bits: bits(input), range, name }, factor, bias });
        }
        let form = form.with_bias(bias);
        let circuit = self.build(Spec {
            input_max: spec.input_max.clone(),
            ..Spec::new(spec.job, spec.inputs.clone(), vec![form.clone()])
        })?;
        let sum = self
            .path
            .include(&circuit, &Vec::from_iter((0..spec.inputs.len()).map(bits)), |_| "the sum p".into())
            .remove(0);
        Ok(Dividend::of(self.path.named(BoundedWord { bits: sum, range: spec.range(&form), name: "p".into() })))
    }

    fn spec_of(product: &Dividend, output: OutputFormat) -> Spec {
        let (range, form) = (&product.word.range, Form::of(0, product.factor.clone()).with_bias(product.bias.clone()));
        let input_max = Some(range.greatest.clone()).filter(Signed::is_positive);
        Spec { output, input_max, forms: vec![form], ..Spec::products(&[], InputFormat::holding(range)) }
    }

    /// The bits of a product that `output` keeps, as a word of this range.
    pub fn product(
        &mut self,
        product: &Dividend,
        output: OutputFormat,
        range: Interval,
        name: &str,
    ) -> Result<BoundedWord> {
        if range.is_zero() {
            return Ok(BoundedWord::default());
        }
        let (word, spec) = (&product.word, Self::spec_of(product, output));
        let (input, signed) = (word.window(0..spec.inputs[0].bits().into()), spec.port(&spec.forms[0]).signed);
        let circuit = self.build(spec)?;
        let bits = self
            .path
            .include(&circuit, &[input], |field| format!("{}, for {name}", multiple_in_words(field, word)))
            .remove(0);
        let mut result = BoundedWord::new(&bits, signed, range, name);
        output.end().into_iter().for_each(|_| result.bits = result.bits.slice(0..bits.len().min(result.bits.len())));
        Ok(result)
    }

    /// The product or its negative, whichever is cheaper, and whether it is the negative. With a `width`, modulo that.
    pub fn either_sign(&mut self, product: &Dividend, width: Option<u64>, name: &str) -> Result<(BoundedWord, bool)> {
        let (output, mut costed) = (OutputFormat::of_step(width, 0, &Interval::default()), Vec::new());
        for negates in [false, true] {
            let product =
                Dividend { factor: if negates { -&product.factor } else { product.factor.clone() }, ..product.clone() };
            costed.push((self.solve(Self::spec_of(&product, output))?.luts(&self.request.device), product, negates));
        }
        let (_, product, negates) = costed.swap_remove(usize::from(costed[1].0 < costed[0].0));
        let range = width.map_or(product.range(), |width| Interval::new(0, (BigInt::one() << width) - 1u8));
        Ok((self.product(&product, output, range, name)?, negates))
    }

    pub fn whole(&mut self, product: &Dividend) -> Result<BoundedWord> {
        if product.is_word() {
            return Ok(product.word.clone());
        }
        let word = self.product(product, OutputFormat::default(), product.range(), "p")?;
        Ok(self.path.named(word))
    }

    /// Modulo 2^`width`.
    pub fn low_product(&mut self, word: &BoundedWord, factor: &BigInt, width: u64, name: &str) -> Result<BoundedWord> {
        let product = Dividend { factor: factor.clone(), ..Dividend::of(word.clone()) };
        if product.is_word() {
            return Ok(word.low(width));
        }
        let output = OutputFormat::of_step(Some(width), 0, &Interval::default());
        self.product(&product, output, Interval::new(0, (BigInt::one() << width) - 1u8), name)
    }

    /// The floor of the dividend plus one of the `offsets`, over the divisor. With a `width`, only so many of its bits.
    pub fn estimate(
        &mut self,
        dividend: &Dividend,
        divisor: &BigInt,
        offsets: &Interval,
        width: Option<u64>,
    ) -> Result<BoundedWord> {
        let [least, greatest] = (dividend.range() + offsets.clone()).ends().map(|end| end.div_floor(divisor));
        if least == greatest || dividend.range().length().is_zero() {
            return Ok(BoundedWord::constant(&(&dividend.range().least + &offsets.greatest).div_floor(divisor)));
        }
        let (range, biased) = (Interval { least, greatest }, offsets.clone() + Interval::point(dividend.bias.clone()));
        let mut choices = near_products(&dividend.word.range, &dividend.factor, &biased, divisor);
        let is_short = choices.first().is_some_and(|it| digits::weight(&it.factor) <= SPARSE_DIGITS)
            && self.shape != ProductShape::Sketch
            && self.solver.effort >= 0.25;
        choices.truncate(if is_short && !self.budget.is_timed() { NEAR_CONSTANTS } else { 1 });
        let mut costed = Vec::new();
        for NearProduct { factor, bias, scale, room } in choices {
            let product = Dividend { word: dividend.word.clone(), factor, bias };
            let end = width.filter(|&width| width < range.width()).map(|width| scale + width);
            let output = OutputFormat::of_step(end, scale, &room);
            costed.push((self.solve(Self::spec_of(&product, output))?.luts(&self.request.device), product, output));
        }
        let best = costed.into_iter().min_by_key(|(luts, ..)| *luts);
        let (_, product, output) =
            best.ok_or_else(|| Error::failed("no constant lies near enough to the reciprocal"))?;
        let quotient = self.product(&product, output, range, "q")?;
        Ok(self.path.named(quotient))
    }

    /// Adds the modulus to a word that is negative, and no less than its negative.
    pub fn corrected(&mut self, word: &BoundedWord, modulus: &BigInt) -> BoundedWord {
        if !word.range.has_negatives() {
            return word.clone();
        }
        let addend = Datapath::either(
            [&word.sign(), &Bits::default()],
            [modulus, &BigInt::ZERO],
            "the modulus if that is negative",
        );
        let range = Interval::new(0, word.range.greatest.clone().max(modulus - 1u8));
        self.path.sum(word, false, &addend, range, "the remainder")
    }
}
