//! The built-in sorts, such as `<integer>`.

use crate::store::{Arena, Id};
use crate::term::Literal;
use num_traits::Signed;

#[derive(Clone, Copy, PartialEq)]
pub enum Class {
    Integer,
    Natural,
    /// The integers from the first to the last, which are those of some width.
    Range(i128, i128),
    Float,
    Text,
    Location,
    /// A word that starts with a letter, and that the grammar does not use.
    Name,
    Map,
}

impl Class {
    /// Whether a word has the angle brackets of a class.
    pub fn is_meant(word: &str) -> bool {
        let name = word.strip_prefix('<').filter(|_| word.ends_with('>'));
        name.is_some_and(|name| name.starts_with(|c: char| c.is_ascii_alphanumeric()))
    }

    pub fn named(word: &str) -> Result<Self, String> {
        let name = &word[1..word.len() - 1];
        let values = |prefix| {
            let width = name.strip_prefix(prefix)?.parse().ok().filter(|w| (1..=64).contains(w))?;
            Some(2i128.pow(width))
        };
        Ok(match name {
            "integer" => Self::Integer,
            "natural" => Self::Natural,
            "float" => Self::Float,
            "string" => Self::Text,
            "location" => Self::Location,
            "name" => Self::Name,
            "map" => Self::Map,
            _ if let Some(values) = values("int") => Self::Range(-values / 2, values / 2 - 1),
            _ if let Some(values) = values("uint") => Self::Range(0, values - 1),
            _ => {
                return Err(format!(
                    "there is no {word}; choose from <integer>, <natural>, <int1> to <int64>, \
                     <uint1> to <uint64>, <float>, <string>, <location>, <name> and <map>"
                ));
            }
        })
    }

    pub fn has(self, arena: &Arena, term: Id) -> bool {
        match (self, arena.as_literal(term)) {
            (Self::Integer, Some(Literal::Int(_) | Literal::Big(_)))
            | (Self::Natural, Some(Literal::Int(0..)))
            | (Self::Float, Some(Literal::Float(_)))
            | (Self::Text, Some(Literal::Text(_)))
            | (Self::Location, Some(Literal::Location(_))) => true,
            (Self::Natural, Some(Literal::Big(big))) => big.is_positive(),
            (Self::Range(first, last), Some(Literal::Int(small))) => {
                (first..=last).contains(&(*small).into())
            }
            (Self::Range(first, last), Some(Literal::Big(big))) => {
                i128::try_from(&**big).is_ok_and(|number| (first..=last).contains(&number))
            }
            (Self::Name, _) => {
                arena.as_word(term).is_some_and(|word| word.starts_with(char::is_alphabetic))
            }
            (Self::Map, _) => arena.entries(term).is_some(),
            _ => false,
        }
    }
}
