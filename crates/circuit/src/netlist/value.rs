//! What a cell's bits are worth, which passes reason from, and what it is called, which they don't.

use std::ops::Range;
use std::sync::Arc;

use shiftadd_spec::{Form, InputFormat, Interval};

/// Some bits of a linear form. Those below bit 0 are zeros.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct BitField {
    pub form: Arc<Form>,
    /// Where the form is of only some bits of its one input: the lowest of them, and their format.
    pub slice: Option<(u32, InputFormat)>,
    pub bits: Range<i64>,
}

impl BitField {
    pub fn new(form: Arc<Form>, first: i64, len: u64) -> Self {
        Self { form, slice: None, bits: first..first + len as i64 }
    }

    pub fn width(&self) -> u64 {
        (self.bits.end - self.bits.start) as u64
    }

    /// Those of its bits that lie in this range, counted from its lowest.
    pub fn part(&self, range: Range<u64>) -> Self {
        let [start, end] = [range.start, range.end].map(|place| self.bits.start + place.min(self.width()) as i64);
        Self { bits: start..end, ..self.clone() }
    }
}

/// A field may be shorter than its cell, and says nothing of the bits above it.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub enum Value {
    Exact(BitField),
    /// The bits of the form plus an error from this interval.
    Within(BitField, Arc<Interval>),
    #[default]
    Opaque,
}

impl Value {
    pub fn exact(&self) -> Option<&BitField> {
        if let Self::Exact(field) = self { Some(field) } else { None }
    }

    /// The field of an exact or an inexact value, and its error.
    pub fn near(&self) -> Option<(&BitField, Interval)> {
        match self {
            Self::Exact(field) => Some((field, Interval::default())),
            Self::Within(field, error) => Some((field, Interval::clone(error))),
            Self::Opaque => None,
        }
    }

    pub fn part(&self, range: Range<u64>) -> Self {
        match self {
            Self::Exact(field) => Self::Exact(field.part(range)),
            Self::Within(field, error) => Self::Within(field.part(range), error.clone()),
            Self::Opaque => Self::Opaque,
        }
    }
}

/// What a person needs to trace a cell to the graph.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Label {
    pub node: usize,
    /// The cycles since the bits were made.
    pub delay: u32,
    /// What the cell helps to make. A bit above that is a carry.
    pub toward: BitField,
    /// The output whose sum it is, ahead of the gates that break ties or clamp. The proof looks for that by its name.
    pub output: Option<usize>,
    /// What it makes, in words, where that is no multiple of the inputs.
    pub note: Option<Arc<str>>,
}
