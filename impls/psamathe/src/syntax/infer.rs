//! Fills in the types that list and record literals leave out.
//!
//! A literal takes them from where it goes. Where it goes nowhere that has a type, such as into a
//! selector, it takes them from its members.

use super::parse_types::unbounded;
use super::*;
use rustc_hash::FxHashMap;
use twinstep_core::{Rejection, Symbol};

pub fn literals(program: &mut Program) -> Result<(), Rejection> {
    let header = |t: &Transformer| Transformer { signature: t.signature.clone(), body: Vec::new() };
    let declared = Program {
        types: program.types.clone(),
        transformers: program.transformers.iter().map(header).collect::<Vec<_>>().into(),
        ..Program::default()
    };
    for Transformer { signature, body } in program.transformers.iter_mut() {
        let bound = signature.parameters.iter().chain([&signature.result]);
        let variables = bound.map(|(name, ty)| (*name, ty.base.clone())).collect();
        Inference { declared: &declared, variables, replaced: Vec::new() }.block(body)?;
    }
    let (variables, replaced) = Default::default();
    Inference { declared: &declared, variables, replaced }.block(&mut program.main)
}

struct Inference<'a> {
    declared: &'a Program,
    variables: FxHashMap<Symbol, Base>,
    /// Each `var` so far, with the type that its name had before.
    replaced: Vec<(Symbol, Option<Base>)>,
}

impl Inference<'_> {
    fn block(&mut self, block: &mut [Statement]) -> Result<(), Rejection> {
        for statement in block {
            match &mut statement.action {
                Action::Flow(flow) => self.flow(flow)?,
                Action::Try(body, handler) => {
                    let start = self.replaced.len();
                    self.block(body)?;
                    // The handler sees each name as it was before its first `var` in the body.
                    let before: FxHashMap<_, _> =
                        self.replaced[start..].iter().rev().cloned().collect();
                    let hidden = before.into_iter().filter_map(|(name, ty)| Some((name, ty?)));
                    self.variables.extend(hidden);
                    self.block(handler)?;
                }
                Action::Revert => {}
            }
        }
        Ok(())
    }

    fn flow(&mut self, flow: &mut Flow) -> Result<(), Rejection> {
        let mut wanted = self.locator(&mut flow.destination, None)?;
        if let Some(call) = &mut flow.through {
            let last = self.call(call, flow.source.at)?;
            wanted = last.map(|ty| if flow.source.is_list() { Base::list(ty) } else { ty.base });
        }
        self.locator(&mut flow.source, wanted.as_ref()).map(drop)
    }

    /// Returns the type of the last parameter.
    fn call(&mut self, call: &mut Call, at: Position) -> Result<Option<Type>, Rejection> {
        let (parameters, mut inputs) = if call.is_new {
            let Some(named) = self.declared.type_named(call.name) else { return Ok(None) };
            (&named.parameters, named.inputs())
        } else {
            let Some(callee) = self.declared.transformer_named(call.name) else { return Ok(None) };
            let Signature { type_parameters, parameters, .. } = &callee.signature;
            (type_parameters, parameters.iter().map(|(_, ty)| ty.clone()).collect())
        };
        for input in &mut inputs {
            input.base = input.base.substitute(parameters, &call.type_arguments);
            if !self.declared.is_bounded(&input.base) {
                return Err(unbounded(at));
            }
        }
        for (argument, input) in call.arguments.iter_mut().zip(&inputs) {
            self.locator(argument, Some(&input.base))?;
        }
        Ok(inputs.pop())
    }

    /// The type of a table's elements, or else the type itself.
    fn element(&self, base: &Base) -> Type {
        match self.declared.unfold(base) {
            Base::Table(_, element) => *element,
            _ => base.clone().of(self.declared.default_quantity(base)),
        }
    }

    fn fields(&self, base: &Base) -> Vec<(Symbol, Type)> {
        match self.declared.unfold(&self.element(base).base) {
            Base::Record(_, fields) => fields,
            _ => Vec::new(),
        }
    }

    fn demote(&self, base: &Base) -> Base {
        let inner = |ty: &Type| self.demote(&ty.base).of(ty.quantity);
        match self.declared.unfold(base) {
            Base::Table(keys, element) => Base::Table(keys, inner(&element).into()),
            Base::Record(keys, fields) => {
                Base::Record(keys, fields.iter().map(|(name, ty)| (*name, inner(ty))).collect())
            }
            scalar => scalar,
        }
    }

    /// Fills in one annotation, and the literals among the members that it describes.
    fn annotate(
        &mut self,
        ty: &mut Type,
        wanted: Option<Type>,
        members: &mut [Locator],
    ) -> Result<(), Rejection> {
        if let (Base::Omitted, Some(wanted)) = (&ty.base, wanted) {
            *ty = wanted;
        }
        for member in members {
            let known = Some(&ty.base).filter(|base| **base != Base::Omitted);
            if let (Some(found), None) = (self.locator(member, known)?, known) {
                *ty = Type { quantity: self.declared.default_quantity(&found), base: found };
            }
        }
        if ty.base == Base::Omitted {
            ty.base = Base::Nat;
        }
        Ok(())
    }

    /// Returns the locator's base type, where that is plain to see.
    fn locator(
        &mut self,
        locator: &mut Locator,
        wanted: Option<&Base>,
    ) -> Result<Option<Base>, Rejection> {
        let found = match &mut locator.form {
            Form::Nat(_) => return Ok(Some(Base::Nat)),
            Form::Bool(_) => return Ok(Some(Base::Bool)),
            Form::Consume => return Ok(None),
            Form::Variable(name) => return Ok(self.variables.get(name).cloned()),
            Form::Declare(name, base) => {
                self.replaced.push((*name, self.variables.insert(*name, base.clone())));
                Some(base.clone())
            }
            Form::Field(base, field) => self.locator(base, None)?.and_then(|base| {
                let mut fields = self.fields(&base).into_iter();
                fields.find(|(name, _)| name == field).map(|(_, ty)| ty.base)
            }),
            Form::Copy(inner) | Form::Demote(inner) => {
                self.locator(inner, None)?.map(|base| self.demote(&base))
            }
            Form::Select(base, selector) => {
                let found = self.locator(base, wanted.filter(|_| base.is_list()))?;
                self.locator(selector, None)?;
                found
            }
            Form::Filter(base, _, call) => {
                let last = self.call(call, locator.at)?.filter(|_| base.is_list());
                self.locator(base, last.map(Base::list).as_ref())?
            }
            Form::List(element, members) => {
                self.annotate(element, wanted.map(|base| self.element(base)), members)?;
                Some(Base::list(element.clone()))
            }
            Form::Record(keys, fields, members) => {
                let mut wanted = wanted.map_or(Vec::new(), |base| self.fields(base)).into_iter();
                for ((_, ty), member) in fields.iter_mut().zip(members.chunks_mut(1)) {
                    self.annotate(ty, wanted.next().map(|(_, ty)| ty), member)?;
                }
                Some(Base::Record(keys.clone(), fields.clone()))
            }
        };
        match &found {
            Some(base) if !self.declared.is_bounded(base) => Err(unbounded(locator.at)),
            _ => Ok(found),
        }
    }
}
