//! Values, two words each.

use std::cell::Cell;
use std::fmt::Write;
use std::rc::Rc;

use num_rational::BigRational;
use rustc_hash::FxHashMap;
use smallvec::SmallVec;
use twinstep_core::Symbol;
use twinstep_core::track::Mark;

use super::cells::{Field, Word};
use super::share::Share;
use crate::observe::Halt;

pub type Run<T = ()> = Result<T, Halt>;
pub type Path = SmallVec<[i64; 2]>;

/// Every payload is a whole word, so that a value is passed in two registers.
#[derive(Clone, Default)]
pub enum Value {
    #[default]
    Void,
    /// 0 or 1.
    Bool(u64),
    Int(i64),
    Future(u64),
    /// A number that is not an `Int`.
    Big(Rc<BigRational>),
    Pointer(Rc<Pointer>),
    Offset(Rc<Offset>),
    /// Shared until it is written to.
    Tuple(Rc<Tuple>),
    Closure(Rc<Closure>),
    Module(Rc<Module>),
}

/// An entry of a thread's operand stack.
pub struct Operand {
    pub value: Value,
    /// Whether it is a temporary, to be killed after use.
    pub owned: bool,
}

pub struct Pointer {
    /// The cell's place in the slab, or [`Pointer::DEAD`].
    pub slot: Word<u32>,
    /// The cell's birth ordinal, which tells it from later tenants of the slot.
    pub birth: u64,
    pub path: Option<Rc<[i64]>>,
    pub share: Field<Share>,
    pub lender: Field<Option<Rc<Pointer>>>,
    /// Bound by `let`: dies when its share runs out.
    pub fades: Word<bool>,
    /// Bound by `var`: repays nothing.
    pub keeps: Word<bool>,
    /// The last snapshot that met it, and its number there.
    pub met: Cell<(u32, u32)>,
    pub mark: Mark,
}

pub struct Offset {
    pub base: Rc<Pointer>,
    pub path: Path,
}

thread_local! {
    /// The items of all tuples, of which those outside the heap would otherwise escape its limit.
    pub static ITEMS: Cell<u64> = const { Cell::new(0) };
}

pub struct Tuple {
    pub items: Vec<Value>,
    pub census: Census,
}

/// What a value holds at all depths, kept up to date so that nothing need be walked.
#[derive(Clone, Copy)]
pub struct Census {
    pub values: u64,
    /// The values that duplicating and killing act on.
    pub holders: u64,
}

pub struct Closure {
    pub function: u32,
    pub captured: SmallVec<[Value; 2]>,
}

pub struct Module {
    pub members: Vec<(Symbol, Value)>,
    pub exports: Rc<Exports>,
}

pub struct Exports {
    pub listed: Vec<Symbol>,
    /// The index of each among the module's members.
    pub members: FxHashMap<Symbol, u32>,
}

impl Pointer {
    pub const DEAD: u32 = u32::MAX;

    #[inline]
    pub fn new(slot: u32, birth: u64, path: Option<Rc<[i64]>>, share: Share) -> Rc<Self> {
        Self::lent(slot, birth, path, share, None)
    }

    #[inline]
    pub fn lent(
        slot: u32,
        birth: u64,
        path: Option<Rc<[i64]>>,
        share: Share,
        lender: Option<Rc<Self>>,
    ) -> Rc<Self> {
        Rc::new(Self {
            slot: Word::new(slot),
            birth,
            path,
            share: Field::new(share),
            lender: Field::new(lender),
            fades: Word::new(false),
            keeps: Word::new(false),
            met: Cell::new((0, 0)),
            mark: Mark::default(),
        })
    }

    pub fn null() -> Rc<Self> {
        Self::new(Self::DEAD, 0, None, Share::FULL)
    }

    #[inline]
    pub fn is_live(&self) -> bool {
        self.slot.get() != Self::DEAD
    }

    #[inline]
    pub fn die(&self) {
        self.slot.set(Self::DEAD, &self.mark);
    }

    /// Returns the share that it had.
    #[inline]
    pub fn set_share(&self, share: Share) -> Share {
        self.share.replace(share, &self.mark)
    }

    #[inline]
    pub fn take_lender(&self) -> Option<Rc<Self>> {
        self.lender.replace(None, &self.mark)
    }

    #[inline]
    pub fn is_full(&self) -> bool {
        self.share.borrow().is_full()
    }

    #[inline]
    pub fn share(&self) -> Share {
        self.share.borrow().clone()
    }

    #[inline]
    pub fn path(&self) -> &[i64] {
        self.path.as_deref().unwrap_or_default()
    }

    pub fn address(&self) -> Option<u64> {
        self.is_live().then_some(self.birth)
    }

