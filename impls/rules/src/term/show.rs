//! Terms as text that reads back.

use super::Term;
use super::marks::{CALL, CONS, FUNCTION, INDEX, MAP, NIL, SPLICE, STATE};
use crate::deep;
use std::fmt::{self, Formatter};

/// `{:#}` leaves out the `$` of metavariables.
impl fmt::Display for Term {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        write(self, f, false)
    }
}

fn write(term: &Term, f: &mut Formatter<'_>, is_nested: bool) -> fmt::Result {
    match term {
        Term::Meta(name, _) if name.starts_with('_') => f.write_str("_"),
        Term::Meta(name, _) if !f.alternate() => write!(f, "${name}"),
        Term::Word(text) if **text == *NIL => f.write_str("[]"),
        Term::Word(text) | Term::Meta(text, _) => f.write_str(text),
        Term::Literal(literal) => write!(f, "{literal}"),
        Term::Seq(items) => deep(|| match (items[0].as_word().unwrap_or_default(), &items[1..]) {
            (CONS | SPLICE, [_, _]) => list(term, f),
            (MAP, entries) => {
                for (at, entry) in entries.chunks_exact(2).enumerate() {
                    f.write_str(if at == 0 { "[" } else { ", " })?;
                    element(&entry[0], f)?;
                    f.write_str(" ↦ ")?;
                    element(&entry[1], f)?;
                }
                f.write_str("]")
            }
            (INDEX, [whole, key]) => {
                write(whole, f, true)?;
                f.write_str("[")?;
                write(key, f, false)?;
                f.write_str("]")
            }
            (CALL, [name, arguments @ ..]) => call(name, arguments, f),
            (FUNCTION, [name, arguments @ .., result]) => {
                call(name, arguments, f)?;
                f.write_str(" = ")?;
                write(result, f, false)
            }
            (STATE, [_, _, judgement @ ..]) if judgement.len() > 1 => {
                write(&Term::of(judgement), f, is_nested)
            }
            _ => sequence(items, f, is_nested),
        }),
    }
}

fn sequence(items: &[Term], f: &mut Formatter<'_>, is_nested: bool) -> fmt::Result {
    let (open, close) = if is_nested { ("(", ")") } else { ("", "") };
    for (at, item) in items.iter().enumerate() {
        f.write_str(if at > 0 { " " } else { open })?;
        write(item, f, true)?;
    }
    f.write_str(close)
}

/// One of several terms that commas set apart.
fn element(term: &Term, f: &mut Formatter<'_>) -> fmt::Result {
    write(term, f, term.items().iter().any(|item| matches!(item.as_word(), Some("," | "↦"))))
}

fn list(mut rest: &Term, f: &mut Formatter<'_>) -> fmt::Result {
    let mut before = "[";
    while let Some([first, others]) = rest.after(CONS).or_else(|| rest.after(SPLICE)) {
        f.write_str(before)?;
        element(first, f)?;
        (rest, before) = (others, ", ");
    }
    if rest.as_word() != Some(NIL) {
        f.write_str(before)?;
        element(rest, f)?;
    }
    f.write_str("]")
}

fn call(name: &Term, arguments: &[Term], f: &mut Formatter<'_>) -> fmt::Result {
    if let (Some(sign), [left, right]) = (name.as_word(), arguments)
        && !sign.starts_with(|c: char| c.is_ascii_alphabetic())
    {
        f.write_str("{")?;
        sequence(&[left.clone(), name.clone(), right.clone()], f, false)?;
        return f.write_str("}");
    }
    write!(f, "{name}(")?;
    for (at, argument) in arguments.iter().enumerate() {
        f.write_str(if at > 0 { ", " } else { "" })?;
        element(argument, f)?;
    }
    f.write_str(")")
}
