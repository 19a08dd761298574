//! Types as small numbers, so that checking a state allocates nothing.

use crate::deep;
use crate::syntax::Type;
use rustc_hash::FxHashMap;

pub type Id = u32;

pub const UNIT: Id = 0;
pub const BOOL: Id = 1;
pub const NAT: Id = 2;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Shape {
    Base,
    Ref(Id),
    Fun(Id, Id),
}

impl Shape {
    /// One word, which is quicker to hash.
    fn key(self) -> u64 {
        match self {
            Self::Base => 0,
            Self::Ref(content) => u64::from(Id::MAX) << 32 | u64::from(content),
            Self::Fun(from, to) => u64::from(from + 1) << 32 | u64::from(to),
        }
    }
}

pub struct Types {
    shapes: Vec<Shape>,
    ids: FxHashMap<u64, Id>,
}

impl Types {
    pub fn new() -> Self {
        Self { shapes: vec![Shape::Base; 3], ids: FxHashMap::default() }
    }

    /// Forgets every compound type.
    pub fn clear(&mut self) {
        self.shapes.truncate(3);
        self.ids.clear();
    }

    pub fn shape(&self, id: Id) -> Shape {
        self.shapes[id as usize]
    }

    #[inline]
    pub fn id(&mut self, shape: Shape) -> Id {
        self.ids.get(&shape.key()).copied().unwrap_or_else(|| self.add(shape))
    }

    #[cold]
    fn add(&mut self, shape: Shape) -> Id {
        let id = self.shapes.len() as Id;
        self.shapes.push(shape);
        self.ids.insert(shape.key(), id);
        id
    }

    pub fn of(&mut self, ty: &Type) -> Id {
        let shape = match ty {
            Type::Unit => return UNIT,
            Type::Bool => return BOOL,
            Type::Nat => return NAT,
            Type::Ref(content) => Shape::Ref(deep(|| self.of(content))),
            Type::Fun(parts) => deep(|| Shape::Fun(self.of(&parts.0), self.of(&parts.1))),
        };
        self.id(shape)
    }

    pub fn tree(&self, id: Id) -> Type {
        deep(|| match (id, self.shape(id)) {
            (_, Shape::Ref(content)) => Type::reference(self.tree(content)),
            (_, Shape::Fun(from, to)) => Type::function(self.tree(from), self.tree(to)),
            (UNIT, _) => Type::Unit,
            (BOOL, _) => Type::Bool,
            _ => Type::Nat,
        })
    }
}
