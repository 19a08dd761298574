//! The built-in atoms.

use num_bigint::BigInt;
use std::fmt::{self, Write};
use std::sync::Arc;

/// A number, a string or a location. Equal ones have one representation.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Literal {
    /// An integer that fits in 64 bits.
    Int(i64),
    /// Any other integer.
    Big(Arc<BigInt>),
    /// The bits of a double.
    Float(u64),
    /// A string.
    Text(Arc<str>),
    /// A location of a store.
    Location(u32),
}

impl Literal {
    pub(crate) fn integer(value: BigInt) -> Self {
        i64::try_from(&value).map_or_else(|_| Self::Big(Arc::new(value)), Self::Int)
    }

    pub(crate) fn float(value: f64) -> Self {
        Self::Float(if value.is_nan() { f64::NAN } else { value }.to_bits())
    }

    pub(crate) fn as_big(&self) -> Option<BigInt> {
        match self {
            Self::Int(small) => Some((*small).into()),
            Self::Big(big) => Some((**big).clone()),
            _ => None,
        }
    }
}

impl fmt::Display for Literal {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Int(small) => write!(f, "{small}"),
            Self::Big(big) => write!(f, "{big}"),
            Self::Float(bits) => match f64::from_bits(*bits) {
                f64::INFINITY => f.write_str("Infinity"),
                f64::NEG_INFINITY => f.write_str("-Infinity"),
                value => write!(f, "{value:?}"),
            },
            Self::Location(number) => write!(f, "@{number}"),
            Self::Text(text) => {
                f.write_char('"')?;
                for c in text.chars() {
                    match c {
                        '"' | '\\' => write!(f, "\\{c}")?,
                        '\n' => f.write_str("\\n")?,
                        '\t' => f.write_str("\\t")?,
                        c if c.is_control() => write!(f, "\\u{:04x}", c as u32)?,
                        c => f.write_char(c)?,
                    }
                }
                f.write_char('"')
            }
        }
    }
}
