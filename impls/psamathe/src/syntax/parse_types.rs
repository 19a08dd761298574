//! The parser of types and declarations.

use super::parse::{Parsed, Parser, arity, distinct};
use super::*;
use twinstep_core::{Rejection, Symbol};

const BUILT_IN: [&str; 6] = ["nat", "bool", "list", "map", "table", "is"];

/// The K semantics has these types, and no value of them. Each is a name for `nat` unless declared.
pub(super) const OPAQUE: [Symbol; 2] = [Symbol::short("address"), Symbol::short("string")];

pub(super) fn unbounded(at: Position) -> Rejection {
    let limits = format!("{MAX_TYPE_DEPTH} levels or {MAX_TYPE_PARTS} parts");
    at.reject("limit", format!("this type is recursive, or unfolds to more than {limits}"))
}

impl Parser<'_> {
    pub fn quantity(&mut self) -> Option<Quantity> {
        let mut words = Quantity::WORDS.into_iter().chain([("!", Quantity::One)]);
        words.find(|(word, _)| self.eat(word)).map(|(_, quantity)| quantity)
    }

    fn modifiers(&mut self) -> Modifiers {
        let mut all = Modifiers::NONE;
        while let Some((_, next)) = Modifiers::WORDS.iter().find(|(word, _)| self.eat(word)) {
            all = all.and(*next);
        }
        all
    }

    pub fn keys(&mut self) -> Parsed<Vec<Symbol>> {
        self.expect("(")?;
        self.separated(")", |parser| parser.name("a key"))
    }

    pub fn ty(&mut self) -> Parsed<Type> {
        let written = self.quantity();
        if written.is_none() && !self.infers {
            return self.expected("a quantity, since `#nopreprocess` turns inference off");
        }
        let base = self.base()?;
        let inferred = || self.declared.map(|program| program.default_quantity(&base));
        Ok(Type { quantity: written.or_else(inferred).unwrap_or(Quantity::Any), base })
    }

    pub fn base(&mut self) -> Parsed<Base> {
        let at = self.here();
        let base = self.nested(Self::unchecked_base)?;
        self.check_base(&base, at)?;
        Ok(base)
    }

    fn unchecked_base(&mut self) -> Parsed<Base> {
        let at = self.here();
        Ok(if self.eat("nat") {
            Base::Nat
        } else if self.eat("bool") {
            Base::Bool
        } else if self.eat("list") {
            Base::list(self.ty()?)
        } else if self.eat("table") {
            Base::Table(self.keys()?, self.ty()?.into())
        } else if self.eat("map") {
            let key = self.ty()?;
            self.expect("=>")?;
            Base::map(key, self.ty()?)
        } else if matches!(self.peek(), "record" | "{") {
            let keys = if self.eat("record") { self.keys()? } else { Vec::new() };
            self.expect("{")?;
            let fields = self.separated("}", |parser| parser.typed_name("a field"))?;
            distinct(at, "field", fields.iter().map(|(name, _)| *name))?;
            Base::Record(keys, fields)
        } else {
            let name = self.type_name()?;
            if self.type_parameters.iter().any(|parameter| parameter.name == name) {
                Base::Parameter(name)
            } else if self.eat_suffix_bracket() {
                Base::Named(name, self.separated("]", Self::base)?)
            } else {
                self.opaque.extend(OPAQUE.into_iter().filter(|opaque| *opaque == name));
                Base::Named(name, Vec::new())
            }
        })
    }

    pub fn check_base(&self, base: &Base, at: Position) -> Parsed<()> {
        let Some(program) = self.declared else { return Ok(()) };
        if let Base::Named(name, arguments) = base {
            let unknown = || at.reject("unknown", format!("no type is named `{name}`"));
            let wanted = program.type_named(*name).ok_or_else(unknown)?.parameters.len();
            arity(at, *name, "type arguments", wanted, arguments.len())?;
        }
        if program.is_bounded(base) { Ok(()) } else { Err(unbounded(at)) }
    }

    fn type_name(&mut self) -> Parsed<Symbol> {
        let word = self.peek();
        if BUILT_IN.contains(&word)
            || Quantity::WORDS.iter().any(|(other, _)| *other == word)
            || Modifiers::WORDS.iter().any(|(other, _)| *other == word)
        {
            return self.expected("the name of a type");
        }
        self.name("a type")
    }

    fn typed_name(&mut self, what: &str) -> Parsed<(Symbol, Type)> {
        let name = self.name(what)?;
        self.expect(":")?;
        Ok((name, self.ty()?))
    }

    fn bind_type_parameters(&mut self) -> Parsed<Vec<TypeParameter>> {
        let at = self.here();
        self.type_parameters.clear();
        if self.eat("[") {
            self.type_parameters = self.separated("]", |parser| {
                let name = parser.type_name()?;
                let modifiers = if parser.eat("is") { parser.modifiers() } else { Modifiers::NONE };
                Ok(TypeParameter { name, modifiers })
            })?;
        }
        let names = self.type_parameters.iter().map(|parameter| parameter.name);
        let is_declared =
            |name: &Symbol| self.declared.is_some_and(|all| all.type_named(*name).is_some());
        distinct(at, "type", names.clone().chain(names.filter(is_declared)))?;
        Ok(self.type_parameters.clone())
    }

    pub fn declaration(&mut self, program: &mut Program) -> Parsed<()> {
        let at = self.here();
        let twice = |name| Err(at.reject("duplicate", format!("`{name}` is declared twice")));
        if self.eat("type") {
            let name = self.type_name()?;
            if program.type_named(name).is_some() {
                return twice(name);
            }
            let parameters = self.bind_type_parameters()?;
            self.expect("is")?;
            let (modifiers, base) = (self.modifiers(), self.base()?);
            program.types.push(TypeDeclaration { at, name, parameters, modifiers, base });
        } else if self.eat("transformer") {
            let name = self.name("the name of a transformer")?;
            if program.transformer_named(name).is_some() {
                return twice(name);
            }
            program.transformers.push(self.transformer(at, name)?);
        } else {
            return self.expected("`type`, `transformer` or the `;` that ends the declarations");
        }
        Ok(())
    }

    fn transformer(&mut self, at: Position, name: Symbol) -> Parsed<Transformer> {
        let type_parameters = self.bind_type_parameters()?;
        self.expect("(")?;
        let parameters = self.separated(")", |parser| parser.typed_name("a parameter"))?;
        let written = self.eat("->").then(|| self.typed_name("the result")).transpose()?;
        let mut body = self.block()?;
        let result = written.unwrap_or_else(|| {
            let source = Locator { at, form: Form::Bool(true) };
            let destination = Locator { at, form: Form::Variable(SUCCESS) };
            let action = Action::Flow(Flow { source, through: None, destination });
            body.push(Statement { at, id: 0, action });
            (SUCCESS, Base::Bool.of(Quantity::One))
        });
        distinct(at, "parameter", parameters.iter().chain([&result]).map(|(name, _)| *name))?;
        let signature = Signature { at, name, type_parameters, parameters, result };
        Ok(Transformer { signature, body })
    }
}
