//! The sorts of value that the generator builds, and the places within a variable.

use super::{ARRAYS, Access, CLOSURES, CORNERS, FUTURES, Generator, TYPES};

#[derive(Clone, PartialEq, Eq)]
pub enum Sort {
    Int,
    Bool,
    /// A pointer that owns its cell.
    Pointer(Box<Sort>),
    Tuple(Vec<Sort>),
    /// So many integers.
    Array(usize),
    /// From an integer to an integer.
    Closure,
    /// Of an integer.
    Future,
}

/// A variable, or a part of what it owns.
pub struct Place {
    pub text: String,
    pub sort: Sort,
    pub root: usize,
    /// Whether it lies behind a pointer, so that borrowing it may empty that pointer.
    pub is_indirect: bool,
    pub indices: usize,
}

impl Sort {
    fn contains(&self, wanted: &Self) -> bool {
        self == wanted
            || match self {
                Self::Pointer(target) => target.contains(wanted),
                Self::Tuple(parts) => parts.iter().any(|part| part.contains(wanted)),
                Self::Array(_) => *wanted == Self::Int,
                _ => false,
            }
    }
}

impl Generator<'_, '_> {
    pub(super) fn sort(&mut self, depth: u32) -> Sort {
        match self.below(if depth == 0 { 4 } else { 12 }) {
            3 if self.one_in(2) => Sort::Bool,
            4..=6 => Sort::Pointer(Box::new(self.sort(depth - 1))),
            7..=9 => Sort::Tuple((0..=self.below(2)).map(|_| self.sort(depth - 1)).collect()),
            10 if self.has(ARRAYS) => Sort::Array(1 + self.below(3)),
            11 if self.has(CLOSURES | CORNERS) && self.one_in(2) => Sort::Closure,
            11 if self.has(FUTURES | CORNERS) => Sort::Future,
            _ => Sort::Int,
        }
    }

    /// A type that the sort fits. With `corners`, any form of type may stand for a part of it.
    pub(super) fn written(&mut self, sort: &Sort) -> String {
        let alias = self.aliases.iter().rfind(|(_, meaning)| meaning == sort).cloned();
        match (if self.has(CORNERS) { self.below(12) } else { 0 }, sort, alias) {
            (1..=7, _, Some((alias, _))) => alias,
            (8, ..) | (_, Sort::Future, _) => "?".into(),
            (9, Sort::Int, _) => "rational".into(),
            // A tuple fits a longer one.
            (9 | 10, Sort::Tuple(parts), _) => {
                format!("rec X in ⟨{}, X*⟩", self.all_written(parts))
            }
            (10, ..) => format!("rec X in {}", self.written(sort)),
            (_, Sort::Int, _) => "int".into(),
            (_, Sort::Bool, _) => "bool".into(),
            // The grammar has no pointer to a function.
            (_, Sort::Pointer(target), _) if **target == Sort::Closure => "?*".into(),
            (_, Sort::Pointer(target), _) => match self.written(target) {
                // The star would fall inside the `rec`, and so change what `X` stands for.
                open if open.starts_with("rec ") => open.replace("X*⟩", "?⟩") + "*",
                closed => closed + "*",
            },
            (_, Sort::Tuple(parts), _) => format!("⟨{}⟩", self.all_written(parts)),
            (_, Sort::Array(_), _) => format!("[{}]", self.written(&Sort::Int)),
            (_, Sort::Closure, _) => {
                format!("({}) -> {}", self.written(&Sort::Int), self.written(&Sort::Int))
            }
        }
    }

    fn all_written(&mut self, sorts: &[Sort]) -> String {
        sorts.iter().map(|sort| self.written(sort)).collect::<Vec<_>>().join(", ")
    }

    /// `: T`, or nothing.
    pub(super) fn annotation(&mut self, sort: &Sort) -> String {
        let is_safe = self.has(CORNERS) || matches!(sort, Sort::Int | Sort::Bool);
        if self.has(TYPES) && is_safe && self.one_in(4) {
            format!(": {}", self.written(sort))
        } else {
            String::new()
        }
    }

    /// A place that allows `access`, of the sort wanted or of any.
    pub(super) fn place(&mut self, wanted: Option<&Sort>, access: Access) -> Option<Place> {
        let access = if self.blunders(24) { Access::None } else { access };
        let fits = |sort: &Sort| wanted.is_none_or(|wanted| sort.contains(wanted));
        let usable = self.variables.iter().enumerate().rev();
        let roots: Vec<_> =
            usable.filter(|(_, v)| v.access >= access && fits(&v.sort)).map(|(at, _)| at).collect();
        let root = self.pick(&roots)?;
        let (text, sort) = (self.variables[root].name.clone(), self.variables[root].sort.clone());
        let mut place = Place { text, sort, root, is_indirect: false, indices: 0 };
        while wanted.map_or_else(|| self.one_in(2), |wanted| *wanted != place.sort) {
            let (index, sort) = match std::mem::replace(&mut place.sort, Sort::Int) {
                Sort::Pointer(target) => (None, *target),
                Sort::Array(length) => {
                    let index = self.index(length).to_string();
                    (Some(self.disguised_scalar(index)), Sort::Int)
                }
                Sort::Tuple(mut parts) => {
                    let indices: Vec<_> = (0..parts.len()).filter(|&at| fits(&parts[at])).collect();
                    let index = *indices.get(self.index(indices.len()))?;
                    (Some(index.to_string()), parts.swap_remove(index))
                }
                whole => {
                    place.sort = whole;
                    break;
                }
            };
            place.text = match &index {
                Some(index) => format!("{}[{index}]", place.text),
                None => format!("(*{})", place.text),
            };
            place.sort = sort;
            place.is_indirect |= index.is_none();
            place.indices += usize::from(index.is_some());
        }
        (self.has(CORNERS) || !place.is_indirect || place.indices < 2).then_some(place)
    }

    /// A place to bind a variable to, which is lent out until the current scope ends.
    pub(super) fn loan(&mut self, wanted: Option<&Sort>, access: Access) -> Option<Place> {
        let place = self.place(wanted, access).filter(|p| p.indices == 0 || self.has(CORNERS))?;
        let is_shared = access == Access::Read && !place.is_indirect;
        self.restrict(place.root, if is_shared { Access::Read } else { Access::None });
        Some(place)
    }
}
