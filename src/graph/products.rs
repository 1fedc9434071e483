//! What a module is to compute, and the ports that this takes.

use num_bigint::BigInt;
use num_traits::{One, Signed};

use super::output::OutputFormat;
use super::width::{InputFormat, width_of};
use crate::error::{Error, Result};

#[derive(Debug, Clone, Copy)]
pub struct Products<'a> {
    pub constants: &'a [BigInt],
    pub input: InputFormat,
    pub output: OutputFormat,
}

/// How a port is declared. It follows from the promise alone, so all strategies give the same ports.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct PortShape {
    pub width: u64,
    pub signed: bool,
}

impl<'a> Products<'a> {
    pub fn whole(constants: &'a [BigInt], input: InputFormat) -> Self {
        Self { constants, input, output: OutputFormat::default() }
    }

    /// Refuses a range that has no bit of any product.
    pub fn check(&self) -> Result<()> {
        let widest = self.constants.iter().map(|constant| self.input.port_width(constant)).max().unwrap_or(1);
        if self.output.low() < widest {
            return Ok(());
        }
        let bits = self.output.bits_text();
        Err(Error::invalid(format!("output-bits {bits} lies above the product, whose highest bit is {}", widest - 1)))
    }

    /// A stated range is signed where it holds every result whole, and some are negative.
    pub fn port(&self, constant: &BigInt) -> PortShape {
        let (least, greatest) = self.input.range(constant);
        let ([least, _], [_, greatest]) = (self.output.results(&least), self.output.results(&greatest));
        let needed = width_of(&least, &greatest).max(1);
        let width = self.output.end().map_or(needed, |end| end - self.output.low());
        PortShape { width, signed: least.is_negative() && width >= needed }
    }

    pub fn ports(&self) -> impl Iterator<Item = PortShape> {
        self.constants.iter().map(|constant| self.port(constant))
    }

    /// How far `built` lies from `constant`, but for what no kept bit sees.
    pub fn deviation(&self, built: &BigInt, constant: &BigInt) -> BigInt {
        let Some(end) = self.output.end() else { return built - constant };
        let half = BigInt::one() << (end - 1);
        ((built - constant + &half) & ((&half << 1u8) - 1u8)) - half
    }
}
