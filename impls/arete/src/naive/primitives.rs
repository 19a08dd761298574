//! `eval_prim`.

use num_rational::BigRational;
use num_traits::Zero;

use super::memory::Memory;
use super::value::*;
use crate::observe::{Halt, max_number_bits};
use crate::syntax::Primitive;

pub fn eval_prim<'p>(
    primitive: Primitive,
    operands: &[Outcome<'p>],
    memory: &mut Memory<'p>,
) -> Fallible<Value<'p>> {
    use Primitive::*;
    use Value::{Boolean, Number};
    let value = |n: usize| &operands[n].value;
    let number = |n: usize| value(n).as_number();
    let truth = |n: usize| value(n).as_boolean();
    let quotient = || match (number(0)?, number(1)?) {
        (_, divisor) if divisor.is_zero() => Err(Halt::DivisionByZero),
        (dividend, divisor) => Ok(dividend / divisor),
    };
    let result = match primitive {
        Add => Number(number(0)? + number(1)?),
        Subtract => Number(number(0)? - number(1)?),
        Multiply => Number(number(0)? * number(1)?),
        Divide => Number(quotient()?),
        FloorDivide => Number(quotient()?.floor()),
        Negate => Number(-number(0)?.clone()),
        Less => Boolean(number(0)? < number(1)?),
        LessEqual => Boolean(number(0)? <= number(1)?),
        Greater => Boolean(number(0)? > number(1)?),
        GreaterEqual => Boolean(number(0)? >= number(1)?),
        Equal => Boolean(equal(value(0), value(1))?),
        NotEqual => Boolean(!equal(value(0), value(1))?),
        And => Boolean(truth(0)? & truth(1)?),
        Or => Boolean(truth(0)? | truth(1)?),
        Not => Boolean(!truth(0)?),
        Null => Value::Pointer(null()),
        IsNull => Boolean(value(0).base().is_ok_and(|base| !is_live(base))),
        Len => Number(BigRational::from_integer(value(0).as_tuple()?.len().into())),
        Copy => memory.duplicate(value(0), &all())?,
        Split => {
            let first = memory.duplicate(value(0), &half())?;
            let pair = Value::tuple(vec![first, memory.duplicate(value(0), &all())?]);
            memory.check_weight(pair.weight())?;
            pair
        }
        Join => {
            let joined = memory.duplicate(value(0), &all())?;
            memory.transfer(joined.base()?, value(1).base()?, &all())?;
            joined
        }
        Permission => return Ok(Number(value(0).base()?.borrow().permission.clone())),
        Upgrade => Boolean(memory.upgrade(value(0).base()?)?),
    };
    match &result {
        Number(number) if primitive != Copy && bits(number) > max_number_bits(memory.limits) => {
            Err(Halt::NumberTooLong)
        }
        _ => Ok(result),
    }
}

fn equal<'p>(left: &Value<'p>, right: &Value<'p>) -> Fallible<bool> {
    match (left, right) {
        (Value::Number(left), Value::Number(right)) => Ok(left == right),
        (Value::Boolean(left), Value::Boolean(right)) => Ok(left == right),
        _ => {
            let same_address = left.base()?.borrow().address == right.base()?.borrow().address;
            Ok(same_address && left.path()? == right.path()?)
        }
    }
}
