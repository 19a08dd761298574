//! Between syntax trees and the terms of a rule file.

use crate::deep;
use crate::syntax::{Form, Tree, Type};
use twinstep_core::Symbol;
use twinstep_rules::{Literal, Term};

/// The variables of a rule file. The spec file spells locations with `l`.
const LETTERS: &str = "abcdefghijkmnopqrstuvwxyz";
/// A rule file counts in unary.
const MAX_NUMERAL: u64 = 1_000;

fn word(text: &str) -> Term {
    Term::word(text)
}

/// `program | ∅`, or the limit that the program exceeds. `zero` is `0` as the file's dialect reads it.
pub fn first_state(program: &Tree, zero: &Term) -> Result<Term, String> {
    Ok(Term::seq([write(program, zero, &mut Vec::new())?, word("|"), word("∅")]))
}

/// Names become letters in order of appearance, which keeps their shadowing.
fn letter(name: Symbol, names: &mut Vec<Symbol>) -> Result<Term, String> {
    let at = names.iter().position(|known| *known == name).unwrap_or_else(|| {
        names.push(name);
        names.len() - 1
    });
    let too_many = || format!("the limit of {} variable names in a rule file", LETTERS.len());
    LETTERS.get(at..=at).map(word).ok_or_else(too_many)
}

fn write(term: &Tree, zero: &Term, names: &mut Vec<Symbol>) -> Result<Term, String> {
    let mut part = |term| deep(|| write(term, zero, names));
    Ok(match &term.form {
        Form::Unit => word("unit"),
        Form::Bool(truth) => word(&truth.to_string()),
        Form::Nat(n @ ..=MAX_NUMERAL) => {
            (0..*n).fold(zero.clone(), |n, _| Term::seq([word("succ"), n]))
        }
        Form::Nat(_) => {
            return Err(format!("the limit of {MAX_NUMERAL} on numerals in a rule file"));
        }
        Form::App(a, b) => Term::seq([part(a)?, part(b)?]),
        Form::Seq(a, b) => Term::seq([part(a)?, word(";"), part(b)?]),
        Form::Assign(a, b) => Term::seq([part(a)?, word(":="), part(b)?]),
        Form::If(a, b, c) => {
            Term::seq([word("if"), part(a)?, word("then"), part(b)?, word("else"), part(c)?])
        }
        Form::Ref(a) => Term::seq([word("ref"), part(a)?]),
        Form::Deref(a) => Term::seq([word("!"), part(a)?]),
        Form::Succ(a) => Term::seq([word("succ"), part(a)?]),
        Form::Pred(a) => Term::seq([word("pred"), part(a)?]),
        Form::IsZero(a) => Term::seq([word("iszero"), part(a)?]),
        Form::Var(name) => letter(*name, names)?,
        Form::Abs(name, ty, body) => {
            let (name, body) = (letter(*name, names)?, deep(|| write(body, zero, names))?);
            Term::seq([word("λ"), name, word(":"), write_type(ty), word("."), body])
        }
        Form::Loc(_) | Form::Inert(_) => unreachable!("programs hold no run-time form"),
    })
}

fn write_type(ty: &Type) -> Term {
    deep(|| match ty {
        Type::Ref(content) => Term::seq([word("Ref"), write_type(content)]),
        Type::Fun(parts) => Term::seq([write_type(&parts.0), word("→"), write_type(&parts.1)]),
        base => word(&base.to_string()),
    })
}

/// The term and the store of `t | μ`, or else the part that means nothing.
pub fn read_state(state: &Term) -> Result<(Tree, Vec<Tree>), &Term> {
    let (term, mut store) = match state.items() {
        [term, bar, store] if bar.as_word() == Some("|") => (term, store),
        _ => return Err(state),
    };
    let mut cells = Vec::new();
    // A store is a built-in map, or else a chain of entries that ends in one, the empty one.
    while store.entries().is_none() {
        let [older, _, location, _, value] = store.items() else { return Err(store) };
        cells.push((location, value));
        store = older;
    }
    let cells = store.entries().into_iter().flatten().chain(cells.into_iter().rev());
    let (locations, values): (Vec<_>, Vec<_>) = cells.unzip();
    let values = values.into_iter().map(|value| read(value, &locations));
    Ok((read(term, &locations)?, values.collect::<Result<_, _>>()?))
}

/// A location is whatever the store has as a key.
fn read<'a>(term: &'a Term, locations: &[&Term]) -> Result<Tree, &'a Term> {
    let part = |term| deep(|| read(term, locations));
    let is = |term: &Term, text| term.as_word() == Some(text);
    let form = match (term.as_word(), term.items()) {
        _ if let Some(at) = locations.iter().position(|key| *key == term) => Form::Loc(at),
        (Some("unit"), _) => Form::Unit,
        (Some("true"), _) => Form::Bool(true),
        (Some("false"), _) => Form::Bool(false),
        (Some("0"), _) => Form::Nat(0),
        _ if matches!(term, Term::Literal(Literal::Int(0))) => Form::Nat(0),
        (Some(name), _) if name.len() == 1 => Form::Var(Symbol::new(name)),
        (_, [first, operand]) => match first.as_word() {
            Some("ref") => Form::Ref(part(operand)?),
            Some("!") => Form::Deref(part(operand)?),
            Some("succ") => Form::Succ(part(operand)?),
            Some("pred") => Form::Pred(part(operand)?),
            Some("iszero") => Form::IsZero(part(operand)?),
            _ => Form::App(part(first)?, part(operand)?),
        },
        (_, [a, sign, b]) if is(sign, ";") => Form::Seq(part(a)?, part(b)?),
        (_, [a, sign, b]) if is(sign, ":=") => Form::Assign(part(a)?, part(b)?),
        (_, [first, a, _, b, _, c]) if is(first, "if") => Form::If(part(a)?, part(b)?, part(c)?),
        (_, [first, Term::Word(name), _, ty, _, body]) if is(first, "λ") => {
            Form::Abs(Symbol::new(name), read_type(ty)?, part(body)?)
        }
        _ => return Err(term),
    };
    Ok(form.at(0))
}

fn read_type(ty: &Term) -> Result<Type, &Term> {
    deep(|| match (ty.as_word(), ty.items()) {
        (Some("Unit"), _) => Ok(Type::Unit),
        (Some("Bool"), _) => Ok(Type::Bool),
        (Some("Nat"), _) => Ok(Type::Nat),
        (_, [name, content]) if name.as_word() == Some("Ref") => {
            read_type(content).map(Type::reference)
        }
        (_, [from, arrow, to]) if arrow.as_word() == Some("→") => {
            Ok(Type::function(read_type(from)?, read_type(to)?))
        }
        _ => Err(ty),
    })
}
