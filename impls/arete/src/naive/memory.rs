//! Operations on pointers and memory, the binding of parameters, and teardown.

use std::collections::BTreeSet;
use std::rc::Rc;

use num_rational::BigRational;
use num_traits::{One, Signed, ToPrimitive, Zero};
use twinstep_core::track::Map;
use twinstep_core::{Limits, Switches};

use super::environment::Environment;
use super::fraction::{product, sum};
use super::value::*;
use crate::errata::AsWritten;
use crate::observe::{Halt, max_elements, max_permission_bits};
use crate::syntax::{Mode, Parameter};

pub struct Memory<'p> {
    pub cells: Map<Address, Value<'p>>,
    /// Whether a percentage outside 0 to 1 has been used, which voids the invariants.
    pub overdrawn: bool,
    pub as_written: Switches<AsWritten>,
    pub limits: Limits,
    pub next_address: Address,
    pub being_freed: BTreeSet<Address>,
    pub weight: u64,
}

impl<'p> Memory<'p> {
    pub fn new(as_written: Switches<AsWritten>, limits: Limits) -> Self {
        let (cells, being_freed) = (Map::default(), BTreeSet::new());
        Self {
            cells,
            overdrawn: false,
            as_written,
            limits,
            next_address: 0,
            being_freed,
            weight: 0,
        }
    }

    /// Whether the repair of `erratum` is in force.
    pub fn repairs(&self, erratum: AsWritten) -> bool {
        !self.as_written.has(erratum)
    }

    pub fn check_weight(&self, weight: u64) -> Fallible {
        if weight > self.limits.heap { Err(Halt::TooManyValues) } else { Ok(()) }
    }

    pub fn check_elements(&self) -> Fallible {
        if ELEMENTS.get() > max_elements(self.limits) { Err(Halt::TooManyElements) } else { Ok(()) }
    }

    /// A percentage that the program gives.
    pub fn percentage(&mut self, value: &Value<'p>) -> Fallible<BigRational> {
        let percentage = value.as_number()?;
        if self.repairs(AsWritten::PercentageRange) {
            self.overdrawn |= percentage.is_negative() || *percentage > all();
        }
        Ok(percentage.clone())
    }

    /// An index or a size, clamped to 64 bits.
    pub fn integer(&self, value: &Value<'p>) -> Fallible<i64> {
        let number = value.as_number()?;
        if !number.is_integer() && !self.repairs(AsWritten::IndexFraction) {
            return Err(Halt::BadOperand);
        }
        let whole = number.to_integer();
        Ok(whole.to_i64().unwrap_or(if whole.is_negative() { i64::MIN } else { i64::MAX }))
    }

    pub fn store(&mut self, address: Address, value: Value<'p>) -> Fallible {
        self.weight += value.weight();
        self.weight -= self.cells.insert(address, value).map_or(0, |old| old.weight());
        self.check_weight(self.weight)
    }

