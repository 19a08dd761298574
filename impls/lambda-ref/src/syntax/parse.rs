//! Tokens to a closed term.

use super::lex::{Token, tokens};
use super::{Form, Spelling, Tree, Type};
use crate::deep;
use twinstep_core::{Rejection, Symbol};

/// The greatest height of a term or a type.
const MAX_HEIGHT: u32 = 1_000;
/// The parser's own depth, which parentheses add to. Any term of legal height prints within it.
const MAX_NESTING: u32 = 8 * MAX_HEIGHT;
const MAX_NUMERAL: u64 = 1_000_000_000_000;
const KEYWORDS: [&str; 10] =
    ["unit", "true", "false", "if", "then", "else", "ref", "succ", "pred", "iszero"];

type Parsed<T> = Result<T, Rejection>;

pub fn parse(text: &str) -> Parsed<Tree> {
    let mut parser = Parser { tokens: tokens(text)?, at: 0, scope: Vec::new(), nesting: 0 };
    let term = parser.sequence()?.spelt(Spelling::of(text));
    if parser.peek().text.is_empty() { Ok(term) } else { parser.expected("the end of the program") }
}

struct Parser<'a> {
    tokens: Vec<Token<'a>>,
    at: usize,
    scope: Vec<&'a str>,
    nesting: u32,
}

fn is_variable(text: &str) -> bool {
    text.starts_with(|c: char| c.is_ascii_lowercase() || c == '_') && !KEYWORDS.contains(&text)
}

fn too_deep(token: Token<'_>) -> Rejection {
    token.reject("syntax", format!("terms and types may nest at most {MAX_HEIGHT} deep"))
}

/// Makes the term that begins with `first`.
fn build(form: Form, first: Token<'_>) -> Parsed<Tree> {
    let term = form.at(first.line);
    match term.form {
        _ if term.height > MAX_HEIGHT => Err(too_deep(first)),
        Form::Nat(n) if n > MAX_NUMERAL => {
            Err(first.reject("syntax", format!("a numeral may be at most {MAX_NUMERAL}")))
        }
        _ => Ok(term),
    }
}

impl<'a> Parser<'a> {
    fn peek(&self) -> Token<'a> {
        self.tokens[self.at]
    }

    fn eat(&mut self, text: &str) -> bool {
        let is_next = self.peek().text == text;
        self.at += usize::from(is_next);
        is_next
    }

    fn expected<T>(&self, what: &str) -> Parsed<T> {
        let found = match self.peek().text {
            "" => "the end of the text".to_owned(),
            text => format!("`{text}`"),
        };
        Err(self.peek().reject("syntax", format!("expected {what}, found {found}")))
    }

    fn require(&mut self, text: &str) -> Parsed<()> {
        if self.eat(text) { Ok(()) } else { self.expected(&format!("`{text}`")) }
    }

    fn nested<T>(&mut self, part: fn(&mut Self) -> Parsed<T>) -> Parsed<T> {
        if self.nesting == MAX_NESTING {
            return Err(too_deep(self.peek()));
        }
        self.nesting += 1;
        let parsed = deep(|| part(self));
        self.nesting -= 1;
        parsed
    }

    fn sequence(&mut self) -> Parsed<Tree> {
        let mut earlier = Vec::new();
        loop {
            let first = self.peek();
            if earlier.len() == MAX_HEIGHT as usize {
                let message = format!(
                    "terms may nest at most {MAX_HEIGHT} deep, and each `;` is a level; group a long sequence in parentheses"
                );
                return Err(first.reject("syntax", message));
            }
            let term = self.term()?;
            if !self.eat(";") {
                let join = |rest, (left, first)| build(Form::Seq(left, rest), first);
                return earlier.into_iter().rev().try_fold(term, join);
            }
            earlier.push((term, first));
        }
    }

    fn term(&mut self) -> Parsed<Tree> {
        let first = self.peek();
        if self.eat("\\") {
            return build(self.abstraction()?, first);
        }
        if self.eat("if") {
            let condition = self.nested(Self::sequence)?;
            self.require("then")?;
            let yes = self.nested(Self::sequence)?;
            self.require("else")?;
            return build(Form::If(condition, yes, self.nested(Self::term)?), first);
        }
        let left = self.application()?;
        if !self.eat(":=") {
            return Ok(left);
        }
        build(Form::Assign(left, self.nested(Self::term)?), first)
    }

    fn abstraction(&mut self) -> Parsed<Form> {
        let name = self.peek().text;
        if !is_variable(name) {
            return self.expected("a variable");
        }
        self.at += 1;
        self.require(":")?;
        let (annotation, _) = self.arrow_type()?;
        self.require(".")?;
        self.scope.push(name);
        let body = self.nested(Self::sequence)?;
        self.scope.pop();
        Ok(Form::Abs(Symbol::new(name), annotation, body))
    }

    fn application(&mut self) -> Parsed<Tree> {
        let first = self.peek();
        let mut function = self.operand()?;
        while !["", ")", ";", ":=", "then", "else"].contains(&self.peek().text) {
            function = build(Form::App(function, self.operand()?), first)?;
        }
        Ok(function)
    }

    fn operand(&mut self) -> Parsed<Tree> {
        let first = self.peek();
        let prefix = match first.text {
            "ref" => Form::Ref,
            "!" => Form::Deref,
            "succ" => Form::Succ,
            "pred" => Form::Pred,
            "iszero" => Form::IsZero,
            "\\" | "if" => return self.nested(Self::term),
            _ => return self.atom(),
        };
        self.at += 1;
        build(prefix(self.nested(Self::operand)?), first)
    }

    fn atom(&mut self) -> Parsed<Tree> {
        let first = self.peek();
        if self.eat("(") {
            let inner = self.nested(Self::sequence)?;
            return self.require(")").map(|()| inner);
        }
        let form = match first.text {
            "unit" => Form::Unit,
            "true" => Form::Bool(true),
            "false" => Form::Bool(false),
            name if self.scope.contains(&name) => Form::Var(Symbol::new(name)),
            name if is_variable(name) => {
                return Err(first.reject("unbound", format!("no λ binds `{name}`")));
            }
            digits if !digits.is_empty() && digits.bytes().all(|b| b.is_ascii_digit()) => {
                Form::Nat(digits.parse().unwrap_or(u64::MAX))
            }
            _ => return self.expected("a term"),
        };
        self.at += 1;
        build(form, first)
    }

    /// A type and its height.
    fn arrow_type(&mut self) -> Parsed<(Type, u32)> {
        let (parameter, left) = self.simple_type()?;
        if !self.eat("->") {
            return Ok((parameter, left));
        }
        let (result, right) = self.nested(Self::arrow_type)?;
        self.above(left.max(right), Type::function(parameter, result))
    }

    fn above(&self, height: u32, ty: Type) -> Parsed<(Type, u32)> {
        if height < MAX_HEIGHT { Ok((ty, height + 1)) } else { Err(too_deep(self.peek())) }
    }

    fn simple_type(&mut self) -> Parsed<(Type, u32)> {
        if self.eat("Ref") {
            let (content, height) = self.nested(Self::simple_type)?;
            return self.above(height, Type::reference(content));
        }
        if self.eat("(") {
            let inner = self.nested(Self::arrow_type)?;
            return self.require(")").map(|()| inner);
        }
        let base = match self.peek().text {
            "Unit" => Type::Unit,
            "Bool" => Type::Bool,
            "Nat" => Type::Nat,
            _ => return self.expected("a type (Unit, Bool, Nat, Ref T or T -> T)"),
        };
        self.at += 1;
        Ok((base, 1))
    }
}
