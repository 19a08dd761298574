//! Shrinking moves that take much out of a large program at once.
//!
//! Whatever is large in a term lies along its spine: the path that always takes the largest
//! subterm. Each move makes the same number of offers for any program, since the harness goes on
//! from the same offer after a success.

use super::shrink::least;
use crate::check::{Context, type_of};
use crate::deep;
use crate::syntax::{Form, Tree, Type};
use std::ops::Range;
use std::sync::Arc;
use twinstep_core::Symbol;

const WIDTHS: [usize; 10] = [512, 256, 128, 64, 32, 16, 8, 4, 2, 1];
/// At how many places each width is tried.
const PLACES: usize = 4;
/// A shorter row of one construct is left to the ordinary moves.
const LONG: usize = 4;

/// Takes a way to make alternatives, of which the first that is well typed will do.
pub type Offer<'a> = &'a mut dyn FnMut(&mut dyn Iterator<Item = Tree>);

pub fn prune(program: &Tree, offer: Offer<'_>) {
    let spine: Vec<_> = std::iter::successors(Some(program), |term| largest(term)).collect();
    let curried = curried(&spine);
    for width in WIDTHS {
        offer(&mut std::iter::once_with(|| shorten(program, width)));
        for place in 0..PLACES {
            let start = |length: usize| Some(length.checked_sub(width)? * place / (PLACES - 1));
            let parameters = curried.into_iter().filter_map(|(first, count)| {
                let start = start(count)?;
                let binders = first + start..first + start + width;
                Some([binders, first - start - width..first - start])
            });
            offer(&mut parameters.map(|cuts| cut(program, Some(0), &cuts, &mut Vec::new())));
            // A binding or a context is up to three nodes long, and goes whole or not at all.
            let near = start(spine.len().saturating_sub(3)).into_iter().flat_map(|start| {
                (0..9).map(move |shift| start + shift % 3..start + shift % 3 + width + shift / 3)
            });
            offer(&mut near.map(|gap| cut(program, Some(0), &[gap], &mut Vec::new())));
        }
    }
    for parts in [1, 2, 4, 8] {
        for part in 0..parts {
            let depths = spine.len() * part / parts..spine.len() * (part + 1) / parts;
            offer(&mut std::iter::once_with(|| strip(program, 0, &depths, &mut Vec::new())));
        }
    }
}

fn largest(term: &Tree) -> Option<&Tree> {
    term.form.children().max_by_key(|child| child.size)
}

/// Where on the spine a function of many parameters starts, and how many arguments it is given.
fn curried(spine: &[&Tree]) -> Option<(usize, usize)> {
    let counts =
        (1..spine.len()).filter(|at| matches!(spine[at - 1].form, Form::App(..))).map(|at| {
            let binders = spine[at..].iter().take_while(|term| matches!(term.form, Form::Abs(..)));
            let calls =
                spine[..at].iter().rev().take_while(|term| matches!(term.form, Form::App(..)));
            (at, binders.zip(calls).count())
        });
    counts.max_by_key(|(_, count)| *count).filter(|(_, count)| *count >= LONG)
}

/// Leaves out the spine's nodes at some depths. A variable that loses its λ becomes a constant.
fn cut(
    term: &Tree,
    depth: Option<usize>,
    gaps: &[Range<usize>],
    lost: &mut Vec<(Symbol, Option<Type>)>,
) -> Tree {
    let is_cut = depth.is_some_and(|depth| gaps.iter().any(|gap| gap.contains(&depth)));
    let (outer, below) = (lost.len(), depth.map(|depth| depth + 1));
    match &term.form {
        Form::Var(name) => {
            let ty = lost.iter().rfind(|(bound, _)| bound == name).and_then(|(_, ty)| ty.as_ref());
            return ty.map_or_else(|| term.clone(), least);
        }
        Form::Abs(name, ty, _) => lost.push((*name, is_cut.then(|| ty.clone()))),
        _ => {}
    }
    let rest = match largest(term) {
        Some(next) if is_cut => deep(|| cut(next, below, gaps, lost)),
        Some(next) => {
            term.map(|child| cut(child, below.filter(|_| Arc::ptr_eq(child, next)), gaps, lost))
        }
        None => term.clone(),
    };
    lost.truncate(outer);
    rest
}

/// Makes all that hangs off the spine at some depths as simple as its type allows.
fn strip(term: &Tree, depth: usize, depths: &Range<usize>, gamma: &mut Context) -> Tree {
    let (Some(next), outer) = (largest(term), gamma.len()) else { return term.clone() };
    if let Form::Abs(name, ty, _) = &term.form {
        gamma.push((*name, ty.clone()));
    }
    let stripped = term.map(|child| match type_of_branch(child, next, gamma) {
        Some(ty) if depths.contains(&depth) => least(&ty),
        _ if Arc::ptr_eq(child, next) => strip(child, depth + 1, depths, gamma),
        _ => child.clone(),
    });
    gamma.truncate(outer);
    if let Form::App(function, _) = &stripped.form
        && let Form::Abs(name, _, body) = &function.form
        && depths.contains(&depth)
        && !mentions(body, *name)
    {
        return Form::App(Form::Abs(*name, Type::Unit, body.clone()).at(0), least(&Type::Unit))
            .at(0);
    }
    stripped
}

fn type_of_branch(child: &Tree, on_spine: &Tree, gamma: &mut Context) -> Option<Type> {
    (!Arc::ptr_eq(child, on_spine)).then(|| type_of(gamma, child).ok())?
}

fn mentions(term: &Tree, name: Symbol) -> bool {
    match term.form {
        Form::Var(used) => used == name,
        Form::Abs(bound, ..) if bound == name => false,
        _ => deep(|| term.form.children().any(|child| mentions(child, name))),
    }
}

/// Takes the same number out of every long row of `ref`, of `!` and of `Ref`.
fn shorten(term: &Tree, by: usize) -> Tree {
    let kept = |row: usize| if row >= LONG && row > by { row - by } else { row };
    let form: fn(Tree) -> Form = match &term.form {
        Form::Ref(_) => Form::Ref,
        Form::Deref(_) => Form::Deref,
        Form::Abs(name, ty, body) => {
            let (mut row, mut content) = (0, ty);
            while let Type::Ref(inner) = content {
                (row, content) = (row + 1, inner);
            }
            let ty = (0..kept(row)).fold(content.clone(), |inner, _| Type::reference(inner));
            return Form::Abs(*name, ty, deep(|| shorten(body, by))).at(0);
        }
        _ => return term.map(|child| shorten(child, by)),
    };
    let (mut row, mut operand) = (0, term);
    while std::mem::discriminant(&operand.form) == std::mem::discriminant(&term.form)
        && let Some(inner) = largest(operand)
    {
        (row, operand) = (row + 1, inner);
    }
    (0..kept(row)).fold(deep(|| shorten(operand, by)), |inner, _| form(inner).at(0))
}
