//! Names for the forms of syntax.

use super::{Form, Term};
use crate::deep;

impl Term {
    /// Appends its form and those of all within it.
    pub(crate) fn forms(&self, forms: &mut Vec<&'static str>) {
        forms.push(match self.form {
            Form::Var(_) => "variable",
            Form::Unit => "unit",
            Form::Bool(_) => "Boolean",
            Form::Nat(0) => "zero",
            Form::Nat(1..100) => "numeral",
            Form::Nat(_) => "long numeral",
            Form::Abs(..) => "λ",
            Form::App(..) => "application",
            Form::Seq(..) => "sequence",
            Form::Ref(_) => "ref",
            Form::Deref(_) => "dereference",
            Form::Assign(..) => "assignment",
            Form::If(..) => "if",
            Form::Succ(_) => "succ",
            Form::Pred(_) => "pred",
            Form::IsZero(_) => "iszero",
            Form::Loc(_) | Form::Inert(_) => return,
        });
        self.form.children().for_each(|child| deep(|| child.forms(forms)));
    }
}
