//! How names, types and literals are written in VIR. The printer's own names start with `_`.

use twinstep_core::Symbol;

use crate::syntax::{Primitive, PrimitiveType, Program, Type};

/// What starts a name of the program that would otherwise be special.
const ESCAPE: &str = "_u_";

/// A class, function, field or method.
pub fn global(name: Symbol) -> String {
    let name = name.to_string();
    let is_special = name.starts_with('_') || ["main", "final", "callback"].contains(&&*name);
    format!("@{}{name}", if is_special { ESCAPE } else { "" })
}

/// The program's name for what [`global`] wrote.
pub fn original(written: &str) -> Option<&str> {
    let name = written.strip_prefix('@')?;
    Some(name.strip_prefix(ESCAPE).unwrap_or(name))
}

/// VIR has no errors that a program can write, so `usize` stands in for them.
pub fn primitive_type(primitive: PrimitiveType) -> &'static str {
    match primitive {
        PrimitiveType::None => "none",
        PrimitiveType::Bool => "bool",
        PrimitiveType::Error => "usize",
        number => number.text(),
    }
}

pub fn constant(literal: Primitive) -> String {
    use PrimitiveType::{F32, F64, I8, I16, I32, I64};
    let value = match literal {
        Primitive::None => return "const none".to_owned(),
        Primitive::Bool(value) => value.to_string(),
        Primitive::Error(error) => (error as u8).to_string(),
        Primitive::Number(I8 | I16 | I32 | I64, bits) => bits.cast_signed().to_string(),
        Primitive::Number(F32 | F64, bits) => {
            let value = f64::from_bits(bits);
            format!("{value}{}", if value.fract() == 0.0 { ".0" } else { "" })
        }
        Primitive::Number(_, bits) => bits.to_string(),
    };
    format!("const {} {value}", primitive_type(literal.primitive_type()))
}

/// Whether the objects or primitives of the type `name` pass as `tested`.
pub fn passes(name: Symbol, supertypes: &[Symbol], tested: &Type) -> bool {
    match tested {
        Type::Primitive(primitive) => primitive.name() == name,
        Type::Named(other) => *other == name || supertypes.contains(other),
        Type::Union(left, right) => {
            passes(name, supertypes, left) || passes(name, supertypes, right)
        }
        Type::Cown(_) | Type::Ref(_) | Type::Raise(_) | Type::Throw(_) => false,
    }
}

/// The classes and primitive types that pass as `tested`, since VIR has no supertypes.
pub fn union(program: &Program, tested: &Type) -> Vec<String> {
    let primitives = PrimitiveType::ALL.into_iter().filter(|primitive| {
        let desc = program.type_desc(primitive.name());
        passes(primitive.name(), desc.map_or(&[], |desc| &desc.supertypes), tested)
    });
    let classes = (program.types.iter())
        .filter(|desc| PrimitiveType::named(desc.name).is_none())
        .filter(|desc| passes(desc.name, &desc.supertypes, tested));
    let primitives = primitives.map(|primitive| primitive_type(primitive).to_owned());
    primitives.chain(classes.map(|desc| global(desc.name))).collect()
}
