//! The gradual type check.

use num_traits::ToPrimitive;
use rustc_hash::FxHashMap;
use twinstep_core::{Rejection, Symbol};

use super::types::{Shape, Type, Types};
use crate::names::Names;
use crate::syntax::{Former, Kind, Node, Position, Primitive, Signature};

type Checked<T = Type> = Result<T, Rejection>;

struct Checker {
    types: Types,
    /// Variables and aliases.
    scope: Names<Type>,
}

pub fn check(program: &Node) -> Checked<()> {
    Checker { types: Types::new(), scope: Names::default() }.definitions(&program.children)
}

impl Checker {
    fn scoped<T>(&mut self, work: impl FnOnce(&mut Self) -> Checked<T>) -> Checked<T> {
        let outer = self.scope.len();
        let result = work(self);
        self.scope.truncate(outer);
        result
    }

    fn mismatch<T>(&self, at: Position, wanted: &str, found: Type) -> Checked<T> {
        Err(at.reject("type", format!("expected {wanted}, found {}", self.types.describe(found))))
    }

    fn fit(&self, at: Position, wanted: Type, found: Type) -> Checked<()> {
        if self.types.consistent(wanted, found) {
            return Ok(());
        }
        self.mismatch(at, &self.types.describe(wanted), found)
    }

    fn annotation(&mut self, annotation: Option<&Node>) -> Checked {
        let Some(Node { kind: Kind::Type(former), children, at, .. }) = annotation else {
            return Ok(Type::UNKNOWN);
        };
        if let Former::Recursive(name) = former {
            return self.scoped(|this| {
                let variable = this.types.add(Shape::Unknown);
                this.scope.push(*name, variable);
                let body = this.annotation(children.first())?;
                this.types.tie(variable, body);
                Ok(variable)
            });
        }
        let mut parts =
            children.iter().map(|part| self.annotation(Some(part))).collect::<Checked<Vec<_>>>()?;
        Ok(match former {
            Former::Unknown | Former::Recursive(_) => Type::UNKNOWN,
            Former::Int => Type::INT,
            Former::Rational => Type::RATIONAL,
            Former::Bool => Type::BOOL,
            Former::Named(name) => self
                .scope
                .get(*name)
                .copied()
                .ok_or_else(|| at.reject("type", format!("no type is named `{name}`")))?,
            Former::Pointer => self.types.add(Shape::Pointer(parts[0])),
            Former::Array => self.types.add(Shape::Array(parts[0])),
            Former::Tuple => self.types.add(Shape::Tuple(parts)),
            Former::Function => {
                let result = parts.pop().unwrap_or(Type::UNKNOWN);
                self.types.add(Shape::Function(parts, result))
            }
        })
    }

    fn parameters(&mut self, signature: &Signature) -> Checked<Vec<Type>> {
        signature.parameters.iter().map(|p| self.annotation(p.annotation.as_ref())).collect()
    }

    /// Brings the signatures into scope, and returns them.
    fn declare(&mut self, definitions: &[Node]) -> Checked<FxHashMap<Symbol, Type>> {
        let mut own = FxHashMap::default();
        for definition in definitions {
            let first = definition.children.first();
            let (name, declared) = match (&definition.kind, first.map(|first| &first.kind)) {
                (Kind::Alias(name), _) => (*name, self.annotation(first)?),
                (Kind::Global(global), _) => {
                    (global.name, self.annotation(global.annotation.as_ref())?)
                }
                (Kind::Function(name), Some(Kind::Lambda(signature))) => {
                    let parameters = self.parameters(signature)?;
                    let result = self.annotation(signature.result.as_ref())?;
                    (*name, self.types.add(Shape::Function(parameters, result)))
                }
                (Kind::Module(name, _), _) => {
                    let members = self.scoped(|this| this.declare(&definition.children))?;
                    (*name, self.types.add(Shape::Module(members)))
                }
                (Kind::Import(names), _) => {
                    let module = self.expression(&definition.children[0])?;
                    self.members(definition.at, module)?;
                    for &name in names {
                        let imported = self.member(definition.at, module, name)?;
                        self.scope.push(name, imported);
                        own.insert(name, imported);
                    }
                    continue;
                }
                _ => continue,
            };
            self.scope.push(name, declared);
            own.insert(name, declared);
        }
        Ok(own)
    }

