//! "Dynamic Types".

use twinstep_core::Symbol;

use super::state::{ObjectId, Target, Value};
use super::{Naive, Stuck};
use crate::errata::Erratum;
use crate::syntax::{Function, Type};

/// The `τ` of a type that has one. A primitive type's is `P.primitives(T)`.
pub fn type_id(of: &Type) -> Option<Symbol> {
    match of {
        Type::Named(name) => Some(*name),
        Type::Primitive(primitive) => Some(primitive.name()),
        _ => None,
    }
}

impl<'p> Naive<'p> {
    /// `typeof`.
    pub(super) fn type_of(&self, value: Value) -> Result<Type, Stuck> {
        Ok(match value {
            Value::Primitive(primitive, _) => Type::Primitive(primitive.primitive_type()),
            Value::Object(object) => Type::Named(self.metadata(object)?.type_id),
            Value::Cown(cown) => Type::Cown(Box::new(self.cown(cown)?.content_type.clone())),
            Value::Reference(..) if self.as_written(Erratum::RefTypeFromContent) => {
                self.type_from_content(value)?
            }
            Value::Reference(target, field) => {
                Type::Ref(Box::new(self.declared_type(target, field)?.clone()))
            }
        })
    }

    /// 03-31's `Ref typeof(χ, χ(𝕣.object)(𝕣.field))`, which has no value on a cycle of references.
    fn type_from_content(&self, mut value: Value) -> Result<Type, Stuck> {
        let mut followed = Vec::new();
        while let Value::Reference(Target::Object(object), field) = value {
            if followed.contains(&value) {
                return Err(Stuck);
            }
            followed.push(value);
            value = self.field(object, field)?;
        }
        Ok(followed.iter().fold(self.type_of(value)?, |content, _| Type::Ref(Box::new(content))))
    }

    /// The type that a field or a cown is declared to hold.
    pub(super) fn declared_type(&self, target: Target, field: Symbol) -> Result<&'p Type, Stuck> {
        match target {
            Target::Object(object) => {
                self.field_type(self.metadata(object)?.type_id, field).ok_or(Stuck)
            }
            Target::Cown(cown) => Ok(self.cown(cown)?.content_type),
        }
    }

    /// `P.types(τ).fields(w)`.
    pub(super) fn field_type(&self, type_id: Symbol, field: Symbol) -> Option<&'p Type> {
        self.program
            .type_desc(type_id)?
            .fields
            .iter()
            .find(|(name, _)| *name == field)
            .map(|(_, declared)| declared)
    }

    /// `P.functions(P.types(τ).methods(w))`.
    pub(super) fn method(&self, type_id: Symbol, method: Symbol) -> Option<&'p Function> {
        let &(_, function) =
            self.program.type_desc(type_id)?.methods.iter().find(|(name, _)| *name == method)?;
        self.program.function(function)
    }

    pub(super) fn has_field(&self, object: ObjectId, field: Symbol) -> Result<bool, Stuck> {
        Ok(self.field_type(self.metadata(object)?.type_id, field).is_some())
    }

    /// `typetest(T₀, T₁)`.
    pub(super) fn subtype(&self, sub: &Type, sup: &Type) -> bool {
        match (sub, sup) {
            (Type::Union(left, right), _) => self.subtype(left, sup) && self.subtype(right, sup),
            (_, Type::Union(left, right)) => self.subtype(sub, left) || self.subtype(sub, right),
            (Type::Ref(_) | Type::Cown(_), _) | (_, Type::Ref(_) | Type::Cown(_)) => sub == sup,
            (Type::Raise(sub), Type::Raise(sup)) | (Type::Throw(sub), Type::Throw(sup)) => {
                !self.as_written(Erratum::ThrowNeverTypechecks) && self.subtype(sub, sup)
            }
            _ => {
                let (Some(sub), Some(sup)) = (type_id(sub), type_id(sup)) else { return false };
                self.program.type_desc(sub).is_some_and(|desc| desc.supertypes.contains(&sup))
                    || (!self.as_written(Erratum::TypetestGaps) && sub == sup)
            }
        }
    }

    /// `typetest(χ, v, T)`.
    pub(super) fn typetest(&self, value: Value, expected: &Type) -> Result<bool, Stuck> {
        Ok(self.subtype(&self.type_of(value)?, expected))
    }
}