    pub fn allocate(&mut self, value: Value<'p>) -> Fallible<Value<'p>> {
        let address = self.next_address;
        self.next_address += 1;
        self.store(address, value)?;
        Ok(Value::Pointer(pointer(Some(address), Vec::new(), all(), None)))
    }

    /// The address of a pointer or offset, if there is a cell at it.
    pub fn address(&self, pointer: &Value<'p>) -> Fallible<Address> {
        let address = pointer.base()?.borrow().address;
        address.filter(|address| self.cells.contains_key(address)).ok_or(Halt::BadAddress)
    }

    pub fn read(&self, pointer: &Value<'p>) -> Fallible<Value<'p>> {
        if pointer.permission()?.is_zero() {
            return Err(Halt::NoReadPermission);
        }
        self.read_unchecked(pointer)
    }

    fn read_unchecked(&self, pointer: &Value<'p>) -> Fallible<Value<'p>> {
        let whole = &self.cells[&self.address(pointer)?];
        pointer.path()?.into_iter().try_fold(whole, Value::element).cloned()
    }

    /// Reads, and duplicates the value at the pointer's permission.
    pub fn read_duplicate(&mut self, pointer: &Value<'p>) -> Fallible<Value<'p>> {
        let value = self.read(pointer)?;
        self.duplicate(&value, &pointer.permission()?)
    }

    pub fn write(&mut self, pointer: &Value<'p>, value: &Value<'p>) -> Fallible {
        if !pointer.permission()?.is_one() {
            return Err(Halt::NoWritePermission);
        }
        self.write_unchecked(pointer, value)
    }

    pub fn write_unchecked(&mut self, pointer: &Value<'p>, value: &Value<'p>) -> Fallible {
        let old_val = self.read_unchecked(pointer)?;
        let (address, path) = (self.address(pointer)?, pointer.path()?);
        let val_copy = self.duplicate(value, &all())?;
        let whole = splice(&self.cells[&address], &path, val_copy)?;
        self.store(address, whole)?;
        if self.repairs(AsWritten::WriteKillsOld) { self.kill(&old_val) } else { Ok(()) }
    }

    pub fn deallocate(&mut self, pointer: &Value<'p>) -> Fallible {
        let address = self.address(pointer)?;
        if !self.being_freed.insert(address) {
            // Without the guard in Kill, the rules would recurse for ever.
            return Err(Halt::Stuck);
        }
        let value = self.cells[&address].clone();
        self.kill(&value)?;
        self.being_freed.remove(&address);
        self.cells.remove(&address);
        self.weight -= value.weight();
        Ok(())
    }

    pub fn kill(&mut self, value: &Value<'p>) -> Fallible {
        crate::with_stack(|| match value {
            Value::Pointer(base) | Value::Offset(base, _) => self.kill_pointer(base),
            Value::Tuple(elements) => elements.0.iter().try_for_each(|element| self.kill(element)),
            Value::Closure(closure) => closure.env.iter().try_for_each(|(_, ptr)| self.kill(ptr)),
            Value::Module(module) => self.sweep(&module.members),
            Value::Void | Value::Number(_) | Value::Boolean(_) | Value::Future(_) => Ok(()),
        })
    }

    fn kill_pointer(&mut self, ptr: &Pointer) -> Fallible {
        match ptr.borrow().address {
            None if self.repairs(AsWritten::KillDead) => return Ok(()),
            Some(address)
                if self.repairs(AsWritten::KillCycleGuard)
                    && self.being_freed.contains(&address) =>
            {
                return Ok(());
            }
            _ => {}
        }
        let (permission, lender) = (ptr.borrow().permission.clone(), living_lender(ptr));
        match &lender {
            Some(_) if ptr.borrow().no_give_back => {}
            Some(lender) => credit(lender, &permission),
            None if permission.is_one() => self.deallocate(&Value::Pointer(ptr.clone()))?,
            None if permission.is_zero() => {}
            None => return Err(Halt::Leak),
        }
        let mut ptr = ptr.borrow_mut();
        (ptr.address, ptr.lender) = (None, lender);
        if self.repairs(AsWritten::KillZeroes) {
            ptr.permission.set_zero();
        }
        Ok(())
    }

    pub fn duplicate(
        &mut self,
        value: &Value<'p>,
        percentage: &BigRational,
    ) -> Fallible<Value<'p>> {
        Ok(match value {
            Value::Pointer(base) | Value::Offset(base, _) if !is_live(base) => {
                Value::Pointer(null())
            }
            Value::Pointer(base) | Value::Offset(base, _) => {
                let (address, lender) = (base.borrow().address, Some(base.clone()));
                let new = pointer(address, value.path()?, BigRational::zero(), lender);
                self.transfer(&new, base, percentage)?;
                Value::Pointer(new)
            }
            Value::Tuple(elements) => Value::tuple(crate::with_stack(|| {
                elements
                    .0
                    .iter()
                    .map(|each| self.duplicate(each, percentage))
                    .collect::<Fallible<_>>()
            })?),
            Value::Closure(closure) => {
                let repaired = self.repairs(AsWritten::ClosureDupHalf);
                let percentage = if repaired { &half() } else { percentage };
                let mut env = Members::new();
                for (name, captured) in &closure.env {
                    env.push((*name, self.duplicate(captured, percentage)?));
                }
                Value::Closure(Rc::new(Closure { env, ..**closure }))
            }
            Value::Module(_) => return Err(Halt::BadOperand),
            Value::Void | Value::Number(_) | Value::Boolean(_) | Value::Future(_) => value.clone(),
        })
    }

    pub fn duplicate_if_temporary(&mut self, result: &Outcome<'p>) -> Fallible<Outcome<'p>> {
        if result.temporary {
            return self.duplicate(&result.value, &all()).map(temporary);
        }
        Ok(result.clone())
    }

    pub fn transfer(
        &self,
        target: &Pointer,
        source: &Pointer,
        percentage: &BigRational,
    ) -> Fallible {
        let same_address = target.borrow().address == source.borrow().address;
        if self.repairs(AsWritten::TransferSameAddress) && !same_address {
            return Err(Halt::TransferMismatch);
        }
        let amount = product(&source.borrow().permission, percentage);
        if bits(&amount) > max_permission_bits(self.limits) {
            return Err(Halt::PermissionTooLong);
        }
        credit(source, &-&amount);
        credit(target, &amount);
        let mut source = source.borrow_mut();
        if source.kill_when_zero && source.permission.is_zero() {
            source.address = None;
        }
        Ok(())
    }

    pub fn upgrade(&self, ptr: &Pointer) -> Fallible<bool> {
        if let Some(lender) = living_lender(ptr) {
            self.transfer(ptr, &lender, &all())?;
        }
        Ok(ptr.borrow().permission.is_one())
    }

    /// Returns the pointer to associate with the parameter's identifier.
    pub fn bind_parameter(&mut self, mode: Mode, result: &Outcome<'p>) -> Fallible<Value<'p>> {
        let (live, permission) = (is_live(result.value.base()?), result.value.permission()?);
        let refusal = match mode {
            Mode::Let if live => permission.is_zero().then_some(Halt::NoReadPermission),
            Mode::Let => {
                (!self.repairs(AsWritten::LetDeadSource)).then_some(Halt::NoReadPermission)
            }
            Mode::Var | Mode::Inout => {
                let accepted =
                    permission.is_one() && (live || self.repairs(AsWritten::VarNullSource));
                (!accepted).then_some(Halt::BindNeedsFullPermission)
            }
            Mode::Ref => None,
        };
        refusal.map_or(Ok(()), Err)?;
        let mut bound = result.value.clone();
        if !result.temporary {
            bound = self.duplicate(&bound, &if mode == Mode::Let { half() } else { all() })?;
            if mode == Mode::Var && self.repairs(AsWritten::VarKillsSource) {
                self.kill(&result.value)?;
            }
        }
        // An offset has no flags of its own, and its base is not what was bound.
        if let Value::Pointer(bound) = &bound {
            let mut fields = bound.borrow_mut();
            fields.kill_when_zero |= mode == Mode::Let && self.repairs(AsWritten::LetKillWhenZero);
            fields.no_give_back |= mode == Mode::Var && self.repairs(AsWritten::VarNoGiveBack);
        }
        Ok(bound)
    }

    pub fn deallocate_parameter(
        &mut self,
        parameter: &Parameter,
        argument: &Value<'p>,
        env: &Environment<'p>,
    ) -> Fallible {
        let ptr = &env[parameter.name];
        if parameter.mode == Mode::Inout {
            if !ptr.permission()?.is_one() || !is_live(argument.base()?) {
                return Err(Halt::InoutNotRestored);
            }
            if self.repairs(AsWritten::InoutDirection) {
                self.transfer(ptr.base()?, argument.base()?, &all())?;
            } else {
                self.transfer(argument.base()?, ptr.base()?, &all())?;
            }
        }
        self.kill(ptr)
    }

    pub fn teardown(&mut self, globals: &Members<'p>) -> Fallible {
        let mut visited = BTreeSet::new();
        globals.iter().try_for_each(|(_, global)| self.release_captures(global, &mut visited))?;
        self.sweep(globals)
    }

    fn release_captures(&mut self, value: &Value<'p>, visited: &mut BTreeSet<Address>) -> Fallible {
        crate::with_stack(|| match value {
            Value::Pointer(_) | Value::Offset(..) => match self.address(value) {
                Ok(address) if visited.insert(address) => {
                    self.release_captures(&self.cells[&address].clone(), visited)
                }
                _ => Ok(()),
            },
            Value::Tuple(elements) => {
                elements.0.iter().try_for_each(|element| self.release_captures(element, visited))
            }
            Value::Module(module) => {
                module.members.iter().try_for_each(|(_, ptr)| self.release_captures(ptr, visited))
            }
            Value::Closure(_) => self.kill(value),
            _ => Ok(()),
        })
    }

    /// Kills the members whose permission is 1, until none is left.
    fn sweep(&mut self, members: &Members<'p>) -> Fallible {
        loop {
            let mut killed = false;
            for (_, member) in members {
                if is_live(member.base()?) && member.permission()?.is_one() {
                    self.kill(member)?;
                    killed |= !is_live(member.base()?);
                }
            }
            if !killed {
                return Ok(());
            }
        }
    }
}

fn credit(ptr: &Pointer, amount: &BigRational) {
    let permission = &mut ptr.borrow_mut().permission;
    *permission = sum(permission, amount);
}

fn splice<'p>(val: &Value<'p>, path: &[i64], val_copy: Value<'p>) -> Fallible<Value<'p>> {
    let Some((&index, rest)) = path.split_first() else { return Ok(val_copy) };
    let new_val = crate::with_stack(|| splice(val.element(index)?, rest, val_copy))?;
    let (elements, index) = (val.as_tuple()?, index as usize);
    Ok(Value::tuple([&elements[..index], &[new_val], &elements[index + 1..]].concat()))
}
