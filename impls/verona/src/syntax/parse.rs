//! Tokens to a tree.

use twinstep_core::Symbol;

use super::lex::{Lexer, Token};
use super::*;

type Parsed<T> = Result<T, Rejection>;

pub fn parse(source: &str) -> Parsed<Program> {
    let mut lexer = Lexer::new(source);
    let (token, position) = lexer.next_token()?;
    Parser { lexer, token, position, revision: Revision::default() }.program()
}

struct Parser<'a> {
    lexer: Lexer<'a>,
    token: Token<'a>,
    position: Position,
    revision: Revision,
}

impl<'a> Parser<'a> {
    fn advance(&mut self) -> Parsed<()> {
        (self.token, self.position) = self.lexer.next_token()?;
        Ok(())
    }

    fn expected<T>(&self, what: &str) -> Parsed<T> {
        reject(self.position, format!("expected {what}, found {}", self.token))
    }

    fn eat(&mut self, token: Token<'_>) -> Parsed<bool> {
        let found = self.token == token;
        if found {
            self.advance()?;
        }
        Ok(found)
    }

    fn eat_mark(&mut self, mark: char) -> Parsed<bool> {
        self.eat(Token::Mark(mark))
    }

    fn mark(&mut self, mark: char) -> Parsed<()> {
        if self.eat_mark(mark)? { Ok(()) } else { self.expected(&format!("`{mark}`")) }
    }

