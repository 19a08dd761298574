//! What a rule's shape suggests about variables, if it is a typing rule. Only the odds of random
//! derivations depend on these guesses.

use crate::term::Term;

#[derive(Clone, Copy, PartialEq)]
pub enum Role {
    /// It asks the context something, as T-Var does.
    Lookup,
    /// This premise extends the context, as that of T-Abs does.
    Binder(usize),
    /// This premise wants the kind of type that a binder has, as the first of T-App does.
    Caller(usize),
    Other,
}

/// The written premises of a rule, where `None` is a cut, and its conclusion.
pub type Shape<'a> = (&'a [Option<Term>], &'a Term);

impl Role {
    /// The role of each rule.
    pub fn of_all(rules: &[Shape<'_>]) -> Vec<Self> {
        let binders = rules.iter().filter(|rule| binding_premise(rule).is_some());
        let types = binders.filter_map(|(_, conclusion)| conclusion.items().last());
        let types: Vec<_> = types.filter(|ty| !ty.items().is_empty()).take(8).collect();
        let is_called = |ty: &Term| types.iter().any(|known| have_one_form(known, ty));
        let role = |rule: &Shape<'_>| {
            let context = rule.1.items().first();
            let asks_context = |premise: &Term| premise.items().iter().any(|i| Some(i) == context);
            if let Some(at) = binding_premise(rule) {
                Self::Binder(at)
            } else if let Some(at) = recursion(rule, |items| items.last().is_some_and(is_called)) {
                Self::Caller(at)
            } else if recursion(rule, |_| true).is_none()
                && rule.0.iter().flatten().any(asks_context)
            {
                Self::Lookup
            } else {
                Self::Other
            }
        };
        rules.iter().map(role).collect()
    }

    /// The premise in which a new variable is in scope.
    pub fn scope(self) -> Option<usize> {
        if let Self::Binder(at) | Self::Caller(at) = self { Some(at) } else { None }
    }
}

/// The first premise of the conclusion's own form whose items fit.
fn recursion(&(premises, conclusion): &Shape<'_>, fits: impl Fn(&[Term]) -> bool) -> Option<usize> {
    let is_wanted = |premise: &Term| have_one_form(premise, conclusion) && fits(premise.items());
    premises.iter().position(|premise| premise.as_ref().is_some_and(is_wanted))
}

fn binding_premise(rule: &Shape<'_>) -> Option<usize> {
    recursion(rule, |items| items[0].items().contains(&rule.1.items()[0]))
}

/// Whether two judgements have one length, share a word in one place, and clash in at most one.
/// That one may be a type, as in `$t : Bool` and `(size $t) : Nat`.
pub fn have_one_form(a: &Term, b: &Term) -> bool {
    let pairs =
        || a.items().iter().zip(b.items()).filter_map(|(a, b)| a.as_word().zip(b.as_word()));
    a.items().len() == b.items().len()
        && pairs().any(|(a, b)| a == b)
        && pairs().filter(|(a, b)| a != b).count() <= 1
}
