//! Tokens to a tree, by recursive descent.

use twinstep_core::{Rejection, Symbol};

use super::lex::{self, Class, Token};
use super::{Former, Kind, Mode, Node, Notation, Parameter, Position, Primitive, Signature};

/// The height of the tallest tree, which later passes may recurse over.
const MAX_HEIGHT: u32 = 400;
/// Parentheses nest without adding height. This leaves room for a pair at every level.
const MAX_RECURSION: u32 = 5 * MAX_HEIGHT;
const MAX_DIGITS: usize = 100_000;

type Parsed<T = Node> = Result<T, Rejection>;

struct Parser<'a> {
    tokens: Vec<Token<'a>>,
    lexical_error: Option<Rejection>,
    next: usize,
    recursion: u32,
}

pub fn parse(text: &str) -> Parsed {
    let (tokens, lexical_error) = lex::tokens(text);
    let mut parser = Parser { tokens, lexical_error, next: 0, recursion: 0 };
    let mut definitions = Vec::new();
    while parser.peek().class != Class::End {
        definitions.push(parser.definition()?);
    }
    let program = Node::new(Position::default(), Kind::Program, definitions);
    parser.lexical_error.map_or(Ok(program), Err)
}

fn too_deep(at: Position) -> Rejection {
    let cause = format!(
        "this is nested deeper than the limit of {MAX_HEIGHT} levels \
        (each operator of a chain and each `else if` is one)"
    );
    at.reject("syntax", cause)
}

fn node(at: Position, kind: Kind, children: Vec<Node>) -> Parsed {
    let node = Node::new(at, kind, children);
    if node.height > MAX_HEIGHT { Err(too_deep(at)) } else { Ok(node) }
}

