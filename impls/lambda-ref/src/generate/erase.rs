//! A shrinking move that drops one parameter from all functions of a type, wherever they are
//! stored, passed and called.

use super::shrink::least;
use crate::check::{Context, type_of};
use crate::deep;
use crate::syntax::{Form, Tree, Type};

/// Appends the function types that annotations hold, each once.
pub fn function_types(term: &Tree, found: &mut Vec<Type>) {
    fn within(ty: &Type, found: &mut Vec<Type>) {
        match ty {
            Type::Ref(content) => deep(|| within(content, found)),
            Type::Fun(parts) if !found.contains(ty) => {
                found.push(ty.clone());
                [&parts.0, &parts.1].into_iter().for_each(|part| deep(|| within(part, found)));
            }
            _ => {}
        }
    }
    if let Form::Abs(_, ty, _) = &term.form {
        within(ty, found);
    }
    term.form.children().for_each(|child| deep(|| function_types(child, found)));
}

/// Replaces the function type `gone` by its result.
pub fn erase(program: &Tree, gone: &Type) -> Tree {
    Eraser { gone, gamma: Vec::new(), is_lost: Vec::new() }.term(program)
}

struct Eraser<'a> {
    gone: &'a Type,
    gamma: Context,
    /// For each variable of `gamma`, whether its λ goes.
    is_lost: Vec<bool>,
}

impl Eraser<'_> {
    fn ty(&self, ty: &Type) -> Type {
        deep(|| match ty {
            Type::Fun(parts) if ty == self.gone => self.ty(&parts.1),
            Type::Fun(parts) => Type::function(self.ty(&parts.0), self.ty(&parts.1)),
            Type::Ref(content) => Type::reference(self.ty(content)),
            _ => ty.clone(),
        })
    }

    fn goes(&mut self, function: &Tree) -> bool {
        type_of(&mut self.gamma, function).is_ok_and(|ty| ty == *self.gone)
    }

    fn term(&mut self, term: &Tree) -> Tree {
        deep(|| match &term.form {
            Form::Var(name) => match self.gamma.iter().rposition(|(bound, _)| bound == name) {
                Some(at) if self.is_lost[at] => least(&self.ty(&self.gamma[at].1)),
                _ => term.clone(),
            },
            Form::App(function, _) if self.goes(function) => self.term(function),
            Form::Abs(name, ty, body) => {
                let goes = self.goes(term);
                self.gamma.push((*name, ty.clone()));
                self.is_lost.push(goes);
                let body = self.term(body);
                self.gamma.pop();
                self.is_lost.pop();
                if goes { body } else { Form::Abs(*name, self.ty(ty), body).at(0) }
            }
            _ => term.map(|child| self.term(child)),
        })
    }
}
