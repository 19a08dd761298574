//! Terms to text.

use super::{Form, Spelling, Term, Type};
use crate::deep;
use std::fmt::{self, Write};

/// A term of more nodes is broken over lines.
const ONE_LINE: u32 = 16;
const MAX_INDENT: usize = 20;

/// How tightly a construct binds.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Level {
    Sequence,
    Statement,
    Application,
    Prefix,
    Atom,
}

impl fmt::Display for Type {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        deep(|| match self {
            Self::Unit => f.write_str("Unit"),
            Self::Bool => f.write_str("Bool"),
            Self::Nat => f.write_str("Nat"),
            Self::Ref(content) => match **content {
                Self::Ref(_) | Self::Fun(_) => write!(f, "Ref ({content})"),
                _ => write!(f, "Ref {content}"),
            },
            Self::Fun(parts) => match &**parts {
                (parameter @ Self::Fun(_), result) => write!(f, "({parameter}) → {result}"),
                (parameter, result) => write!(f, "{parameter} → {result}"),
            },
        })
    }
}

pub fn print(term: &Term) -> String {
    let spelling = term.spelling;
    let mut printer = Printer { text: spelling.heading().to_owned(), indent: 0, spelling };
    printer.term(term, Level::Sequence);
    let text = printer.text + "\n";
    match spelling {
        Spelling::Usual => text,
        Spelling::Ascii => text.replace('λ', "\\").replace('→', "->"),
        Spelling::Worded => text.replace('λ', "lambda ").replace(":=", "≔"),
    }
}

struct Printer {
    text: String,
    indent: usize,
    spelling: Spelling,
}

impl Printer {
    fn word(&mut self, word: impl fmt::Display) -> &mut Self {
        // Writing to a string cannot fail.
        let _ = write!(self.text, "{word}");
        self
    }

    /// A space inside `whole`, or a new line if it is large.
    fn gap(&mut self, whole: &Term) -> &mut Self {
        if whole.size <= ONE_LINE {
            return self.word(' ');
        }
        let indent = "  ".repeat(self.indent.min(MAX_INDENT));
        self.word('\n').word(indent)
    }

    fn term(&mut self, term: &Term, wanted: Level) -> &mut Self {
        let level = match term.form {
            Form::Seq(..) | Form::Abs(..) | Form::Inert(_) => Level::Sequence,
            Form::If(..) | Form::Assign(..) => Level::Statement,
            Form::App(..) | Form::Ref(_) | Form::Succ(_) | Form::Pred(_) | Form::IsZero(_) => {
                Level::Application
            }
            Form::Deref(_) => Level::Prefix,
            _ => Level::Atom,
        };
        if level >= wanted {
            return deep(|| self.bare(term, wanted == Level::Sequence));
        }
        self.word('(').indent += 1;
        deep(|| self.bare(term, true)).indent -= 1;
        self.word(')')
    }

    /// An operand, which `is_last` if nothing follows that it could swallow.
    fn operand(&mut self, term: &Term, usual: Level, is_last: bool) -> &mut Self {
        match term.form {
            _ if self.spelling == Spelling::Usual => self.term(term, usual),
            Form::App(..) | Form::Seq(..) | Form::Assign(..) => self.term(term, usual),
            Form::Abs(..) | Form::If(..) if !is_last => self.term(term, usual),
            _ => deep(|| self.bare(term, is_last)),
        }
    }

    fn bare(&mut self, term: &Term, is_last: bool) -> &mut Self {
        use Level::*;
        let (enclosed, assigned) = match self.spelling {
            Spelling::Usual => (Application, Application),
            _ => (Sequence, Statement),
        };
        match &term.form {
            Form::Var(name) => self.word(name),
            Form::Unit => self.word("unit"),
            Form::Bool(truth) => self.word(truth),
            Form::Nat(n) => self.word(n),
            Form::Loc(location) => self.word(format_args!("<loc {location}>")),
            Form::Inert(body) => self.word("[…] ").term(body, Atom),
            Form::Abs(name, ty, body) => {
                self.word(format_args!("λ{name}:{ty}.")).gap(body).term(body, Sequence)
            }
            Form::App(function, argument) => {
                let level = if matches!(function.form, Form::App(..)) { Application } else { Atom };
                self.term(function, level).gap(function).operand(argument, Atom, is_last)
            }
            Form::Seq(first, rest) => {
                self.term(first, Statement).word(';').gap(term).term(rest, Sequence)
            }
            Form::Assign(target, value) => {
                self.term(target, Application).word(" := ").term(value, assigned)
            }
            Form::If(condition, yes, no) => {
                self.word("if ").term(condition, enclosed).gap(term);
                self.word("then ").term(yes, enclosed).gap(term);
                self.word("else ").term(no, Statement)
            }
            Form::Deref(operand) => self.word('!').operand(operand, Prefix, is_last),
            Form::Ref(operand) => self.word("ref ").operand(operand, Atom, is_last),
            Form::Succ(operand) => self.word("succ ").operand(operand, Atom, is_last),
            Form::Pred(operand) => self.word("pred ").operand(operand, Atom, is_last),
            Form::IsZero(operand) => self.word("iszero ").operand(operand, Atom, is_last),
        }
    }
}