    /// The dead never come back, so they are cut out of the chain as they are passed.
    #[inline]
    pub fn living_lender(&self) -> Option<Rc<Self>> {
        let lender = self.lender.borrow().clone()?;
        if lender.is_live() { Some(lender) } else { self.pass_over_the_dead() }
    }

    fn pass_over_the_dead(&self) -> Option<Rc<Self>> {
        let mut lender = self.take_lender()?;
        while !lender.is_live() {
            let next = lender.lender.borrow().clone()?;
            lender = next;
        }
        self.lender.replace(Some(lender.clone()), &self.mark);
        Some(lender)
    }
}

impl Drop for Pointer {
    #[inline]
    fn drop(&mut self) {
        let mut next = self.take_lender();
        while let Some(lender) = next {
            next = if Rc::strong_count(&lender) == 1 { lender.take_lender() } else { None };
        }
    }
}

impl Tuple {
    pub fn new(items: Vec<Value>, census: Census) -> Self {
        ITEMS.set(ITEMS.get() + items.len() as u64);
        Self { items, census }
    }

    pub fn items_in_all() -> u64 {
        ITEMS.get()
    }
}

impl Clone for Tuple {
    fn clone(&self) -> Self {
        Self::new(self.items.clone(), self.census)
    }
}

impl Drop for Tuple {
    fn drop(&mut self) {
        ITEMS.set(ITEMS.get() - self.items.len() as u64);
        // Only a tuple with many values below its own items can be deep.
        if self.census.values > self.items.len() as u64 + 16 {
            crate::with_stack(|| self.items.clear());
        }
    }
}

impl Module {
    pub fn exported(&self, name: Symbol) -> Option<&Value> {
        self.exports.members.get(&name).map(|&index| &self.members[index as usize].1)
    }
}

impl Value {
    #[inline]
    pub fn truth(holds: bool) -> Self {
        Self::Bool(holds.into())
    }

    pub fn tuple(items: Vec<Self>) -> Self {
        let mut census = Census { values: 1, holders: 0 };
        for part in items.iter().map(Self::census) {
            census.values += part.values;
            census.holders += part.holders;
        }
        Self::Tuple(Rc::new(Tuple::new(items, census)))
    }

    #[inline]
    pub fn census(&self) -> Census {
        match self {
            Self::Tuple(tuple) => tuple.census,
            _ => Census { values: 1, holders: u64::from(!self.is_plain()) },
        }
    }

    /// Whether duplicating it is copying it, and killing it is nothing.
    #[inline]
    pub fn is_plain(&self) -> bool {
        match self {
            Self::Void | Self::Bool(_) | Self::Int(_) | Self::Future(_) | Self::Big(_) => true,
            Self::Tuple(tuple) => tuple.census.holders == 0,
            _ => false,
        }
    }

    /// The pointer that holds its share, and the indices beyond that pointer's path.
    #[inline]
    pub fn place(&self) -> Run<(&Rc<Pointer>, &[i64])> {
        match self {
            Self::Pointer(pointer) => Ok((pointer, &[])),
            Self::Offset(offset) => Ok((&offset.base, &offset.path)),
            _ => Err(Halt::BadOperand),
        }
    }

    #[inline]
    pub fn pointer(&self) -> Run<&Rc<Pointer>> {
        if let Self::Pointer(pointer) = self { Ok(pointer) } else { Err(Halt::BadOperand) }
    }

    /// The value as a program's result.
    pub fn render(&self) -> String {
        let (mut text, mut open) = (String::new(), Vec::new());
        let mut next = Some(self);
        while let Some(value) = next {
            // Writing to a string cannot fail.
            let _ = match value {
                Self::Tuple(tuple) => {
                    open.push(tuple.items.iter());
                    text.write_char('⟨')
                }
                Self::Void => text.write_str("void"),
                Self::Bool(truth) => write!(text, "{}", *truth == 1),
                Self::Int(number) => write!(text, "{number}"),
                Self::Big(number) => write!(text, "{number}"),
                Self::Future(_) => text.write_str("future"),
                Self::Closure(_) => text.write_str("closure"),
                Self::Module(_) => text.write_str("module"),
                _ if value.place().is_ok_and(|(base, _)| base.is_live()) => {
                    text.write_str("pointer")
                }
                _ => text.write_str("null"),
            };
            next = None;
            while let Some(items) = open.last_mut().filter(|_| next.is_none()) {
                next = items.next();
                if next.is_none() {
                    open.pop();
                    text.push('⟩');
                } else if !text.ends_with('⟨') {
                    text.push_str(", ");
                }
            }
        }
        text
    }
}
