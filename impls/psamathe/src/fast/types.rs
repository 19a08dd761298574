//! Interned types, so that conversions are decided by comparing two numbers.

use crate::observe::Kind;
use crate::syntax::{Base, MAX_TYPE_DEPTH, MAX_TYPE_PARTS, Modifiers, Program, TypeParameter};
use rustc_hash::FxHashMap;
use std::ops::Index;
use twinstep_core::Symbol;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct TypeId(u32);

pub const NAT: TypeId = TypeId(0);
pub const BOOL: TypeId = TypeId(1);

#[derive(Clone, PartialEq, Eq, Hash)]
pub enum Layout {
    Nat,
    Bool,
    Table(TypeId),
    Record(Vec<(Symbol, TypeId)>),
}

pub struct TypeInfo {
    pub name: Option<Symbol>,
    pub kind: Kind,
    pub layout: Layout,
    pub keys: Vec<Symbol>,
    /// The type without names.
    pub demoted: TypeId,
    /// The type without names and keys. Values convert between types that share it.
    pub skeleton: TypeId,
    /// For a table whose rows have one key, a number: the position of that field.
    pub indexed_field: Option<usize>,
    depth: u32,
    parts: u32,
}

impl TypeInfo {
    pub fn element(&self) -> Option<TypeId> {
        if let Layout::Table(element) = self.layout { Some(element) } else { None }
    }

    pub fn fields(&self) -> &[(Symbol, TypeId)] {
        if let Layout::Record(fields) = &self.layout { fields } else { &[] }
    }

    pub fn is_too_large(&self) -> bool {
        self.depth > MAX_TYPE_DEPTH || self.parts > MAX_TYPE_PARTS
    }
}

/// The type parameters in scope, with their arguments.
#[derive(Clone, Copy)]
pub struct Generics<'a>(pub &'a [TypeParameter], pub &'a [TypeId]);

pub struct Types {
    infos: Vec<TypeInfo>,
    structural: FxHashMap<(Layout, Vec<Symbol>), TypeId>,
    /// A named type and its base, by name and arguments.
    nominal: FxHashMap<(Symbol, Vec<TypeId>), (TypeId, TypeId)>,
}

impl Index<TypeId> for Types {
    type Output = TypeInfo;

    fn index(&self, id: TypeId) -> &TypeInfo {
        &self.infos[id.0 as usize]
    }
}

impl Types {
    pub fn new() -> Self {
        let (structural, nominal) = Default::default();
        let mut types = Self { infos: Vec::with_capacity(24), structural, nominal };
        types.intern(Layout::Nat, Vec::new());
        types.intern(Layout::Bool, Vec::new());
        types
    }

    pub fn intern(&mut self, layout: Layout, keys: Vec<Symbol>) -> TypeId {
        let entry = (layout, keys);
        if let Some(known) = self.structural.get(&entry) {
            return *known;
        }
        let id = TypeId(self.infos.len() as u32);
        self.structural.insert(entry.clone(), id);
        let (layout, keys) = entry;
        let (kind, inner) = match &layout {
            Layout::Nat => (Kind::Amount, Vec::new()),
            Layout::Bool => (Kind::Flag, Vec::new()),
            Layout::Table(element) => (Kind::Collection, vec![*element]),
            Layout::Record(fields) => (Kind::Single, fields.iter().map(|field| field.1).collect()),
        };
        let demoted = (self.project(&layout, |info| info.demoted), keys.clone());
        let skeleton = self.project(&layout, |info| info.skeleton);
        self.infos.push(TypeInfo {
            name: None,
            kind,
            demoted: id,
            skeleton: id,
            indexed_field: self.indexed_field(&layout, &keys),
            depth: 1 + inner.iter().map(|ty| self[*ty].depth).max().unwrap_or(0),
            parts: inner.iter().fold(1, |sum, ty| sum.saturating_add(self[*ty].parts)),
            layout,
            keys,
        });
        self.infos[id.0 as usize].demoted = self.intern(demoted.0, demoted.1);
        self.infos[id.0 as usize].skeleton = self.intern(skeleton, Vec::new());
        id
    }

    fn project(&self, layout: &Layout, part: fn(&TypeInfo) -> TypeId) -> Layout {
        match layout {
            Layout::Table(element) => Layout::Table(part(&self[*element])),
            Layout::Record(fields) => {
                Layout::Record(fields.iter().map(|(name, ty)| (*name, part(&self[*ty]))).collect())
            }
            scalar => scalar.clone(),
        }
    }

    fn indexed_field(&self, layout: &Layout, keys: &[Symbol]) -> Option<usize> {
        let Layout::Table(row) = layout else { return None };
        let row = &self[*row];
        let is_key = |name| keys.contains(name) || row.keys.contains(name);
        let mut keyed = row.fields().iter().enumerate().filter(|(_, (name, _))| is_key(name));
        let (position, (_, ty)) = keyed.next()?;
        (keyed.next().is_none() && self[*ty].skeleton == NAT).then_some(position)
    }

    pub fn resolve(&mut self, program: &Program, base: &Base, generics: Generics<'_>) -> TypeId {
        match base {
            Base::Nat | Base::Omitted => NAT,
            Base::Bool => BOOL,
            Base::Parameter(name) => {
                let position = generics.0.iter().position(|parameter| parameter.name == *name);
                generics.1[position.expect("the parser binds type parameters")]
            }
            Base::Named(name, arguments) => {
                let arguments = arguments.iter().map(|each| self.resolve(program, each, generics));
                let arguments = arguments.collect();
                self.instantiate(program, *name, arguments).0
            }
            Base::Table(keys, element) => {
                let element = self.resolve(program, &element.base, generics);
                self.intern(Layout::Table(element), keys.clone())
            }
            Base::Record(keys, fields) => {
                let field = |(name, ty): &(_, crate::syntax::Type)| {
                    (*name, self.resolve(program, &ty.base, generics))
                };
                let fields = fields.iter().map(field).collect();
                self.intern(Layout::Record(fields), keys.clone())
            }
        }
    }

    /// A named type and its base.
    pub fn instantiate(
        &mut self,
        program: &Program,
        name: Symbol,
        arguments: Vec<TypeId>,
    ) -> (TypeId, TypeId) {
        let entry = (name, arguments);
        if let Some(known) = self.nominal.get(&entry) {
            return *known;
        }
        let declared = program.type_named(name).expect("the parser checks names");
        let base = self.resolve(program, &declared.base, Generics(&declared.parameters, &entry.1));
        let is_fungible = declared.modifiers.has(Modifiers::FUNGIBLE);
        let info = TypeInfo {
            name: Some(name),
            kind: if is_fungible { self[base].kind } else { Kind::Single },
            layout: self[base].layout.clone(),
            keys: self[base].keys.clone(),
            ..self[base]
        };
        let pair = (TypeId(self.infos.len() as u32), base);
        self.infos.push(info);
        self.nominal.insert(entry, pair);
        pair
    }
}
