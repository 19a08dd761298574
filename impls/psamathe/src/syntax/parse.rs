//! The parser of statements and locators.
//!
//! Declarations may come in any order, so a text is read twice: once to learn what it declares,
//! and once more to check names and fill in quantities.

use super::lex::{Token, tokens};
use super::*;
use twinstep_core::{Rejection, Symbol};

/// How deep locators may nest, and how deep `try` may.
pub const MAX_NESTING: usize = 64;

const RESERVED: [&str; 13] = [
    "var",
    "copy",
    "demote",
    "consume",
    "true",
    "false",
    "try",
    "catch",
    "revert",
    "new",
    "record",
    "type",
    "transformer",
];

pub(super) type Parsed<T> = Result<T, Rejection>;

pub(super) struct Parser<'a> {
    tokens: &'a [Token<'a>],
    next: usize,
    /// The result of the first reading.
    pub declared: Option<&'a Program>,
    pub infers: bool,
    pub type_parameters: Vec<TypeParameter>,
    /// The built-in names of types that have been met.
    pub opaque: Vec<Symbol>,
    depth: usize,
    /// Statements have no separator, so after a destination a `[` may start the next one.
    ends_statement: bool,
}

pub fn parse(text: &str) -> Parsed<Program> {
    let tokens = tokens(text)?;
    let read = |declared| {
        let mut parser = Parser {
            tokens: &tokens,
            next: 0,
            declared,
            infers: true,
            type_parameters: Vec::new(),
            opaque: Vec::new(),
            depth: 0,
            ends_statement: false,
        };
        parser.program()
    };
    let declared = read(None)?;
    let mut program = read(Some(&declared))?;
    super::infer::literals(&mut program)?;
    program.spelling = Spelling::of(text);
    program.number();
    Ok(program)
}

fn too_deep(at: Position) -> Rejection {
    at.reject("limit", format!("this nests more than {MAX_NESTING} deep"))
}

