//! t | μ → t′ | μ′: one function for each rule, which gives `None` where the rule does not apply.

use super::is_value;
use crate::deep;
use crate::errata::Defect;
use crate::observe::Rule;
use crate::syntax::{Form, Tree, Type};
use std::rc::Rc;
use twinstep_core::{Step, Switches, Symbol};

/// μ. Its domain is the locations below its length.
pub type Store = Rc<Vec<Tree>>;

/// The right-hand side of a step, and the rules that derive it.
#[derive(Clone)]
pub struct Derivation {
    pub term: Tree,
    pub store: Store,
    pub step: Step,
}

type Derived = Option<Derivation>;

#[derive(Clone, Copy)]
pub struct Rules {
    pub as_written: Switches<Defect>,
}

/// [x ↦ v]t. Only closed values are substituted, so no variable can be captured.
fn substitute(x: Symbol, v: &Tree, t: &Tree) -> Tree {
    match t.form {
        Form::Var(y) if y == x => v.clone(),
        Form::Abs(y, ..) if y == x => t.clone(),
        _ => t.map(|subterm| substitute(x, v, subterm)),
    }
}

fn axiom(rule: Rule, redex: &Tree, term: Tree, store: &Store) -> Derived {
    Some(Derivation { term, store: store.clone(), step: Step::new(rule.name(), redex.line) })
}

impl Rules {
    /// Tries every rule. At most one applies.
    pub fn step(self, t: &Tree, mu: &Store) -> Derived {
        None.or_else(|| self.e_app1(t, mu))
            .or_else(|| self.e_app2(t, mu))
            .or_else(|| self.e_app_abs(t, mu))
            .or_else(|| self.e_seq(t, mu))
            .or_else(|| self.e_seq_next(t, mu))
            .or_else(|| self.e_ref_v(t, mu))
            .or_else(|| self.e_ref(t, mu))
            .or_else(|| self.e_deref_loc(t, mu))
            .or_else(|| self.e_deref(t, mu))
            .or_else(|| self.e_assign(t, mu))
            .or_else(|| self.e_assign1(t, mu))
            .or_else(|| self.e_assign2(t, mu))
            .or_else(|| self.e_if_true(t, mu))
            .or_else(|| self.e_if_false(t, mu))
            .or_else(|| self.e_if(t, mu))
            .or_else(|| self.e_succ(t, mu))
            .or_else(|| self.e_pred_zero(t, mu))
            .or_else(|| self.e_pred_succ(t, mu))
            .or_else(|| self.e_pred(t, mu))
            .or_else(|| self.e_iszero_zero(t, mu))
            .or_else(|| self.e_iszero_succ(t, mu))
            .or_else(|| self.e_iszero(t, mu))
    }

    /// If `part` steps, so does `t`, to what `around` makes of the result.
    fn congruence(
        self,
        rule: Rule,
        t: &Tree,
        (part, mu): (&Tree, &Store),
        around: impl FnOnce(Tree) -> Form,
    ) -> Derived {
        let Derivation { term, store, mut step } = deep(|| self.step(part, mu))?;
        if let Form::Inert(_) = term.form {
            // The conclusion's t′ must be a term, and an unperformed substitution is none.
            return None;
        }
        step.premises |= rule.bit();
        step.depth += 1;
        Some(Derivation { term: around(term).at(t.line), store, step })
    }

    /// D-Unit, as written. The repaired rules keep `;` as a construct of its own.
    pub fn expand_derived_forms(self, t: &Tree) -> Tree {
        if !self.as_written.has(Defect::SequenceCaptures) {
            return t.clone();
        }
        let t = t.map(|subterm| self.expand_derived_forms(subterm));
        let Form::Seq(t1, t2) = &t.form else { return t };
        let continuation = Form::Abs(Symbol::new("x"), Type::Unit, t2.clone());
        Form::App(continuation.at(t.line), t1.clone()).at(t.line)
    }

    fn e_app1(self, t: &Tree, mu: &Store) -> Derived {
        let Form::App(t1, t2) = &t.form else { return None };
        self.congruence(Rule::App1, t, (t1, mu), |t1| Form::App(t1, t2.clone()))
    }

    fn e_app2(self, t: &Tree, mu: &Store) -> Derived {
        let Form::App(v1, t2) = &t.form else { return None };
        is_value(v1).then_some(())?;
        self.congruence(Rule::App2, t, (t2, mu), |t2| Form::App(v1.clone(), t2))
    }

    fn e_app_abs(self, t: &Tree, mu: &Store) -> Derived {
        let Form::App(t1, v2) = &t.form else { return None };
        let Form::Abs(x, _, t12) = &t1.form else { return None };
        is_value(v2).then_some(())?;
        let mut result = substitute(*x, v2, t12);
        if self.as_written.has(Defect::InertSubstitution) {
            result = Form::Inert(result).at(t.line);
        }
        axiom(Rule::AppAbs, t, result, mu)
    }

    fn sequence_has_store(self) -> Option<()> {
        (!self.as_written.has(Defect::SequenceWithoutStore)).then_some(())
    }

    fn e_seq(self, t: &Tree, mu: &Store) -> Derived {
        let Form::Seq(t1, t2) = &t.form else { return None };
        self.sequence_has_store()?;
        self.congruence(Rule::Seq, t, (t1, mu), |t1| Form::Seq(t1, t2.clone()))
    }