impl<'a> Parser<'a> {
    fn peek(&self) -> Token<'a> {
        self.tokens[self.next]
    }

    fn eat(&mut self, text: &str) -> bool {
        let found = self.peek().text == text;
        self.next += usize::from(found);
        found
    }

    fn expected<T>(&self, what: &str) -> Parsed<T> {
        let Token { class, text, at } = self.peek();
        Err(match (class, &self.lexical_error) {
            (Class::End, Some(error)) => error.clone(),
            (Class::End, None) => {
                at.reject("syntax", format!("expected {what}, but the file ends"))
            }
            _ => at.reject("syntax", format!("expected {what}, found `{text}`")),
        })
    }

    fn expect(&mut self, text: &str) -> Parsed<()> {
        if self.eat(text) { Ok(()) } else { self.expected(&format!("`{text}`")) }
    }

    fn name(&mut self) -> Parsed<Symbol> {
        let token = self.peek();
        if token.class != Class::Word {
            return self.expected("a name");
        }
        self.next += 1;
        Ok(Symbol::new(token.text))
    }

    fn nested(&mut self, parse: impl FnOnce(&mut Self) -> Parsed) -> Parsed {
        if self.recursion == MAX_RECURSION {
            return Err(too_deep(self.peek().at));
        }
        self.recursion += 1;
        let parsed = crate::with_stack(|| parse(self));
        self.recursion -= 1;
        parsed
    }

    /// Items up to and including `close`. There may be none, and a comma may trail.
    fn list<T>(&mut self, close: &str, item: fn(&mut Self) -> Parsed<T>) -> Parsed<Vec<T>> {
        let mut items = Vec::new();
        while self.peek().text != close {
            items.push(item(self)?);
            if !self.eat(",") {
                break;
            }
        }
        self.expect(close)?;
        Ok(items)
    }

    fn expression_before(&mut self, close: &str) -> Parsed {
        let expression = self.expression()?;
        self.expect(close)?;
        Ok(expression)
    }

    fn definition(&mut self) -> Parsed {
        let at = self.peek().at;
        if self.eat("fun") {
            let name = self.name()?;
            node(at, Kind::Function(name), vec![self.lambda(at, true)?])
        } else if self.eat("const") {
            let (parameter, value) = self.binding(Mode::Let, Self::expression)?;
            self.expect(";")?;
            node(at, Kind::Const(parameter), vec![value])
        } else if self.eat("let") {
            let (parameter, value) = self.binding(Mode::Let, Self::expression)?;
            self.expect(";")?;
            node(at, Kind::Global(parameter), vec![value])
        } else if self.eat("type") {
            let name = self.name()?;
            self.expect("=")?;
            let meaning = self.annotation()?;
            self.expect(";")?;
            node(at, Kind::Alias(name), vec![meaning])
        } else if self.eat("from") {
            let module = self.expression_before("import")?;
            node(at, Kind::Import(self.list(";", Self::name)?), vec![module])
        } else if self.eat("module") {
            let name = self.name()?;
            self.expect("exports")?;
            let (exports, mut members) = (self.list("{", Self::name)?, Vec::new());
            while !self.eat("}") {
                members.push(self.nested(Self::definition)?);
            }
            node(at, Kind::Module(name, exports), members)
        } else {
            self.expected("a definition")
        }
    }

    fn lambda(&mut self, at: Position, may_have_result: bool) -> Parsed {
        self.expect("(")?;
        let parameters = self.list(")", |parser| {
            let mode = parser.mode().unwrap_or(Mode::Let);
            parser.parameter(mode)
        })?;
        let result = (may_have_result && self.eat("->")).then(|| self.annotation()).transpose()?;
        let signature = Signature { parameters, result, returns_address: self.eat("&") };
        node(at, Kind::Lambda(Box::new(signature)), vec![self.block()?])
    }

    fn mode(&mut self) -> Option<Mode> {
        Mode::ALL.into_iter().find(|mode| self.eat(mode.keyword()))
    }

    fn parameter(&mut self, mode: Mode) -> Parsed<Parameter> {
        let name = self.name()?;
        let annotation = self.eat(":").then(|| self.annotation()).transpose()?;
        Ok(Parameter { mode, name, annotation })
    }

    fn binding(
        &mut self,
        mode: Mode,
        value: fn(&mut Self) -> Parsed,
    ) -> Parsed<(Box<Parameter>, Node)> {
        let parameter = self.parameter(mode)?;
        self.expect("=")?;
        Ok((Box::new(parameter), value(self)?))
    }

    fn annotations(&mut self, close: &str) -> Parsed<Vec<Node>> {
        let mut types = vec![self.annotation()?];
        while self.eat(",") {
            types.push(self.annotation()?);
        }
        self.expect(close)?;
        Ok(types)
    }

    fn annotation(&mut self) -> Parsed {
        self.nested(|parser| {
            let at = parser.peek().at;
            let (former, parts) = parser.type_former()?;
            let mut whole = node(at, Kind::Type(former), parts)?;
            while parser.eat("*") {
                whole = node(at, Kind::Type(Former::Pointer), vec![whole])?;
            }
            Ok(whole)
        })
    }

    fn type_former(&mut self) -> Parsed<(Former, Vec<Node>)> {
        use Former::*;
        let atoms = [("?", Unknown), ("int", Int), ("rational", Rational), ("bool", Bool)];
        if let Some((_, former)) = atoms.into_iter().find(|(text, _)| self.eat(text)) {
            Ok((former, Vec::new()))
        } else if self.eat("[") {
            let element = self.annotation()?;
            self.expect("]")?;
            Ok((Array, vec![element]))
        } else if self.eat("⟨") {
            Ok((Tuple, self.annotations("⟩")?))
        } else if self.eat("(") {
            let mut parts = self.annotations(")")?;
            self.expect("->")?;
            parts.push(self.annotation()?);
            Ok((Function, parts))
        } else if self.eat("rec") {
            let name = self.name()?;
            self.eat("in");
            Ok((Recursive(name), vec![self.annotation()?]))
        } else if self.peek().class == Class::Word {
            Ok((Named(self.name()?), Vec::new()))
        } else {
            self.expected("a type")
        }
    }

    fn block(&mut self) -> Parsed {
        let at = self.peek().at;
        self.expect("{")?;
        let mut statements: Vec<Node> = Vec::new();
        loop {
            match (statements.last().map(|last| &last.kind), self.peek().text == "}") {
                (Some(Kind::Bind(_)), true) => return self.expected("a statement after a binding"),
                (Some(Kind::Return), false) => return self.expected("`}` after `return`"),
                (_, true) => break,
                (_, false) => statements.push(self.nested(Self::statement)?),
            }
        }
        self.next += 1;
        node(at, Kind::Block, statements)
    }

    fn statement(&mut self) -> Parsed {
        let Token { text, at, .. } = self.peek();
        let kind = match text {
            "{" => return self.block(),
            "!" => Kind::Discard,
            "delete" => Kind::Delete,
            "assert" => Kind::Assert,
            "return" => Kind::Return,
            "if" => Kind::If,
            "while" => Kind::While,
            _ => return self.binding_or_assignment(),
        };
        self.next += 1;
        if !matches!(kind, Kind::If | Kind::While) {
            return node(at, kind, vec![self.expression_before(";")?]);
        }
        self.expect("(")?;
        let mut parts = vec![self.expression_before(")")?, self.block()?];
        if matches!(kind, Kind::If) && self.eat("else") {
            let is_chained = self.peek().text == "if";
            parts.push(self.nested(if is_chained { Self::statement } else { Self::block })?);
        }
        node(at, kind, parts)
    }

    fn binding_or_assignment(&mut self) -> Parsed {
        let at = self.peek().at;
        let written = self.mode();
        // Without a kind, only an annotation tells a binding from an assignment.
        let is_annotated = self.tokens.get(self.next + 1).is_some_and(|token| token.text == ":");
        let target = if let Some(mode) = written.or(is_annotated.then_some(Mode::Let)) {
            let (parameter, value) = self.binding(mode, Self::initializer)?;
            if !self.eat("in") {
                self.expect(";")?;
                return node(at, Kind::Bind(parameter), vec![value]);
            }
            node(at, Kind::BindIn(parameter), vec![value, self.expression()?])?
        } else {
            self.expression()?
        };
        if self.eat("<-") {
            let parts = vec![target, self.expression_before("of")?, self.expression_before(";")?];
            return node(at, Kind::Transfer, parts);
        }
        if !self.eat("=") {
            return self.expected("`=` or `<-` (an expression statement starts with `!`)");
        }
        let value = self.initializer()?;
        self.expect(";")?;
        node(at, Kind::Write, vec![value, target])
    }

    fn initializer(&mut self) -> Parsed {
        let at = self.peek().at;
        let first = self.expression()?;
        if self.eat("of") { node(at, Kind::Of, vec![first, self.expression()?]) } else { Ok(first) }
    }

    fn expression(&mut self) -> Parsed {
        self.nested(|parser| {
            let at = parser.peek().at;
            if let Some(mode) = parser.mode() {
                let (parameter, value) = parser.binding(mode, Self::initializer)?;
                parser.expect("in")?;
                return node(at, Kind::BindIn(parameter), vec![value, parser.expression()?]);
            }
            let first = parser.infix(2)?;
            if !parser.eat("?") {
                return Ok(first);
            }
            let parts = vec![first, parser.expression_before(":")?, parser.expression()?];
            node(at, Kind::Conditional, parts)
        })
    }

    /// Operators of level `loosest` and tighter.
    fn infix(&mut self, loosest: u8) -> Parsed {
        let at = self.peek().at;
        let mut left = if self.eat("*") {
            node(at, Kind::Dereference, vec![self.prefix()?])?
        } else if self.eat("&") {
            node(at, Kind::AddressOf, vec![self.prefix()?])?
        } else {
            self.prefix()?
        };
        loop {
            let text = self.peek().text;
            let operator = Primitive::ALL.iter().find_map(|&op| match op.notation() {
                Notation::Infix(level) if level >= loosest && op.token() == text => {
                    Some((op, level))
                }
                _ => None,
            });
            let Some((operator, level)) = operator else { return Ok(left) };
            self.next += 1;
            let right = if level == 5 { self.prefix()? } else { self.infix(level + 1)? };
            left = node(at, Kind::Primitive(operator), vec![left, right])?;
        }
    }

    fn prefix(&mut self) -> Parsed {
        let Token { text, at, .. } = self.peek();
        let kind = match text {
            "-" => Kind::Primitive(Primitive::Negate),
            "not" => Kind::Primitive(Primitive::Not),
            "wait" => Kind::Wait,
            "spawn" => Kind::Spawn,
            _ => return self.postfix(),
        };
        self.next += 1;
        let operand = if text == "spawn" { self.expression()? } else { self.nested(Self::prefix)? };
        node(at, kind, vec![operand])
    }

    fn postfix(&mut self) -> Parsed {
        let at = self.peek().at;
        let mut whole = self.atom()?;
        loop {
            whole = if self.eat("[") {
                node(at, Kind::Index, vec![whole, self.expression_before("]")?])?
            } else if self.eat(".") {
                node(at, Kind::Member(self.name()?), vec![whole])?
            } else if self.eat("(") {
                let mut parts = self.list(")", Self::initializer)?;
                parts.insert(0, whole);
                node(at, Kind::Call, parts)?
            } else {
                return Ok(whole);
            };
        }
    }

    fn atom(&mut self) -> Parsed {
        let Token { class, text, at } = self.peek();
        if class == Class::Integer {
            self.next += 1;
            let number = (text.len() <= MAX_DIGITS).then(|| text.parse().ok()).flatten();
            let too_long =
                || at.reject("syntax", format!("a literal has at most {MAX_DIGITS} digits"));
            node(at, Kind::Integer(number.ok_or_else(too_long)?), Vec::new())
        } else if self.eat("true") || self.eat("false") {
            node(at, Kind::Boolean(text == "true"), Vec::new())
        } else if self.eat("(") {
            self.expression_before(")")
        } else if self.eat("⟨") {
            node(at, Kind::Tuple, self.list("⟩", Self::initializer)?)
        } else if self.eat("[") {
            node(at, Kind::Array, vec![self.expression_before("of")?, self.expression_before("]")?])
        } else if self.eat("fun") {
            self.lambda(at, false)
        } else {
            self.primitive_or_variable()
        }
    }

    fn primitive_or_variable(&mut self) -> Parsed {
        let Token { class, text, at } = self.peek();
        if class != Class::Word {
            return self.expected("an expression");
        }
        let named = Primitive::ALL.iter().find_map(|&op| match op.notation() {
            Notation::Named(arity) if op.token() == text => Some((op, arity)),
            _ => None,
        });
        let Some((primitive, arity)) = named else {
            return node(at, Kind::Variable(self.name()?), Vec::new());
        };
        self.next += 1;
        if arity > 0 {
            self.expect("(")?;
        }
        let operands =
            (1..=arity).map(|n| self.expression_before(if n < arity { "," } else { ")" }));
        node(at, Kind::Primitive(primitive), operands.collect::<Parsed<_>>()?)
    }
}
