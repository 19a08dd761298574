//! The types that cells carry. Quantities play no part at run time.

use super::State;
use crate::observe::Kind;
use crate::syntax::{Base, MAX_TYPE_DEPTH, MAX_TYPE_PARTS, Modifiers, Program, TypeParameter};
use std::rc::Rc;
use twinstep_core::Symbol;

pub type TypeArguments = Vec<(Symbol, Type)>;
pub type Type = Rc<Unfolded>;

pub struct Unfolded {
    pub name: Option<Symbol>,
    pub kind: Kind,
    pub shape: Shape,
}

#[derive(Clone)]
pub enum Shape {
    Nat,
    Bool,
    Table(Vec<Symbol>, Type),
    Record(Vec<Symbol>, Vec<(Symbol, Type)>),
}

pub fn anonymous(shape: Shape) -> Type {
    let kind = match shape {
        Shape::Nat => Kind::Amount,
        Shape::Bool => Kind::Flag,
        Shape::Table(..) => Kind::Collection,
        Shape::Record(..) => Kind::Single,
    };
    Rc::new(Unfolded { name: None, kind, shape })
}

pub fn named(name: Symbol, modifiers: Modifiers, base: &Type) -> Type {
    let kind = if modifiers.has(Modifiers::FUNGIBLE) { base.kind } else { Kind::Single };
    Rc::new(Unfolded { name: Some(name), kind, shape: base.shape.clone() })
}

pub fn unfold(program: &Program, base: &Base, bound: &TypeArguments) -> Type {
    let inner = |base| unfold(program, base, bound);
    match base {
        Base::Nat | Base::Omitted => anonymous(Shape::Nat),
        Base::Bool => anonymous(Shape::Bool),
        Base::Parameter(name) => {
            let found = bound.iter().find(|(other, _)| other == name);
            found.expect("the parser binds type parameters").1.clone()
        }
        Base::Named(name, arguments) => {
            let declaration = program.type_named(*name).expect("the parser checks names");
            let bound = bind(program, &declaration.parameters, arguments, bound);
            named(*name, declaration.modifiers, &unfold(program, &declaration.base, &bound))
        }
        Base::Table(keys, element) => anonymous(Shape::Table(keys.clone(), inner(&element.base))),
        Base::Record(keys, fields) => {
            let fields = fields.iter().map(|(name, ty)| (*name, inner(&ty.base)));
            anonymous(Shape::Record(keys.clone(), fields.collect()))
        }
    }
}

pub fn bind(
    program: &Program,
    parameters: &[TypeParameter],
    arguments: &[Base],
    bound: &TypeArguments,
) -> TypeArguments {
    let arguments = arguments.iter().map(|argument| unfold(program, argument, bound));
    parameters.iter().map(|parameter| parameter.name).zip(arguments).collect()
}

/// demote*.
pub fn demote(ty: &Type) -> Type {
    anonymous(match &ty.shape {
        Shape::Table(keys, element) => Shape::Table(keys.clone(), demote(element)),
        Shape::Record(keys, fields) => {
            Shape::Record(keys.clone(), fields.iter().map(|(x, ty)| (*x, demote(ty))).collect())
        }
        scalar => scalar.clone(),
    })
}

/// Whether two types are equal but for names and keys.
pub fn alike(left: &Type, right: &Type) -> bool {
    match (&left.shape, &right.shape) {
        (Shape::Nat, Shape::Nat) | (Shape::Bool, Shape::Bool) => true,
        (Shape::Table(_, left), Shape::Table(_, right)) => alike(left, right),
        (Shape::Record(_, left), Shape::Record(_, right)) => {
            left.len() == right.len()
                && left.iter().zip(right).all(|((x, a), (y, b))| x == y && alike(a, b))
        }
        _ => false,
    }
}

impl Unfolded {
    pub fn element(&self) -> Option<&Type> {
        if let Shape::Table(_, element) = &self.shape { Some(element) } else { None }
    }

    pub fn fields(&self) -> &[(Symbol, Type)] {
        if let Shape::Record(_, fields) = &self.shape { fields } else { &[] }
    }

    pub fn keys(&self) -> &[Symbol] {
        if let Shape::Table(keys, _) | Shape::Record(keys, _) = &self.shape { keys } else { &[] }
    }

    fn children(&self) -> impl Iterator<Item = &Type> {
        self.element().into_iter().chain(self.fields().iter().map(|(_, ty)| ty))
    }

    fn parts(&self) -> u32 {
        1 + self.children().map(|child| child.parts()).sum::<u32>()
    }

    fn depth(&self) -> u32 {
        1 + self.children().map(|child| child.depth()).max().unwrap_or(0)
    }

    pub fn is_too_large(&self) -> bool {
        self.parts() > MAX_TYPE_PARTS || self.depth() > MAX_TYPE_DEPTH
    }
}

impl State<'_> {
    /// A type that is written in the code now running.
    pub fn unfold(&mut self, base: &Base) -> Type {
        unfold(self.program, base, &self.frame().type_arguments)
    }
}