    fn definitions(&mut self, definitions: &[Node]) -> Checked<()> {
        self.declare(definitions)?;
        definitions.iter().try_for_each(|definition| match definition.kind {
            Kind::Global(_) | Kind::Function(_) => {
                self.expression(&definition.children[0]).map(drop)
            }
            Kind::Module(..) => self.scoped(|this| this.definitions(&definition.children)),
            _ => Ok(()),
        })
    }

    /// `None` if the module's type is unknown.
    fn members(&self, at: Position, module: Type) -> Checked<Option<&FxHashMap<Symbol, Type>>> {
        match self.types.shape(module) {
            Shape::Module(members) => Ok(Some(members)),
            Shape::Unknown => Ok(None),
            _ => self.mismatch(at, "a module", module),
        }
    }

    fn member(&self, at: Position, module: Type, name: Symbol) -> Checked {
        let Some(members) = self.members(at, module)? else { return Ok(Type::UNKNOWN) };
        let undefined = || at.reject("undefined", format!("the module does not define `{name}`"));
        members.get(&name).copied().ok_or_else(undefined)
    }

    /// Returns the type of the first `return` within, if there is one.
    fn statement(&mut self, statement: &Node) -> Checked<Option<Type>> {
        let parts = &statement.children;
        match &statement.kind {
            Kind::Return => self.expression(&parts[0]).map(Some),
            Kind::Transfer => self.expression(&parts[1]).map(|_| None),
            Kind::Write => self.expression(&parts[1]).and(self.expression(&parts[0])).map(|_| None),
            Kind::Bind(bound) => {
                let found = self.expression(&parts[0])?;
                let wanted = self.annotation(bound.annotation.as_ref())?;
                self.scope.push(bound.name, wanted);
                self.fit(statement.at, wanted, found).map(|()| None)
            }
            _ if statement.is_statement() => self.scoped(|this| {
                parts.iter().try_fold(None, |first, part| Ok(first.or(this.statement(part)?)))
            }),
            _ => self.expression(statement).map(|_| None),
        }
    }

    fn lambda(&mut self, lambda: &Node, signature: &Signature) -> Checked {
        let parameters = self.parameters(signature)?;
        let declared = self.annotation(signature.result.as_ref())?;
        let returned = self.scoped(|this| {
            for (parameter, annotated) in signature.parameters.iter().zip(&parameters) {
                this.scope.push(parameter.name, *annotated);
            }
            Ok(this.statement(&lambda.children[0])?.unwrap_or(Type::VOID))
        })?;
        self.fit(lambda.at, declared, returned)?;
        Ok(self.types.add(Shape::Function(parameters, returned)))
    }

    fn expression(&mut self, expression: &Node) -> Checked {
        let (at, parts) = (expression.at, &expression.children);
        match &expression.kind {
            Kind::Lambda(signature) => self.lambda(expression, signature),
            Kind::BindIn(bound) => self.scoped(|this| {
                let found = this.expression(&parts[0])?;
                let wanted = this.annotation(bound.annotation.as_ref())?;
                this.fit(at, wanted, found)?;
                this.scope.push(bound.name, found);
                this.expression(&parts[1])
            }),
            Kind::Of => {
                let percentage = self.expression(&parts[0])?;
                self.fit(at, Type::RATIONAL, percentage)?;
                match self.types.shape(percentage) {
                    Shape::Unknown => Ok(Type::UNKNOWN),
                    _ => self.expression(&parts[1]),
                }
            }
            _ => {
                let operands = parts.iter().map(|part| self.expression(part));
                let operands = operands.collect::<Checked<_>>()?;
                self.operation(expression, operands)
            }
        }
    }

