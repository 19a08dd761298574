//! The typing rules, for source programs.

use crate::deep;
use crate::syntax::{Form, Term, Type};
use twinstep_core::{Rejection, Symbol};

/// Γ, innermost binding last.
pub type Context = Vec<(Symbol, Type)>;

fn reject(term: &Term, rule: &str, wanted: impl std::fmt::Display, found: &Type) -> Rejection {
    Rejection::new("type", term.line, 1, format!("{rule} needs {wanted} here, and finds {found}"))
}

fn expect(gamma: &mut Context, term: &Term, rule: &str, wanted: &Type) -> Result<(), Rejection> {
    let found = type_of(gamma, term)?;
    if found == *wanted { Ok(()) } else { Err(reject(term, rule, wanted, &found)) }
}

fn content_of(gamma: &mut Context, term: &Term, rule: &str) -> Result<Type, Rejection> {
    match type_of(gamma, term)? {
        Type::Ref(content) => Ok((*content).clone()),
        other => Err(reject(term, rule, "a reference", &other)),
    }
}

/// Γ ⊢ t : T.
pub fn type_of(gamma: &mut Context, term: &Term) -> Result<Type, Rejection> {
    let untyped = |why: &str| Rejection::new("type", term.line, 1, why);
    deep(|| match &term.form {
        Form::Var(x) => match gamma.iter().rfind(|(name, _)| name == x) {
            Some((_, ty)) => Ok(ty.clone()),
            None => Err(untyped("T-Var finds no binding")),
        },
        Form::Unit => Ok(Type::Unit),
        Form::Bool(_) => Ok(Type::Bool),
        Form::Nat(_) => Ok(Type::Nat),
        Form::Abs(x, parameter, body) => {
            gamma.push((*x, parameter.clone()));
            let result = type_of(gamma, body);
            gamma.pop();
            Ok(Type::function(parameter.clone(), result?))
        }
        Form::App(function, argument) => match type_of(gamma, function)? {
            Type::Fun(parts) => {
                expect(gamma, argument, "T-App", &parts.0).map(|()| parts.1.clone())
            }
            other => Err(reject(function, "T-App", "a function", &other)),
        },
        Form::Seq(first, rest) => {
            expect(gamma, first, "T-Seq", &Type::Unit)?;
            type_of(gamma, rest)
        }
        Form::Ref(content) => type_of(gamma, content).map(Type::reference),
        Form::Deref(target) => content_of(gamma, target, "T-Deref"),
        Form::Assign(target, value) => {
            let content = content_of(gamma, target, "T-Assign")?;
            expect(gamma, value, "T-Assign", &content).map(|()| Type::Unit)
        }
        Form::If(condition, yes, no) => {
            expect(gamma, condition, "T-If", &Type::Bool)?;
            let ty = type_of(gamma, yes)?;
            expect(gamma, no, "T-If", &ty).map(|()| ty)
        }
        Form::Succ(n) => expect(gamma, n, "T-Succ", &Type::Nat).map(|()| Type::Nat),
        Form::Pred(n) => expect(gamma, n, "T-Pred", &Type::Nat).map(|()| Type::Nat),
        Form::IsZero(n) => expect(gamma, n, "T-IsZero", &Type::Nat).map(|()| Type::Bool),
        Form::Loc(_) | Form::Inert(_) => Err(untyped("a program cannot hold a run-time form")),
    })
}

/// The types of a term when lookup in Γ also finds shadowed bindings, as the spec file's does.
pub fn types_as_written(gamma: &mut Context, term: &Term) -> Vec<Type> {
    /// Their number can double with each λ, and two already show the defect.
    const KEPT: usize = 16;
    if let Form::Abs(x, parameter, _) = &term.form {
        gamma.push((*x, parameter.clone()));
    }
    let parts: Vec<_> = deep(|| term.form.children().map(|c| types_as_written(gamma, c)).collect());
    let first = || parts[0].iter();
    let given =
        |needed: Type, result: Type| Vec::from_iter(parts[0].contains(&needed).then_some(result));
    let contents = || {
        first().filter_map(|ty| if let Type::Ref(content) = ty { Some(&**content) } else { None })
    };
    let mut types = match &term.form {
        Form::Var(x) => gamma.iter().filter(|(name, _)| name == x).map(|b| b.1.clone()).collect(),
        Form::Abs(_, parameter, _) => {
            gamma.pop();
            first().map(|result| Type::function(parameter.clone(), result.clone())).collect()
        }
        Form::App(..) => Vec::from_iter(first().filter_map(|ty| match ty {
            Type::Fun(function) if parts[1].contains(&function.0) => Some(function.1.clone()),
            _ => None,
        })),
        Form::Seq(..) if parts[0].contains(&Type::Unit) => parts[1].clone(),
        Form::Ref(_) => first().cloned().map(Type::reference).collect(),
        Form::Deref(_) => contents().cloned().collect(),
        Form::Assign(..) if contents().any(|ty| parts[1].contains(ty)) => vec![Type::Unit],
        Form::If(..) if parts[0].contains(&Type::Bool) => {
            parts[1].iter().filter(|ty| parts[2].contains(ty)).cloned().collect()
        }
        Form::Succ(_) | Form::Pred(_) => given(Type::Nat, Type::Nat),
        Form::IsZero(_) => given(Type::Nat, Type::Bool),
        Form::Unit | Form::Bool(_) | Form::Nat(_) => Vec::from_iter(type_of(gamma, term)),
        _ => Vec::new(),
    };
    types.dedup();
    types.truncate(KEPT);
    types
}
