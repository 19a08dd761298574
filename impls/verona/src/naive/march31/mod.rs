//! What the revision of 03-31 says otherwise, with all the switches that only it has. Line numbers
//! in this module are those of 03-31. Where it says nothing, the text is that of 04-08.

mod access;
mod helpers;
mod regions;
mod returns;

pub(super) use helpers::{dec, inc, is_ancestor, release, type_of};
pub(super) use returns::return_statement;

use twinstep_core::Symbol;

use super::new::Initializer;
use super::state::Value;
use super::{Fired, Naive};
use crate::errata::Erratum;
use crate::syntax::Expression;

/// The rules that may apply to `bind x expression`.
pub(super) fn expression<'p>(
    m: &mut Naive<'p>,
    x: Symbol,
    expression: &'p Expression,
    site: u32,
) -> Fired {
    match *expression {
        Expression::New { place, type_id, ref fields } => {
            access::allocation(m, x, place, Initializer { type_id, fields })
        }
        Expression::Load(y) => first_rule![m.load(x, y), access::load_fails(m, x, y)],
        Expression::Store { reference: y, value: z } => {
            first_rule![access::store(m, x, y, z), access::store_fails(m, x, y, z)]
        }
        Expression::CallDynamic { method: w, arguments: ref ys } => first_rule![
            m.call_dynamic(x, w, ys),
            m.call_dynamic_bad_method(x, w, ys),
            m.call_dynamic_bad_args(x, w, ys),
            call_on_a_reference(m, x, ys),
        ],
        Expression::CheckBlock => returns::check_block(m, x),
        Expression::CheckFunc => returns::check_function(m, x),
        Expression::Merge { into: w, from: y } => {
            first_rule![regions::merge_true(m, x, w, y), regions::merge_false(m, x)]
        }
        Expression::Freeze(y) => {
            first_rule![regions::freeze_true(m, x, y), regions::freeze_false(m, x, y)]
        }
        Expression::Extract(y) => {
            first_rule![regions::extract_true(m, x, y), regions::extract_false(m, x, y)]
        }
        _ => m.expression(x, expression, site),
    }
}

/// The rule that `call-on-ref-stuck` adds.
fn call_on_a_reference(m: &mut Naive, x: Symbol, ys: &[Symbol]) -> Fired {
    m.added_by(Erratum::CallOnRefStuck)?;
    m.call_dynamic_bad_target(x, ys)
}

/// `φ[x↦true]` or `φ[x↦false]`.
fn answer(m: &mut Naive, x: Symbol, answer: bool, rule: &'static str) -> Fired {
    m.bind(x, Value::bool(answer))?;
    Ok(rule)
}

/// Where 03-31 writes `ρ = loc(χ, v)`, a reference does as well as its object.
fn object_of(value: Value) -> Value {
    value.points_at().map_or(value, Value::Object)
}