    fn operation(&mut self, expression: &Node, operands: Vec<Type>) -> Checked {
        let (at, first) = (expression.at, operands.first().copied().unwrap_or(Type::VOID));
        match (&expression.kind, self.types.shape(first)) {
            (Kind::Integer(_), _) => Ok(Type::INT),
            (Kind::Quotient(_), _) => Ok(Type::RATIONAL),
            (Kind::Boolean(_), _) => Ok(Type::BOOL),
            (Kind::Variable(name), _) => self
                .scope
                .get(*name)
                .copied()
                .ok_or_else(|| at.reject("undefined", format!("`{name}` is not defined"))),
            (Kind::Primitive(primitive), _) => self.primitive(at, *primitive, &operands),
            (Kind::Tuple, _) => Ok(self.types.add(Shape::Tuple(operands))),
            (Kind::AddressOf, _) => Ok(self.types.add(Shape::Pointer(first))),
            (Kind::Spawn, _) => Ok(self.types.add(Shape::Future(first))),
            (Kind::Member(name), _) => self.member(at, first, *name),
            (Kind::Array, Shape::Int | Shape::Unknown) => {
                Ok(self.types.add(Shape::Array(operands[1])))
            }
            (Kind::Array, _) => self.mismatch(at, "an int for the size", first),
            (Kind::Conditional, _) => {
                self.fit(at, Type::BOOL, first)?;
                self.fit(at, operands[1], operands[2]).map(|()| operands[1])
            }
            (_, Shape::Unknown) => Ok(Type::UNKNOWN),
            (Kind::Call, Shape::Function(parameters, result)) => {
                let mut pairs = parameters.iter().zip(&operands[1..]);
                pairs
                    .try_for_each(|(wanted, found)| self.fit(at, *wanted, *found))
                    .map(|()| *result)
            }
            (Kind::Index, Shape::Tuple(elements)) => {
                let element = match &expression.children[1].kind {
                    Kind::Integer(index) => index.to_usize().and_then(|index| elements.get(index)),
                    _ => None,
                };
                let cause = || format!("this tuple needs a literal index below {}", elements.len());
                element.copied().ok_or_else(|| at.reject("type", cause()))
            }
            (Kind::Index, Shape::Array(part))
            | (Kind::Dereference, Shape::Pointer(part))
            | (Kind::Wait, Shape::Future(part)) => Ok(*part),
            (Kind::Call, _) => self.mismatch(at, "a function", first),
            (Kind::Index, _) => self.mismatch(at, "a tuple or an array", first),
            (Kind::Wait, _) => self.mismatch(at, "a future", first),
            _ => self.mismatch(at, "a pointer", first),
        }
    }

    fn primitive(&mut self, at: Position, primitive: Primitive, operands: &[Type]) -> Checked {
        use Primitive::*;
        let all = |wanted: Type, result: Type| {
            operands.iter().try_for_each(|found| self.fit(at, wanted, *found)).map(|()| result)
        };
        let first = operands.first().copied().unwrap_or(Type::VOID);
        match (primitive, self.types.shape(first)) {
            (Add | Subtract | Multiply | FloorDivide | Negate, _) => all(Type::INT, Type::INT),
            (Divide, _) => all(Type::RATIONAL, Type::RATIONAL),
            (Less | LessEqual | Greater | GreaterEqual, _) => all(Type::INT, Type::BOOL),
            (Equal | NotEqual, _) => all(first, Type::BOOL),
            (And | Or | Not, _) => all(Type::BOOL, Type::BOOL),
            (Copy | Join, _) => all(first, first),
            (Null, _) => Ok(self.types.add(Shape::Pointer(Type::UNKNOWN))),
            (Permission, _) => Ok(Type::RATIONAL),
            (Upgrade, _) | (IsNull, Shape::Pointer(_) | Shape::Unknown) => Ok(Type::BOOL),
            (Split, Shape::Pointer(_) | Shape::Unknown) => {
                Ok(self.types.add(Shape::Tuple(vec![first, first])))
            }
            (IsNull | Split, _) => self.mismatch(at, "a pointer", first),
            (Len, Shape::Tuple(_) | Shape::Array(_) | Shape::Unknown) => Ok(Type::INT),
            (Len, _) => self.mismatch(at, "a tuple or an array", first),
        }
    }
}
