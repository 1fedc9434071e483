//! How a user names the bits of an output, and holds an input.

use std::fmt;
use std::str::FromStr;

use num_bigint::BigUint;

use shiftadd_spec::{Error, Result, excerpt};

/// A port, or a slice of it.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Selection {
    pub name: String,
    /// The left and the right index, as the port numbers its bits.
    pub range: Option<[i64; 2]>,
}

/// An input that is held at a value.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Tie {
    pub port: String,
    pub value: BigUint,
}

impl Selection {
    pub fn whole(name: String) -> Self {
        Self { name, range: None }
    }

    /// Its name once an instance is flattened.
    pub fn within(&self, instance: &str) -> Self {
        Self { name: format!("{instance}.{}", self.name), range: self.range }
    }
}

impl FromStr for Selection {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let Some((name, rest)) = text.split_once('[') else { return Ok(Self::whole(text.trim().into())) };
        let index = |text: &str| text.trim().parse::<i32>().ok().map(i64::from);
        let ends = rest.trim_end().strip_suffix(']').map(|ends| ends.split_once(':').unwrap_or((ends, ends)));
        let range = ends.and_then(|(left, right)| Some([index(left)?, index(right)?]));
        let complaint = || Error::invalid(format!("an output is PORT or PORT[HI:LO], not {}", excerpt(text)));
        Ok(Self { name: name.trim().into(), range: Some(range.ok_or_else(complaint)?) })
    }
}

impl fmt::Display for Selection {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str(&self.name)?;
        self.range.map_or(Ok(()), |[left, right]| write!(formatter, "[{left}:{right}]"))
    }
}
