//! A term with named variables, as the harness sees it.

use crate::deep;
use crate::observe::{self, Observer, Shown, kind};
use crate::syntax::{Form, Term, Tree};
use twinstep_core::{Ending, Snapshot, Symbol};

pub fn configuration(term: &Term, store: &[Tree], snapshot: &mut Snapshot) {
    let mut observer = Observer::new(snapshot);
    for (location, value) in store.iter().enumerate() {
        let value = show(value, None, &mut observer);
        observer.cell(location, value);
    }
    let term = show(term, None, &mut observer);
    observer.root(term);
}

/// The ending of a term to which no rule applies.
pub fn normal_form(term: &Term) -> Ending {
    match term.form {
        Form::Unit => observe::value("unit"),
        Form::Bool(truth) => observe::value(truth),
        Form::Nat(n) => observe::value(n),
        Form::Abs(..) => observe::value(observe::FUNCTION),
        Form::Loc(_) => observe::value(observe::LOCATION),
        _ => observe::stuck(),
    }
}

/// The enclosing λs, innermost first.
struct Binder<'a>(Symbol, Option<&'a Binder<'a>>);

fn show(term: &Term, binders: Option<&Binder<'_>>, out: &mut Observer<'_>) -> Shown {
    match &term.form {
        Form::Var(x) => {
            let index = std::iter::successors(binders, |b| b.1).position(|b| b.0 == *x);
            index.map_or(Shown::Name(*x), Shown::variable)
        }
        Form::Unit => Shown::UNIT,
        Form::Bool(truth) => Shown::bool(*truth),
        Form::Nat(n) => Shown::Nat(*n),
        Form::Loc(location) => Shown::location(*location),
        Form::Abs(x, ty, body) => {
            let body = deep(|| show(body, Some(&Binder(*x, binders)), out));
            out.abstraction(ty, body)
        }
        Form::App(a, b) => node(kind::APP, [a, b], binders, out),
        Form::Seq(a, b) => node(kind::SEQ, [a, b], binders, out),
        Form::Assign(a, b) => node(kind::ASSIGN, [a, b], binders, out),
        Form::If(a, b, c) => node(kind::IF, [a, b, c], binders, out),
        Form::Ref(a) => node(kind::REF, [a], binders, out),
        Form::Deref(a) => node(kind::DEREF, [a], binders, out),
        Form::Succ(a) => node(kind::SUCC, [a], binders, out),
        Form::Pred(a) => node(kind::PRED, [a], binders, out),
        Form::IsZero(a) => node(kind::ISZERO, [a], binders, out),
        Form::Inert(a) => node(kind::INERT, [a], binders, out),
    }
}

fn node<const N: usize>(
    kind: Symbol,
    subterms: [&Tree; N],
    binders: Option<&Binder<'_>>,
    out: &mut Observer<'_>,
) -> Shown {
    let subterms = deep(|| subterms.map(|subterm| show(subterm, binders, out)));
    out.node(kind, subterms)
}