    fn word(&mut self, what: &str) -> Parsed<&'a str> {
        let Token::Word(word) = self.token else { return self.expected(what) };
        self.advance()?;
        Ok(word)
    }

    fn name(&mut self, what: &str) -> Parsed<Symbol> {
        self.word(what).map(Symbol::new)
    }

    /// A name that `new` could not take for a literal or a region type.
    fn unreserved(&mut self, what: &str) -> Parsed<Symbol> {
        match self.token {
            Token::Word(word) if word_literal(word).is_some() || region_type(word).is_some() => {
                reject(self.position, format!("`{word}` is reserved, and cannot be {what}"))
            }
            _ => self.name(what),
        }
    }

    fn variable(&mut self) -> Parsed<Symbol> {
        if self.token == Token::Word("final") {
            return reject(self.position, "`final` is reserved, and cannot be a variable");
        }
        self.unreserved("a variable")
    }

    fn variables(&mut self) -> Parsed<Vec<Symbol>> {
        let mut variables = Vec::new();
        while matches!(self.token, Token::Word(_)) {
            variables.push(self.variable()?);
        }
        Ok(variables)
    }

    fn program(mut self) -> Parsed<Program> {
        if self.eat(Token::Word("revision"))? {
            self.revision = match self.token {
                Token::Number("2025-03-31") => Revision::March31,
                Token::Number("2025-04-08") => Revision::April08,
                _ => return self.expected("`2025-03-31` or `2025-04-08`"),
            };
            self.advance()?;
        }
        let mut program = Program { revision: self.revision, ..Program::default() };
        while self.token != Token::End {
            let position = self.position;
            if self.eat(Token::Word("type"))? {
                program.types.push(self.type_desc(position)?);
            } else if self.eat(Token::Word("func"))? {
                program.functions.push(self.function(position)?);
            } else if self.eat(Token::Word("global"))? {
                let name = self.name("the name of a global")?;
                self.mark('=')?;
                let Some(value) = self.literal()? else { return self.expected("a literal") };
                program.globals.push(Global { name, value, position });
            } else if !self.eat_mark(';')? {
                return self.expected("`type`, `global` or `func`");
            }
        }
        program.assign_ids();
        Ok(program)
    }

    fn type_name(&mut self) -> Parsed<Symbol> {
        match self.token {
            Token::Word("None") => self.name("a type"),
            Token::Word(
                word @ ("Ref" | "Cown" | "Raise" | "Throw" | "type" | "func" | "global"),
            ) => reject(
                self.position,
                format!("`{word}` is reserved, and cannot be the name of a type"),
            ),
            _ => self.unreserved("the name of a type"),
        }
    }

    fn type_desc(&mut self, position: Position) -> Parsed<TypeDesc> {
        let name = self.type_name()?;
        let mut desc = TypeDesc {
            name,
            supertypes: Vec::new(),
            fields: Vec::new(),
            methods: Vec::new(),
            position,
        };
        if self.eat_mark(':')? {
            desc.supertypes.push(self.type_name()?);
            while matches!(self.token, Token::Word(word) if !matches!(word, "type" | "func" | "global"))
            {
                desc.supertypes.push(self.type_name()?);
            }
        }
        if self.eat_mark('{')? {
            while !self.eat_mark('}')? {
                let member = self.name("a field, a method or `}`")?;
                if self.eat_mark(':')? {
                    desc.fields.push((member, self.union(0)?));
                } else if self.eat_mark('=')? {
                    desc.methods.push((member, self.name("the name of a function")?));
                } else {
                    return self.expected("`:` and a type, or `=` and a function");
                }
                self.eat_mark(',')?;
            }
        }
        Ok(desc)
    }

    fn function(&mut self, position: Position) -> Parsed<Function> {
        let name = self.name("the name of a function")?;
        self.mark('(')?;
        let mut params = Vec::new();
        while !self.eat_mark(')')? {
            let param = self.variable()?;
            self.mark(':')?;
            params.push((param, self.union(0)?));
            self.eat_mark(',')?;
        }
        if !self.eat_mark(':')? {
            return self.expected("`:` and a result type");
        }
        Ok(Function { name, params, result: self.union(0)?, body: self.block(0)?, position })
    }

    fn within_limit(&self, depth: usize, what: &str) -> Parsed<()> {
        if depth > NESTING_LIMIT {
            return reject(self.position, format!("{what} nest more than {NESTING_LIMIT} deep"));
        }
        Ok(())
    }

    fn union(&mut self, depth: usize) -> Parsed<Type> {
        let first = self.simple_type(depth)?;
        if !self.eat_mark('|')? {
            return Ok(first);
        }
        Ok(Type::Union(Box::new(first), Box::new(self.union(depth + 1)?)))
    }

    fn simple_type(&mut self, depth: usize) -> Parsed<Type> {
        self.within_limit(depth, "the parts of this type")?;
        if self.eat_mark('(')? {
            let inner = self.union(depth + 1)?;
            self.mark(')')?;
            return Ok(inner);
        }
        let wrap = match self.word("a type")? {
            "Ref" => Type::Ref,
            "Cown" => Type::Cown,
            "Raise" => Type::Raise,
            "Throw" => Type::Throw,
            name => return Ok(Type::of_id(Symbol::new(name))),
        };
        Ok(wrap(Box::new(self.simple_type(depth + 1)?)))
    }

    fn literal(&mut self) -> Parsed<Option<Primitive>> {
        let literal = match self.token {
            Token::Word(word) => word_literal(word),
            Token::Number(text) => {
                Some(number(text).or_else(|message| reject(self.position, message))?)
            }
            _ => None,
        };
        if literal.is_some() {
            self.advance()?;
        }
        Ok(literal)
    }

    fn block(&mut self, depth: usize) -> Parsed<Block> {
        self.within_limit(depth, "blocks")?;
        self.mark('{')?;
        let mut block = Vec::new();
        while !self.eat_mark('}')? {
            let position = self.position;
            block.push(Statement { id: 0, position, kind: self.statement(depth)? });
            self.eat_mark(';')?;
        }
        Ok(block)
    }

    fn statement(&mut self, depth: usize) -> Parsed<StatementKind> {
        let position = self.position;
        Ok(match self.word("a statement or `}`")? {
            "bind" => StatementKind::Bind(self.variable()?, self.expression(depth)?),
            "drop" => StatementKind::Drop(self.variable()?),
            "cond" => StatementKind::Cond(
                self.variable()?,
                self.block(depth + 1)?,
                self.block(depth + 1)?,
            ),
            "return" => StatementKind::Return(self.variable()?),
            "reraise" => StatementKind::Reraise(self.variable()?),
            "rethrow" => StatementKind::Rethrow(self.variable()?),
            word => {
                let spells = |condition: &Condition| {
                    [Revision::March31, Revision::April08]
                        .iter()
                        .any(|&revision| condition.keyword(revision) == word)
                };
                let Some(condition) = [Condition::Return, Condition::Raise, Condition::Throw]
                    .into_iter()
                    .find(spells)
                else {
                    return reject(
                        position,
                        format!("expected a statement or `}}`, found `{word}`"),
                    );
                };
                let keyword = condition.keyword(self.revision);
                if keyword != word {
                    return reject(
                        position,
                        format!("revision {} writes `{word}` as `{keyword}`", self.revision),
                    );
                }
                StatementKind::SetCondition(condition)
            }
        })
    }

    fn expression(&mut self, depth: usize) -> Parsed<Expression> {
        if self.eat(Token::Word("checkblock"))? {
            return Ok(Expression::CheckBlock);
        }
        if self.eat(Token::Word("checkfunc"))? {
            return Ok(Expression::CheckFunc);
        }
        self.mark('(')?;
        let position = self.position;
        let expression = match self.word("an operation")? {
            "global" => Expression::Global(self.name("the name of a global")?),
            "new" => self.allocation()?,
            "dup" => Expression::Dup(self.variable()?),
            "ref" => Expression::Ref { object: self.variable()?, field: self.name("a field")? },
            "load" => Expression::Load(self.variable()?),
            "store" => Expression::Store { reference: self.variable()?, value: self.variable()? },
            "typetest" => Expression::TypeTest(self.union(0)?, self.variable()?),
            "call" if self.eat_mark('.')? => Expression::CallDynamic {
                method: self.name("a method")?,
                arguments: self.variables()?,
            },
            "call" => Expression::CallStatic {
                function: self.name("a function")?,
                arguments: self.variables()?,
            },
            "merge" => Expression::Merge { into: self.variable()?, from: self.variable()? },
            "freeze" => Expression::Freeze(self.variable()?),
            "extract" => Expression::Extract(self.variable()?),
            "when" => Expression::When(Box::new(self.when(depth)?)),
            other => return reject(position, format!("unknown operation `{other}`")),
        };
        self.mark(')')?;
        Ok(expression)
    }

    fn allocation(&mut self) -> Parsed<Expression> {
        if let Some(literal) = self.literal()? {
            return Ok(Expression::NewPrimitive(literal));
        }
        let first = self.word("a literal, a type, a region type or a variable")?;
        let (place, type_id) = match (region_type(first), self.token) {
            (Some(region), _) => (Place::Region(region), self.name("a type")?),
            (None, Token::Word(_)) => (Place::Heap(Symbol::new(first)), self.name("a type")?),
            (None, _) => (Place::Stack, Symbol::new(first)),
        };
        let mut fields = Vec::new();
        while self.eat_mark('(')? {
            fields.push((self.name("a field")?, self.variable()?));
            self.mark(')')?;
        }
        Ok(Expression::New { place, type_id, fields })
    }

    fn when(&mut self, depth: usize) -> Parsed<When> {
        let result = self.union(0)?;
        let (mut read, mut write, mut capture) = (Vec::new(), Vec::new(), Vec::new());
        while self.eat_mark('(')? {
            let list = match self.token {
                Token::Word("read") => &mut read,
                Token::Word("write") => &mut write,
                Token::Word("capture") => &mut capture,
                _ => return self.expected("`read`, `write` or `capture`"),
            };
            self.advance()?;
            list.extend(self.variables()?);
            self.mark(')')?;
        }
        Ok(When { result, read, write, capture, body: self.block(depth + 1)? })
    }
}

