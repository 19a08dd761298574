//! Constant evaluation: substitutes each `const`, and folds `/` on two constants.

use num_rational::BigRational;
use num_traits::Zero;
use twinstep_core::Rejection;

use crate::names::Names;
use crate::syntax::{Kind, Node, Primitive};

/// Repeated folding can double a number's length with each line.
const MAX_BITS: u64 = 1 << 16;

/// The names in scope. A variable has no value, and hides a constant.
type Scope = Names<Option<Kind>>;

pub fn evaluate(program: &Node) -> Result<Node, Rejection> {
    fold(program, &mut Scope::default())
}

fn is_constant(node: &Node) -> bool {
    matches!(node.kind, Kind::Integer(_) | Kind::Quotient(_) | Kind::Boolean(_))
}

fn fold(node: &Node, scope: &mut Scope) -> Result<Node, Rejection> {
    let outer = scope.len();
    match &node.kind {
        Kind::Variable(name) => {
            if let Some(Some(value)) = scope.get(*name) {
                return Ok(Node::new(node.at, value.clone(), Vec::new()));
            }
        }
        Kind::Lambda(signature) => {
            for parameter in &signature.parameters {
                scope.push(parameter.name, None);
            }
        }
        _ => {}
    }
    let mut children = Vec::with_capacity(node.children.len());
    for child in &node.children {
        let folded = fold(child, scope)?;
        match (&node.kind, &child.kind) {
            (_, Kind::Const(constant)) if is_constant(&folded.children[0]) => {
                scope.push(constant.name, Some(folded.children[0].kind.clone()));
                continue;
            }
            (_, Kind::Const(constant)) => {
                let cause = format!("`{}` must be a literal, or a quotient of them", constant.name);
                return Err(child.at.reject("const", cause));
            }
            (Kind::BindIn(bound), _) | (_, Kind::Bind(bound)) => {
                scope.push(bound.name, None);
            }
            _ => {}
        }
        children.push(folded);
    }
    scope.truncate(outer);
    if matches!(node.kind, Kind::Primitive(Primitive::Divide)) && children.iter().all(is_constant) {
        return quotient(node, &children);
    }
    Ok(Node::new(node.at, node.kind.clone(), children))
}

fn quotient(division: &Node, operands: &[Node]) -> Result<Node, Rejection> {
    let at = division.at;
    let number = |operand: &Node| match &operand.kind {
        Kind::Integer(integer) => Ok(BigRational::from(integer.clone())),
        Kind::Quotient(quotient) => Ok((**quotient).clone()),
        _ => Err(at.reject("const", "a Boolean cannot be divided, or divide")),
    };
    let (dividend, divisor) = (number(&operands[0])?, number(&operands[1])?);
    if divisor.is_zero() {
        return Err(at.reject("division-by-zero", "this divides a constant by zero"));
    }
    if [&dividend, &divisor].iter().any(|n| n.numer().bits().max(n.denom().bits()) > MAX_BITS) {
        return Err(at.reject("const", format!("a folded constant has at most {MAX_BITS} bits")));
    }
    Ok(Node::new(at, Kind::Quotient(Box::new(dividend / divisor)), Vec::new()))
}
