//! "Dynamic Types", lines 238-269.

use twinstep_core::Symbol;

use super::state::{Target, Value};
use super::{Defined, Naive, Stuck, march31};
use crate::errata::Erratum;
use crate::syntax::{Function, Primitive, Type};

/// The `τ` of a type that has one. A primitive type's is `P.primitives(T)`.
pub fn type_id(of: &Type) -> Option<Symbol> {
    match of {
        Type::Named(name) => Some(*name),
        Type::Primitive(primitive) => Some(primitive.name()),
        _ => None,
    }
}

impl<'p> Naive<'p> {
    /// `typeof`, lines 244-257.
    pub(super) fn type_of(&self, value: Value) -> Defined<Type> {
        match value {
            Value::Primitive(Primitive::None, _) if self.as_written(Erratum::TypetestGaps) => {
                Err(Stuck)
            }
            Value::Primitive(primitive, _) => Ok(Type::Primitive(primitive.primitive_type())),
            Value::Object(object) => Ok(Type::Named(self.metadata(object)?.type_id)),
            Value::Cown(cown) => Ok(Type::Cown(Box::new(self.cown(cown)?.content_type.clone()))),
            Value::Reference(target, field) => march31::type_of(self, value).unwrap_or_else(|| {
                Ok(Type::Ref(Box::new(self.declared_type(target, field)?.clone())))
            }),
        }
    }

    /// `typetest(T₀, T₁)`, lines 259-265.
    pub(super) fn typetest_types(&self, sub: &Type, sup: &Type) -> bool {
        match (sub, sup) {
            (Type::Union(left, right), _) => {
                self.typetest_types(left, sup) && self.typetest_types(right, sup)
            }
            (_, Type::Union(left, right)) => {
                self.typetest_types(sub, left) || self.typetest_types(sub, right)
            }
            (Type::Ref(_) | Type::Cown(_), _) | (_, Type::Ref(_) | Type::Cown(_)) => sub == sup,
            (Type::Raise(sub), Type::Raise(sup)) | (Type::Throw(sub), Type::Throw(sup)) => {
                !self.as_written(Erratum::ThrowNeverTypechecks) && self.typetest_types(sub, sup)
            }
            _ => type_id(sub).zip(type_id(sup)).is_some_and(|(sub, sup)| {
                self.program.type_desc(sub).is_some_and(|desc| desc.supertypes.contains(&sup))
                    || (!self.as_written(Erratum::TypetestGaps) && sub == sup)
            }),
        }
    }

    /// `typetest(χ, v, T)`, line 267.
    pub(super) fn typetest(&self, value: Value, expected: &Type) -> Defined<bool> {
        Ok(self.typetest_types(&self.type_of(value)?, expected))
    }

    /// `P.types(typeof(χ, ι)).fields(w)`, or `χ(π).type`.
    pub(super) fn declared_type(&self, target: Target, field: Symbol) -> Defined<&'p Type> {
        match target {
            Target::Object(object) => {
                self.field_type(self.metadata(object)?.type_id, field).ok_or(Stuck)
            }
            Target::Cown(cown) => Ok(self.cown(cown)?.content_type),
        }
    }

    /// `P.types(τ).fields(w)`.
    pub(super) fn field_type(&self, type_id: Symbol, field: Symbol) -> Option<&'p Type> {
        let fields = &self.program.type_desc(type_id)?.fields;
        fields.iter().find(|(name, _)| *name == field).map(|(_, declared)| declared)
    }

    /// `P.functions(P.types(τ).methods(w))`.
    pub(super) fn method(&self, type_id: Symbol, method: Symbol) -> Option<&'p Function> {
        let methods = &self.program.type_desc(type_id)?.methods;
        self.program.function(methods.iter().find(|(name, _)| *name == method)?.1)
    }
}
