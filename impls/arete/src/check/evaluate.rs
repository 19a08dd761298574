//! Evaluates an expression that needs no memory. Its value is a literal, or a tuple or array of them.

use num_rational::BigRational;
use num_traits::{ToPrimitive, Zero};
use twinstep_core::Rejection;

use crate::names::Names;
use crate::syntax::{Kind, Node, Position, Primitive};

/// Repeated folding can double a number's length, or a tuple's, with each line.
const MAX_BITS: u64 = 1 << 16;
const MAX_ELEMENTS: usize = 1 << 20;
const MAX_DEPTH: u32 = 32;

type Evaluated<T = Node> = Result<T, Rejection>;

#[derive(Default)]
pub struct Evaluator {
    elements_copied: usize,
}

pub fn is_scalar(node: &Node) -> bool {
    matches!(node.kind, Kind::Integer(_) | Kind::Quotient(_) | Kind::Boolean(_))
}

fn refuse<T>(at: Position, cause: impl Into<String>) -> Evaluated<T> {
    Err(at.reject("const", cause))
}

fn number(value: &Node, at: Position) -> Evaluated<BigRational> {
    let number = match &value.kind {
        Kind::Integer(integer) => BigRational::from(integer.clone()),
        Kind::Quotient(quotient) => (**quotient).clone(),
        _ => return refuse(at, "this needs a number"),
    };
    if number.numer().bits().max(number.denom().bits()) > MAX_BITS {
        return refuse(at, format!("a folded constant has at most {MAX_BITS} bits"));
    }
    Ok(number)
}

fn truth(value: &Node, at: Position) -> Evaluated<bool> {
    if let Kind::Boolean(truth) = value.kind {
        Ok(truth)
    } else {
        refuse(at, "this needs a Boolean")
    }
}

fn length(value: &Node, at: Position) -> Evaluated<BigRational> {
    match value.kind {
        Kind::Tuple => Ok(BigRational::from_integer(value.children.len().into())),
        Kind::Array => Ok(number(&value.children[0], at)?.trunc().max(BigRational::zero())),
        _ => refuse(at, "this needs a tuple or an array"),
    }
}

fn element(mut whole: Node, index: &Node, at: Position) -> Evaluated {
    let index = number(index, at)?.trunc();
    if !(BigRational::zero()..length(&whole, at)?).contains(&index) {
        return refuse(at, format!("there is no element {index}"));
    }
    let is_tuple = matches!(whole.kind, Kind::Tuple);
    Ok(whole.children.swap_remove(index.to_usize().filter(|_| is_tuple).unwrap_or(1)))
}

fn primitive(operator: Primitive, operands: &[Node], at: Position) -> Evaluated<Kind> {
    use Primitive::*;
    let (number, truth) = (|n: usize| number(&operands[n], at), |n: usize| truth(&operands[n], at));
    let literal = |number: BigRational| match number.is_integer() {
        true => Kind::Integer(number.to_integer()),
        false => Kind::Quotient(Box::new(number)),
    };
    let quotient = || match (number(0)?, number(1)?) {
        (_, divisor) if divisor.is_zero() => {
            Err(at.reject("division-by-zero", "this divides a constant by zero"))
        }
        (dividend, divisor) => Ok(dividend / divisor),
    };
    let equal = || match truth(0) {
        Ok(left) => truth(1).map(|right| left == right),
        Err(_) => Ok(number(0)? == number(1)?),
    };
    Ok(match operator {
        Add => literal(number(0)? + number(1)?),
        Subtract => literal(number(0)? - number(1)?),
        Multiply => literal(number(0)? * number(1)?),
        Divide => Kind::Quotient(Box::new(quotient()?)),
        FloorDivide => literal(quotient()?.floor()),
        Negate => literal(-number(0)?),
        Len => literal(length(&operands[0], at)?),
        Less => Kind::Boolean(number(0)? < number(1)?),
        LessEqual => Kind::Boolean(number(0)? <= number(1)?),
        Greater => Kind::Boolean(number(0)? > number(1)?),
        GreaterEqual => Kind::Boolean(number(0)? >= number(1)?),
        Equal => Kind::Boolean(equal()?),
        NotEqual => Kind::Boolean(!equal()?),
        And => Kind::Boolean(truth(0)? & truth(1)?),
        Or => Kind::Boolean(truth(0)? | truth(1)?),
        Not => Kind::Boolean(!truth(0)?),
        IsNull => Kind::Boolean(matches!(operands[0].kind, Kind::Primitive(Null))),
        Null => Kind::Primitive(Null),
        Copy | Split | Join | Permission | Upgrade => {
            return refuse(at, format!("a constant cannot use `{}`", operator.token()));
        }
    })
}

impl Evaluator {
    /// A value, placed where it is used.
    pub fn copy(&mut self, value: &Node, at: Position) -> Evaluated {
        self.copy_within(value, at, MAX_DEPTH)
    }

    fn copy_within(&mut self, value: &Node, at: Position, depth: u32) -> Evaluated {
        self.elements_copied += value.children.len();
        if self.elements_copied > MAX_ELEMENTS || depth == 0 {
            let limits =
                format!("{MAX_DEPTH} levels, or {MAX_ELEMENTS} elements in all their uses");
            return refuse(at, format!("constants may not exceed {limits}"));
        }
        let parts = value.children.iter().map(|part| self.copy_within(part, at, depth - 1));
        Ok(Node::new(at, value.kind.clone(), parts.collect::<Evaluated<_>>()?))
    }

    pub fn evaluate(&mut self, expression: &Node, bound: &mut Names<Node>) -> Evaluated {
        let (at, parts) = (expression.at, &expression.children);
        crate::with_stack(|| match &expression.kind {
            _ if is_scalar(expression) => Ok(expression.clone()),
            Kind::Variable(name) => match bound.get(*name) {
                Some(value) => self.copy(value, at),
                None => refuse(at, format!("`{name}` is not a constant")),
            },
            Kind::Conditional => {
                let chosen = if truth(&self.evaluate(&parts[0], bound)?, at)? { 1 } else { 2 };
                self.evaluate(&parts[chosen], bound)
            }
            Kind::BindIn(variable) => {
                let value = self.evaluate(&parts[0], bound)?;
                let outer = bound.push(variable.name, value);
                let result = self.evaluate(&parts[1], bound);
                bound.truncate(outer);
                result
            }
            Kind::Primitive(_) | Kind::Index | Kind::Tuple | Kind::Array => {
                let values = parts.iter().map(|part| self.evaluate(part, bound));
                let mut values = values.collect::<Evaluated<Vec<_>>>()?;
                match expression.kind {
                    Kind::Primitive(operator) => {
                        Ok(Node::new(at, primitive(operator, &values, at)?, Vec::new()))
                    }
                    Kind::Index => element(values.swap_remove(0), &values[0], at),
                    _ => Ok(Node::new(at, expression.kind.clone(), values)),
                }
            }
            _ => refuse(at, "a constant cannot use functions, pointers, modules or threads"),
        })
    }
}