    fn e_seq_next(self, t: &Tree, mu: &Store) -> Derived {
        let Form::Seq(t1, t2) = &t.form else { return None };
        let Form::Unit = t1.form else { return None };
        self.sequence_has_store()?;
        axiom(Rule::SeqNext, t, t2.clone(), mu)
    }

    fn e_ref_v(self, t: &Tree, mu: &Store) -> Derived {
        let Form::Ref(v1) = &t.form else { return None };
        is_value(v1).then_some(())?;
        let l = mu.len();
        let extended = mu.iter().chain([v1]).cloned().collect();
        axiom(Rule::RefV, t, Form::Loc(l).at(t.line), &Rc::new(extended))
    }

    fn e_ref(self, t: &Tree, mu: &Store) -> Derived {
        let Form::Ref(t1) = &t.form else { return None };
        self.congruence(Rule::Ref, t, (t1, mu), Form::Ref)
    }

    fn e_deref_loc(self, t: &Tree, mu: &Store) -> Derived {
        let Form::Deref(t1) = &t.form else { return None };
        let Form::Loc(l) = t1.form else { return None };
        axiom(Rule::DerefLoc, t, mu.get(l)?.clone(), mu)
    }

    fn e_deref(self, t: &Tree, mu: &Store) -> Derived {
        let Form::Deref(t1) = &t.form else { return None };
        self.congruence(Rule::Deref, t, (t1, mu), Form::Deref)
    }

    fn e_assign(self, t: &Tree, mu: &Store) -> Derived {
        let Form::Assign(t1, v2) = &t.form else { return None };
        let Form::Loc(l) = t1.form else { return None };
        is_value(v2).then_some(())?;
        let mut updated = Vec::clone(mu);
        *updated.get_mut(l)? = v2.clone();
        axiom(Rule::Assign, t, Form::Unit.at(t.line), &Rc::new(updated))
    }

    fn e_assign1(self, t: &Tree, mu: &Store) -> Derived {
        let Form::Assign(t1, t2) = &t.form else { return None };
        self.congruence(Rule::Assign1, t, (t1, mu), |t1| Form::Assign(t1, t2.clone()))
    }

    fn e_assign2(self, t: &Tree, mu: &Store) -> Derived {
        let Form::Assign(v1, t2) = &t.form else { return None };
        is_value(v1).then_some(())?;
        self.congruence(Rule::Assign2, t, (t2, mu), |t2| Form::Assign(v1.clone(), t2))
    }

    fn e_if_true(self, t: &Tree, mu: &Store) -> Derived {
        let Form::If(t1, t2, _) = &t.form else { return None };
        let Form::Bool(true) = t1.form else { return None };
        axiom(Rule::IfTrue, t, t2.clone(), mu)
    }

    fn e_if_false(self, t: &Tree, mu: &Store) -> Derived {
        let Form::If(t1, _, t3) = &t.form else { return None };
        let Form::Bool(false) = t1.form else { return None };
        axiom(Rule::IfFalse, t, t3.clone(), mu)
    }

    fn e_if(self, t: &Tree, mu: &Store) -> Derived {
        let Form::If(t1, t2, t3) = &t.form else { return None };
        self.congruence(Rule::If, t, (t1, mu), |t1| Form::If(t1, t2.clone(), t3.clone()))
    }

    fn e_succ(self, t: &Tree, mu: &Store) -> Derived {
        let Form::Succ(t1) = &t.form else { return None };
        self.congruence(Rule::Succ, t, (t1, mu), Form::Succ)
    }

    fn e_pred_zero(self, t: &Tree, mu: &Store) -> Derived {
        let Form::Pred(t1) = &t.form else { return None };
        let Form::Nat(0) = t1.form else { return None };
        axiom(Rule::PredZero, t, t1.clone(), mu)
    }

    fn e_pred_succ(self, t: &Tree, mu: &Store) -> Derived {
        let Form::Pred(t1) = &t.form else { return None };
        let Form::Nat(succ_nv1 @ 1..) = t1.form else { return None };
        axiom(Rule::PredSucc, t, Form::Nat(succ_nv1 - 1).at(t.line), mu)
    }

    fn e_pred(self, t: &Tree, mu: &Store) -> Derived {
        let Form::Pred(t1) = &t.form else { return None };
        self.congruence(Rule::Pred, t, (t1, mu), Form::Pred)
    }

    fn e_iszero_zero(self, t: &Tree, mu: &Store) -> Derived {
        let Form::IsZero(t1) = &t.form else { return None };
        let Form::Nat(0) = t1.form else { return None };
        axiom(Rule::IszeroZero, t, Form::Bool(true).at(t.line), mu)
    }

    fn e_iszero_succ(self, t: &Tree, mu: &Store) -> Derived {
        let Form::IsZero(t1) = &t.form else { return None };
        let Form::Nat(1..) = t1.form else { return None };
        axiom(Rule::IszeroSucc, t, Form::Bool(false).at(t.line), mu)
    }

    fn e_iszero(self, t: &Tree, mu: &Store) -> Derived {
        let Form::IsZero(t1) = &t.form else { return None };
        self.congruence(Rule::IsZero, t, (t1, mu), Form::IsZero)
    }
}