impl<'a> Parser<'a> {
    fn ahead(&self, distance: usize) -> Token<'a> {
        self.tokens[(self.next + distance).min(self.tokens.len() - 1)]
    }

    pub fn peek(&self) -> &'a str {
        self.ahead(0).text
    }

    pub fn here(&self) -> Position {
        self.ahead(0).at
    }

    pub fn eat(&mut self, text: &str) -> bool {
        let found = self.peek() == text;
        self.next += usize::from(found);
        found
    }

    pub fn expected<T>(&self, what: &str) -> Parsed<T> {
        let found = match self.peek() {
            "" => "the end of the file".to_owned(),
            text => format!("`{text}`"),
        };
        Err(self.here().reject("syntax", format!("expected {what}, found {found}")))
    }

    pub fn expect(&mut self, text: &str) -> Parsed<()> {
        if self.eat(text) { Ok(()) } else { self.expected(&format!("`{text}`")) }
    }

    fn at_name(&self) -> bool {
        let word = self.peek();
        word.starts_with(|c: char| c.is_ascii_alphabetic() || c == '_') && !RESERVED.contains(&word)
    }

    pub fn name(&mut self, what: &str) -> Parsed<Symbol> {
        if !self.at_name() {
            return self.expected(what);
        }
        self.next += 1;
        Ok(Symbol::new(self.tokens[self.next - 1].text))
    }

    /// Items between commas, up to and including `close`.
    pub fn separated<T>(
        &mut self,
        close: &str,
        mut item: impl FnMut(&mut Self) -> Parsed<T>,
    ) -> Parsed<Vec<T>> {
        let outer = std::mem::replace(&mut self.ends_statement, false);
        let mut items = Vec::new();
        while !self.eat(close) {
            items.push(item(self)?);
            if !self.eat(",") && self.peek() != close {
                return self.expected(&format!("`,` or `{close}`"));
            }
        }
        self.ends_statement = outer;
        Ok(items)
    }

    /// Guards the parser's own stack. The stated limits are lower, and checked on the tree.
    pub fn nested<T>(&mut self, read: impl FnOnce(&mut Self) -> Parsed<T>) -> Parsed<T> {
        if self.depth > 2 * MAX_NESTING + MAX_TYPE_DEPTH as usize + 4 {
            return Err(too_deep(self.here()));
        }
        self.depth += 1;
        let result = read(self);
        self.depth -= 1;
        result
    }

    /// Takes a `[` that continues what stands before it.
    pub fn eat_suffix_bracket(&mut self) -> bool {
        let open = self.ahead(0);
        let starts_statement = self.ends_statement
            && (open.at.line != self.tokens[self.next - 1].at.line
                || matches!(self.tokens[open.after].text, "-->" | "--["));
        !starts_statement && !open.holds_semicolon && self.eat("[")
    }

    fn program(&mut self) -> Parsed<Program> {
        let mut program = Program::default();
        if self.eat("#") {
            self.expect("nopreprocess")?;
            self.infers = false;
        }
        while !self.eat(";") {
            self.declaration(&mut program)?;
        }
        self.type_parameters.clear();
        while !self.peek().is_empty() {
            program.main.push(self.statement()?);
        }
        for name in self.opaque.drain(..) {
            if program.type_named(name).is_none() {
                program.types.push(TypeDeclaration::implicit(name));
            }
        }
        Ok(program)
    }

    pub fn block(&mut self) -> Parsed<Vec<Statement>> {
        self.expect("{")?;
        let mut statements = Vec::new();
        while !self.eat("}") {
            statements.push(self.statement()?);
        }
        Ok(statements)
    }

    fn statement(&mut self) -> Parsed<Statement> {
        let at = self.here();
        let action = if self.eat("try") {
            if self.depth >= MAX_NESTING {
                return Err(too_deep(at));
            }
            let body = self.nested(Self::block)?;
            self.expect("catch")?;
            Action::Try(body, self.nested(Self::block)?)
        } else if self.eat("revert") {
            Action::Revert
        } else if [self.peek(), self.ahead(1).text] == ["only", "when"] {
            self.next += 2;
            let destination = Locator { at, form: Form::Variable(self.name("a variable")?) };
            let truth = Locator { at, form: Form::Bool(true) };
            let source =
                Locator { at, form: Form::Select(destination.clone().into(), truth.into()) };
            Action::Flow(Flow { source, through: None, destination })
        } else {
            let flow = self.flow()?;
            if flow.locators().any(|locator| locator.height() > MAX_NESTING) {
                return Err(too_deep(at));
            }
            Action::Flow(flow)
        };
        Ok(Statement { at, id: 0, action })
    }

    fn flow(&mut self) -> Parsed<Flow> {
        let at = self.here();
        let (source, through) = if self.at_call() {
            let mut call = self.call(0)?;
            let lacks = || at.reject("arity", "the last argument is the source, and there is none");
            let source = call.arguments.pop().ok_or_else(lacks)?;
            self.expect("-->")?;
            (source, Some(call))
        } else {
            let mut source = self.locator()?;
            if self.eat("--[") {
                source = self.selection(source, "]->")?;
            } else {
                self.expect("-->")?;
            }
            let through = self.at_call().then(|| self.call(1)).transpose()?;
            if through.is_some() {
                self.expect("-->")?;
            }
            (source, through)
        };
        self.ends_statement = true;
        let destination = self.locator()?;
        self.ends_statement = false;
        Ok(Flow { source, through, destination })
    }

    fn at_call(&self) -> bool {
        let open = match self.ahead(1) {
            Token { text: "[", after: after @ 1.., .. } => after,
            _ => self.next + 1,
        };
        let opens_arguments =
            |token: &Token<'_>| token.text == "(" && token.at.line == self.tokens[open - 1].at.line;
        self.peek() == "new" || self.at_name() && self.tokens.get(open).is_some_and(opens_arguments)
    }

    /// A call that leaves out its last `implied` arguments.
    fn call(&mut self, implied: usize) -> Parsed<Call> {
        let is_new = self.eat("new");
        let at = self.here();
        let name = self.name(if is_new { "a type" } else { "a transformer" })?;
        let type_arguments =
            if self.eat("[") { self.separated("]", Self::base)? } else { Vec::new() };
        self.expect("(")?;
        let arguments = self.separated(")", Self::locator)?;
        if let Some(program) = self.declared {
            let inputs = if is_new {
                self.check_base(&Base::Named(name, type_arguments.clone()), at)?;
                program.type_named(name).map_or(0, |named| named.inputs().len())
            } else {
                let unknown = || at.reject("unknown", format!("no transformer is named `{name}`"));
                let signature = &program.transformer_named(name).ok_or_else(unknown)?.signature;
                let wanted = signature.type_parameters.len();
                arity(at, name, "type arguments", wanted, type_arguments.len())?;
                signature.parameters.len()
            };
            arity(at, name, "arguments, the source included", inputs, arguments.len() + implied)?;
        }
        Ok(Call { is_new, name, type_arguments, arguments })
    }

    fn locator(&mut self) -> Parsed<Locator> {
        self.nested(|parser| {
            let mut locator = parser.primary()?;
            for _ in 0..=MAX_NESTING {
                if parser.eat(".") {
                    let field = parser.name("a field")?;
                    locator = Locator { at: locator.at, form: Form::Field(locator.into(), field) };
                } else if parser.eat_suffix_bracket() {
                    locator = parser.selection(locator, "]")?;
                } else {
                    return Ok(locator);
                }
                if locator.height() > MAX_NESTING {
                    break;
                }
            }
            Err(too_deep(locator.at))
        })
    }

    fn selection(&mut self, base: Locator, close: &str) -> Parsed<Locator> {
        let outer = std::mem::replace(&mut self.ends_statement, false);
        let at = base.at;
        let form = if self.ahead(1).text == "such" {
            let Some(quantity) = self.quantity() else { return self.expected("a quantity") };
            self.expect("such")?;
            self.expect("that")?;
            if self.peek() == "new" {
                return self.expected("a transformer");
            }
            Form::Filter(base.into(), quantity, self.call(1)?.into())
        } else {
            Form::Select(base.into(), self.locator()?.into())
        };
        self.expect(close)?;
        self.ends_statement = outer;
        Ok(Locator { at, form })
    }

    fn parenthesized(&mut self) -> Parsed<Locator> {
        let outer = std::mem::replace(&mut self.ends_statement, false);
        self.expect("(")?;
        let inner = self.locator()?;
        self.expect(")")?;
        self.ends_statement = outer;
        Ok(inner)
    }

    fn primary(&mut self) -> Parsed<Locator> {
        let Token { text, at, holds_semicolon, .. } = self.ahead(0);
        let form = if text.starts_with(|c: char| c.is_ascii_digit()) {
            let number = text.parse().ok().filter(|n| *n <= MAX_NAT);
            let Some(number) = number else { return self.expected("a number below 2^63") };
            self.next += 1;
            Form::Nat(number)
        } else if self.eat("true") || self.eat("false") {
            Form::Bool(text == "true")
        } else if self.eat("consume") {
            Form::Consume
        } else if self.eat("copy") {
            Form::Copy(self.parenthesized()?.into())
        } else if self.eat("demote") {
            Form::Demote(self.parenthesized()?.into())
        } else if self.eat("var") {
            let name = self.name("a variable")?;
            self.expect(":")?;
            Form::Declare(name, self.base()?)
        } else if self.eat("[") {
            let element = self.annotation(holds_semicolon)?;
            self.next += usize::from(holds_semicolon && self.peek() == ";");
            Form::List(element, self.separated("]", Self::locator)?)
        } else if matches!(text, "record" | "{") {
            self.record()?
        } else if text == "(" {
            return self.parenthesized();
        } else {
            Form::Variable(self.name("a locator")?)
        };
        Ok(Locator { at, form })
    }

    fn annotation(&mut self, is_written: bool) -> Parsed<Type> {
        match (is_written, self.infers) {
            (true, _) => self.ty(),
            (false, true) => Ok(Base::Omitted.of(Quantity::Any)),
            (false, false) => self.expected("a type, since `#nopreprocess` turns inference off"),
        }
    }

    fn record(&mut self) -> Parsed<Form> {
        let at = self.here();
        let keys = if self.eat("record") { self.keys()? } else { Vec::new() };
        self.expect("{")?;
        let entries = self.separated("}", |parser| {
            let name = parser.name("a field")?;
            let is_written = parser.eat(":");
            let ty = parser.annotation(is_written)?;
            parser.expect("|->")?;
            Ok(((name, ty), parser.locator()?))
        })?;
        let (fields, members): (Vec<_>, Vec<_>) = entries.into_iter().unzip();
        distinct(at, "field", fields.iter().map(|(name, _)| *name))?;
        Ok(Form::Record(keys, fields, members))
    }
}

pub(super) fn arity(
    at: Position,
    name: Symbol,
    what: &str,
    wanted: usize,
    got: usize,
) -> Parsed<()> {
    if wanted == got {
        return Ok(());
    }
    Err(at.reject("arity", format!("`{name}` takes {wanted} {what}, but is given {got}")))
}

pub(super) fn distinct(
    at: Position,
    what: &str,
    names: impl Iterator<Item = Symbol>,
) -> Parsed<()> {
    let mut seen = rustc_hash::FxHashSet::default();
    match names.into_iter().find(|name| !seen.insert(*name)) {
        Some(name) => Err(at.reject("duplicate", format!("the {what} `{name}` appears twice"))),
        None => Ok(()),
    }
}
