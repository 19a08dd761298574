//! "Return" and "Non-Local Return" of 03-31. A result's type is tested whatever the condition.

use twinstep_core::Symbol;

use super::answer;
use crate::errata::Erratum;
use crate::naive::returns::fresh_beside;
use crate::naive::state::{Frame, Location, Ret};
use crate::naive::statements::MadeUp;
use crate::naive::{Fired, Naive, require};
use crate::observe::rule;
use crate::syntax::{Condition, ErrorValue};

/// The rules of `return x` where `dom(φ.vars) = {x}`. At lines 671, 682 and 690 each needs a caller.
pub(in crate::naive) fn return_statement(m: &mut Naive, x: Symbol) -> Fired {
    require(m.frame()?.ret != Ret::ResultCown || !m.as_written(Erratum::LastReturnStuck))?;
    first_rule![return_bad_loc(m, x), return_bad_type(m, x), r#return(m, x)]
}

/// `[return]`, lines 666-671. Its premises hold when those of the two failures do not.
fn r#return(m: &mut Naive, x: Symbol) -> Fired {
    let (value, &Frame { ret, condition, .. }) = (m.var(x)?, m.frame()?);
    let ret = match ret {
        Ret::Variable(ret) => ret,
        Ret::Finalizer => return m.leave_finalizer(value),
        Ret::ResultCown => return m.fill(m.result_cown()?, value),
    };
    m.pop_frame()?;
    m.bind(ret, value)?;
    if !m.as_written(Erratum::ConditionLost) {
        m.frame_mut()?.condition = condition;
    }
    Ok(rule::RETURN)
}

/// `[return bad-loc]`, lines 677-682. The last frame also fails as it does in 04-08.
fn return_bad_loc(m: &mut Naive, x: Symbol) -> Fired {
    let (fired, line) = (m.return_bad_loc(x)?, m.line);
    m.thread_mut().cont.prepend(MadeUp::Drop(x), line);
    Ok(fired)
}

/// `[return bad-type]`, lines 684-690.
fn return_bad_type(m: &mut Naive, x: Symbol) -> Fired {
    let (value, line) = (m.var(x)?, m.line);
    require(m.loc(value) != Location::Frame(m.frame()?.id))?;
    require(!m.typetest_result(value, Condition::Return)?)?;
    let fired = m.fail(fresh_beside(x), ErrorValue::BadReturnType, rule::RETURN_BAD_TYPE)?;
    m.thread_mut().cont.prepend(MadeUp::Drop(x), line);
    Ok(fired)
}

/// `[check block]`, lines 715-717.
pub(super) fn check_block(m: &mut Naive, x: Symbol) -> Fired {
    answer(m, x, m.frame()?.condition != Condition::Return, rule::CHECK_BLOCK)
}

/// `[check function]`, lines 719-732.
pub(super) fn check_function(m: &mut Naive, x: Symbol) -> Fired {
    match m.frame()?.condition {
        Condition::Return => answer(m, x, false, rule::CHECK_FUNCTION_RETURN),
        Condition::Raise => {
            m.frame_mut()?.condition = Condition::Return;
            answer(m, x, true, rule::CHECK_FUNCTION_RAISE)
        }
        Condition::Throw => answer(m, x, true, rule::CHECK_FUNCTION_THROW),
    }
}
