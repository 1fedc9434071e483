//! `--input-width`: one width for all inputs, or one for each.

use std::fmt;
use std::str::FromStr;

use serde::de::Error as _;
use serde::{Deserialize, Deserializer, Serialize, Serializer};
use shiftadd_spec::{Error, InputFormat, Result, excerpt};
use toml::Value;

/// Each width with its sign, where that is stated. There is one at least.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct InputWidths(Vec<(u32, Option<bool>)>);

impl InputWidths {
    pub fn all(bits: u32) -> Self {
        Self(vec![(bits, None)])
    }

    pub fn count(&self) -> usize {
        self.0.len()
    }

    /// `signed` holds where its own width does not say.
    pub fn of(&self, input: usize, signed: bool) -> Result<InputFormat> {
        let (bits, own) = self.0[input % self.0.len()];
        InputFormat::new(bits, own.unwrap_or(signed))
    }
}

impl FromStr for InputWidths {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let width = |text: &str| {
            let (text, signed) = (text.trim(), ['u', 's'].iter().position(|&sign| text.trim().starts_with(sign)));
            let complaint = || {
                Error::invalid(format!("an input's width is a number, or as in s8 or u12, and not {}", excerpt(text)))
            };
            Ok((text[signed.map_or(0, |_| 1)..].parse().map_err(|_| complaint())?, signed.map(|sign| sign == 1)))
        };
        text.split(',').map(width).collect::<Result<_>>().map(Self)
    }
}

impl fmt::Display for InputWidths {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        let width = |(bits, signed): &(u32, Option<bool>)| {
            format!("{}{bits}", signed.map_or("", |it| if it { "s" } else { "u" }))
        };
        formatter.write_str(&Vec::from_iter(self.0.iter().map(width)).join(","))
    }
}

impl Serialize for InputWidths {
    fn serialize<S: Serializer>(&self, serializer: S) -> std::result::Result<S::Ok, S::Error> {
        match self.0[..] {
            [(bits, None)] => serializer.serialize_u32(bits),
            _ => serializer.collect_str(self),
        }
    }
}

impl<'de> Deserialize<'de> for InputWidths {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> std::result::Result<Self, D::Error> {
        as_list(&Value::deserialize(deserializer)?).parse().map_err(D::Error::custom)
    }
}

/// A TOML value as a flag would have it.
pub fn as_list(value: &Value) -> String {
    match value {
        Value::String(text) => text.clone(),
        Value::Array(values) => Vec::from_iter(values.iter().map(as_list)).join(","),
        other => other.to_string(),
    }
}
