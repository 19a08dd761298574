//! Names for the forms of syntax. Types have none: no step depends on one, and a cause that
//! seemed to need one would be split by it.

use super::{Form, Spelling, Term};
use crate::deep;

const TERMS: [&str; 16] = [
    "variable",
    "unit",
    "Boolean",
    "zero",
    "numeral",
    "long numeral",
    "λ",
    "application",
    "sequence",
    "ref",
    "dereference",
    "assignment",
    "if",
    "succ",
    "pred",
    "iszero",
];
const SPELLINGS: [&str; 3] = ["comment", "ascii spelling", "worded spelling"];

pub fn all() -> Vec<&'static str> {
    [&TERMS[..], &SPELLINGS].concat()
}

impl Term {
    /// Appends its form and those of all within it.
    pub(crate) fn forms(&self, forms: &mut Vec<&'static str>) {
        match self.spelling {
            Spelling::Usual => {}
            Spelling::Ascii => forms.extend(["comment", "ascii spelling"]),
            Spelling::Worded => forms.extend(["comment", "worded spelling"]),
        }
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
