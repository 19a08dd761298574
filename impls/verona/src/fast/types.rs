//! Types interned to indices, and the subtype test on them.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;
use twinstep_core::Symbol;

use crate::faults::{Fault, Faults};
use crate::syntax::{Condition, PrimitiveType, Type, TypeDesc};

/// Equal types have equal indices. Classes come first, and the primitive ones first of those.
pub type TypeIndex = u32;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Shape {
    Class,
    Cown(TypeIndex),
    Ref(TypeIndex),
    Union(TypeIndex, TypeIndex),
    /// `Raise T` or `Throw T`.
    Under(Condition, TypeIndex),
}

pub struct Field {
    pub name: Symbol,
    pub content: TypeIndex,
    /// The type of a reference to it.
    pub reference: TypeIndex,
}

/// A declared or a primitive type.
pub struct Class {
    pub name: Symbol,
    supertypes: SmallVec<[TypeIndex; 4]>,
    pub fields: Vec<Field>,
    /// Each method's name and body.
    methods: Vec<(Symbol, u32)>,
    /// The position of each field and method by name. A narrow class is searched instead.
    field_index: FxHashMap<Symbol, u32>,
    method_index: FxHashMap<Symbol, u32>,
    /// The body of its `final` method, if that can take an instance.
    pub finalizer: Option<u32>,
}

/// Up to this many members, a search is quicker than building an index.
const NARROW: usize = 8;

fn index_if_wide(names: impl ExactSizeIterator<Item = Symbol>) -> FxHashMap<Symbol, u32> {
    if names.len() > NARROW { names.zip(0..).collect() } else { FxHashMap::default() }
}

impl Class {
    /// The position of a field.
    pub fn field(&self, name: Symbol) -> Option<u32> {
        if self.fields.len() > NARROW {
            return self.field_index.get(&name).copied();
        }
        self.fields.iter().position(|field| field.name == name).map(|found| found as u32)
    }

    /// The body of a method.
    pub fn method(&self, name: Symbol) -> Option<u32> {
        if self.methods.len() > NARROW {
            return self.method_index.get(&name).map(|&at| self.methods[at as usize].1);
        }
        self.methods.iter().find(|(other, _)| *other == name).map(|&(_, body)| body)
    }
}

pub struct Types {
    pub classes: Vec<Class>,
    shapes: Vec<Shape>,
    by_name: FxHashMap<Symbol, TypeIndex>,
    by_shape: FxHashMap<Shape, TypeIndex>,
    faults: Faults,
}

impl Types {
    /// `bodies` maps the name of each function to its body.
    pub fn new(declared: &[TypeDesc], bodies: &FxHashMap<Symbol, u32>, faults: Faults) -> Types {
        let mut types = Types {
            classes: Vec::with_capacity(PrimitiveType::ALL.len() + declared.len()),
            shapes: Vec::new(),
            by_name: FxHashMap::default(),
            by_shape: FxHashMap::default(),
            faults,
        };
        types.by_name.reserve(types.classes.capacity());
        let primitives = PrimitiveType::ALL.into_iter().map(PrimitiveType::name);
        primitives
            .chain(declared.iter().map(|desc| desc.name))
            .for_each(|name| types.declare(name));
        for desc in declared {
            let fields = desc.fields.iter().map(|(name, declared)| {
                let content = types.resolve(declared);
                Field { name: *name, content, reference: types.intern(Shape::Ref(content)) }
            });
            let fields = fields.collect();
            let class = &mut types.classes[types.by_name[&desc.name] as usize];
            class.fields = fields;
            class.supertypes = desc.supertypes.iter().map(|name| types.by_name[name]).collect();
            class.methods = desc.methods.iter().map(|(name, body)| (*name, bodies[body])).collect();
            class.field_index = index_if_wide(desc.fields.iter().map(|(name, _)| *name));
            class.method_index = index_if_wide(desc.methods.iter().map(|(name, _)| *name));
        }
        types
    }

    fn declare(&mut self, name: Symbol) {
        self.by_name.entry(name).or_insert_with(|| {
            let (supertypes, fields, methods, field_index, method_index, finalizer) =
                Default::default();
            self.classes.push(Class {
                name,
                supertypes,
                fields,
                methods,
                field_index,
                method_index,
                finalizer,
            });
            self.shapes.push(Shape::Class);
            (self.shapes.len() - 1) as TypeIndex
        });
    }

    pub fn named(&self, name: Symbol) -> TypeIndex {
        self.by_name[&name]
    }

    /// The class of that type, unless it is a reference or a cown.
    pub fn class(&self, index: TypeIndex) -> Option<&Class> {
        self.classes.get(index as usize)
    }

    pub fn intern(&mut self, shape: Shape) -> TypeIndex {
        *self.by_shape.entry(shape).or_insert_with(|| {
            self.shapes.push(shape);
            (self.shapes.len() - 1) as TypeIndex
        })
    }

    pub fn resolve(&mut self, written: &Type) -> TypeIndex {
        let shape = match written {
            Type::Primitive(primitive) => return *primitive as TypeIndex,
            Type::Named(name) => return self.named(*name),
            Type::Cown(inner) => Shape::Cown(self.resolve(inner)),
            Type::Ref(inner) => Shape::Ref(self.resolve(inner)),
            Type::Union(left, right) => Shape::Union(self.resolve(left), self.resolve(right)),
            Type::Raise(inner) => Shape::Under(Condition::Raise, self.resolve(inner)),
            Type::Throw(inner) => Shape::Under(Condition::Throw, self.resolve(inner)),
        };
        self.intern(shape)
    }

    /// Whether a value of type `actual` passes as `expected`.
    pub fn passes(&self, actual: TypeIndex, expected: TypeIndex) -> bool {
        actual == expected || self.passes_under(Condition::Return, actual, expected)
    }

    /// Whether a value of type `actual`, returned under `condition`, passes as `expected`.
    pub fn passes_under(
        &self,
        condition: Condition,
        actual: TypeIndex,
        expected: TypeIndex,
    ) -> bool {
        match self.shapes[expected as usize] {
            Shape::Union(mut left, right) => {
                if self.faults.has(Fault::LeftUnionIsNotFlattened)
                    && let Shape::Union(first, _) = self.shapes[left as usize]
                {
                    left = first;
                }
                self.passes_under(condition, actual, left)
                    || self.passes_under(condition, actual, right)
            }
            Shape::Under(wanted, inner) => {
                let confused =
                    condition != Condition::Return && self.faults.has(Fault::RaisePassesAsThrow);
                (wanted == condition || confused) && self.passes(actual, inner)
            }
            _ if condition != Condition::Return => false,
            _ if actual == expected => true,
            Shape::Ref(wanted) if self.faults.has(Fault::RefIsCovariant) => {
                matches!(self.shapes[actual as usize], Shape::Ref(held) if self.passes(held, wanted))
            }
            Shape::Ref(_) | Shape::Cown(_) => false,
            Shape::Class => self.supertypes(actual).iter().any(|&above| {
                above == expected
                    || self.faults.has(Fault::SupertypesAreTransitive)
                        && self.supertypes(above).contains(&expected)
            }),
        }
    }

    fn supertypes(&self, index: TypeIndex) -> &[TypeIndex] {
        self.class(index).map_or(&[], |class| &class.supertypes)
    }
}
