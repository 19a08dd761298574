//! Results and values.

use std::cell::{Cell, Ref, RefCell, RefMut};
use std::fmt;
use std::rc::Rc;

use num_rational::BigRational;
use num_traits::One;
use twinstep_core::Symbol;
use twinstep_core::track::Mark;

use super::environment::Environment;
use crate::observe::Halt;
use crate::syntax::{Node, Signature};

pub type Fallible<T = ()> = Result<T, Halt>;
pub type Address = u64;
/// An environment whose order counts.
pub type Members<'p> = Vec<(Symbol, Value<'p>)>;

#[derive(Clone)]
pub enum Value<'p> {
    Void,
    Number(BigRational),
    Boolean(bool),
    Tuple(Rc<Elements<'p>>),
    Pointer(Pointer),
    /// A pointer, and the offsets that extend its path.
    Offset(Pointer, Vec<i64>),
    Closure(Rc<Closure<'p>>),
    /// The number of its thread.
    Future(usize),
    Module(Rc<Module<'p>>),
}

/// The result of an expression.
#[derive(Clone)]
pub struct Outcome<'p> {
    pub value: Value<'p>,
    pub temporary: bool,
}

pub struct Elements<'p>(pub Vec<Value<'p>>);

thread_local! {
    /// The elements of all the tuples in existence, wherever they are held.
    pub static ELEMENTS: Cell<u64> = const { Cell::new(0) };
}

pub struct Closure<'p> {
    pub lambda: &'p Node,
    pub signature: &'p Signature,
    pub env: Members<'p>,
}

pub struct Module<'p> {
    pub export_list: &'p [Symbol],
    pub exports: Environment<'p>,
    pub members: Members<'p>,
}

impl<'p> Module<'p> {
    pub fn export(&self, name: Symbol) -> Fallible<&Value<'p>> {
        self.exports.get(name).ok_or(Halt::Undefined)
    }
}

/// A pointer is a shared, mutable object.
pub type Pointer = Rc<PointerObject>;

/// A `RefCell` that tells lockstep when it is written to.
pub struct PointerObject {
    fields: RefCell<PointerFields>,
    pub mark: Mark,
}

impl PointerObject {
    pub fn borrow(&self) -> Ref<'_, PointerFields> {
        self.fields.borrow()
    }

    pub fn borrow_mut(&self) -> RefMut<'_, PointerFields> {
        self.mark.touch();
        self.fields.borrow_mut()
    }
}

pub struct PointerFields {
    pub address: Option<Address>,
    pub path: Vec<i64>,
    pub permission: BigRational,
    pub lender: Option<Pointer>,
    pub kill_when_zero: bool,
    pub no_give_back: bool,
    /// The last snapshot that met it, and its number there.
    pub described: Cell<(u64, u64)>,
}

pub fn pointer(
    address: Option<Address>,
    path: Vec<i64>,
    permission: BigRational,
    lender: Option<Pointer>,
) -> Pointer {
    let (kill_when_zero, no_give_back, described) = (false, false, Cell::default());
    let fields = PointerFields {
        address,
        path,
        permission,
        lender,
        kill_when_zero,
        no_give_back,
        described,
    };
    Rc::new(PointerObject { fields: RefCell::new(fields), mark: Mark::default() })
}

pub fn null() -> Pointer {
    pointer(None, Vec::new(), all(), None)
}

pub fn all() -> BigRational {
    BigRational::one()
}

pub fn half() -> BigRational {
    BigRational::new_raw(1.into(), 2.into())
}

pub fn bits(number: &BigRational) -> u64 {
    number.numer().bits().max(number.denom().bits())
}

pub fn is_live(pointer: &Pointer) -> bool {
    pointer.borrow().address.is_some()
}

pub fn living_lender(pointer: &Pointer) -> Option<Pointer> {
    let mut lender = pointer.borrow().lender.clone()?;
    while !is_live(&lender) {
        let next = lender.borrow().lender.clone()?;
        lender = next;
    }
    Some(lender)
}

pub fn temporary(value: Value<'_>) -> Outcome<'_> {
    Outcome { value, temporary: true }
}

impl<'p> Value<'p> {
    pub fn tuple(elements: Vec<Self>) -> Self {
        ELEMENTS.set(ELEMENTS.get() + elements.len() as u64);
        Self::Tuple(Rc::new(Elements(elements)))
    }

    pub fn as_number(&self) -> Fallible<&BigRational> {
        if let Self::Number(number) = self { Ok(number) } else { Err(Halt::BadOperand) }
    }

    pub fn as_boolean(&self) -> Fallible<bool> {
        if let Self::Boolean(truth) = self { Ok(*truth) } else { Err(Halt::BadOperand) }
    }

    pub fn as_tuple(&self) -> Fallible<&[Self]> {
        if let Self::Tuple(elements) = self { Ok(&elements.0) } else { Err(Halt::BadOperand) }
    }

    pub fn as_closure(&self) -> Fallible<&Closure<'p>> {
        if let Self::Closure(closure) = self { Ok(closure) } else { Err(Halt::BadOperand) }
    }

    pub fn as_module(&self) -> Fallible<&Module<'p>> {
        if let Self::Module(module) = self { Ok(module) } else { Err(Halt::BadOperand) }
    }

    /// A pointer, or the pointer under an offset, which acts like it.
    pub fn base(&self) -> Fallible<&Pointer> {
        match self {
            Self::Pointer(base) | Self::Offset(base, _) => Ok(base),
            _ => Err(Halt::BadOperand),
        }
    }

    pub fn permission(&self) -> Fallible<BigRational> {
        Ok(self.base()?.borrow().permission.clone())
    }

    pub fn offsets(&self) -> &[i64] {
        if let Self::Offset(_, offsets) = self { offsets } else { &[] }
    }

    pub fn path(&self) -> Fallible<Vec<i64>> {
        Ok([&self.base()?.borrow().path, self.offsets()].concat())
    }

    pub fn element(&self, index: i64) -> Fallible<&Self> {
        let elements = self.as_tuple()?;
        usize::try_from(index).ok().and_then(|index| elements.get(index)).ok_or(Halt::BadIndex)
    }

    /// What it counts for against the heap limit.
    pub fn weight(&self) -> u64 {
        match self {
            Self::Tuple(elements) => {
                1 + crate::with_stack(|| elements.0.iter().map(Self::weight).sum::<u64>())
            }
            _ => 1,
        }
    }
}

impl fmt::Display for Value<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Void => f.write_str("void"),
            Self::Number(number) => write!(f, "{number}"),
            Self::Boolean(truth) => write!(f, "{truth}"),
            Self::Tuple(elements) => {
                f.write_str("⟨")?;
                for (index, element) in elements.0.iter().enumerate() {
                    let comma = if index > 0 { ", " } else { "" };
                    crate::with_stack(|| write!(f, "{comma}{element}"))?;
                }
                f.write_str("⟩")
            }
            Self::Pointer(base) | Self::Offset(base, _) => {
                f.write_str(if is_live(base) { "pointer" } else { "null" })
            }
            Self::Closure(_) => f.write_str("closure"),
            Self::Future(_) => f.write_str("future"),
            Self::Module(_) => f.write_str("module"),
        }
    }
}

// Tuples and chains of lenders can be far deeper than the stack.
impl Drop for Elements<'_> {
    fn drop(&mut self) {
        ELEMENTS.set(ELEMENTS.get() - self.0.len() as u64);
        crate::with_stack(|| self.0.clear());
    }
}

impl Drop for PointerFields {
    fn drop(&mut self) {
        crate::with_stack(|| self.lender = None);
    }
}