fn region_type(word: &str) -> Option<RegionType> {
    RegionType::ALL.into_iter().find(|region| region.text() == word)
}

fn word_literal(word: &str) -> Option<Primitive> {
    match word {
        "None" => Some(Primitive::None),
        "true" => Some(Primitive::Bool(true)),
        "false" => Some(Primitive::Bool(false)),
        _ => ErrorValue::ALL.into_iter().find(|error| error.text() == word).map(Primitive::Error),
    }
}

fn number(text: &str) -> Result<Primitive, String> {
    use PrimitiveType::{F32, F64, I8, I16, I32, I64, U8, U16, U32, U64};
    let (digits, suffix) =
        text.split_at(text.find(|c: char| c.is_ascii_alphabetic()).unwrap_or(text.len()));
    let numeric = match suffix {
        "" if digits.contains('.') => Some(F64),
        "" => Some(I64),
        _ => PrimitiveType::ALL.into_iter().find(|primitive| primitive.text() == suffix),
    };
    let finite = |float: f64| float.is_finite().then(|| float.to_bits());
    let bits = match numeric {
        Some(I8) => digits.parse::<i8>().ok().map(|value| i64::from(value).cast_unsigned()),
        Some(I16) => digits.parse::<i16>().ok().map(|value| i64::from(value).cast_unsigned()),
        Some(I32) => digits.parse::<i32>().ok().map(|value| i64::from(value).cast_unsigned()),
        Some(I64) => digits.parse::<i64>().ok().map(i64::cast_unsigned),
        Some(U8) => digits.parse::<u8>().ok().map(u64::from),
        Some(U16) => digits.parse::<u16>().ok().map(u64::from),
        Some(U32) => digits.parse::<u32>().ok().map(u64::from),
        Some(U64) => digits.parse::<u64>().ok(),
        Some(F32) => digits.parse::<f32>().ok().map(f64::from).and_then(finite),
        Some(F64) => digits.parse::<f64>().ok().and_then(finite),
        _ => return Err(format!("`{suffix}` in `{text}` is not a numeric type")),
    };
    let numeric = numeric.unwrap_or(I64);
    bits.map(|bits| Primitive::Number(numeric, bits))
        .ok_or_else(|| format!("`{digits}` is not a value of type {}", numeric.text()))
}
