//! Terms in rules that lie outside the grammar.

use crate::deep;
use crate::file::Flaw;
use crate::grammar::{Form, Grammar, Shape, SortId};
use crate::rule_set::{Premise, Rule, RuleSet};
use crate::store::{Arena, Id, Node};
use crate::term::Term;
use crate::term::marks::is_mark;

/// An ambiguous grammar makes a check take time that is exponential in the size of the pattern.
const LARGEST_CHECKED: u32 = 60;

/// A pattern of a rule, as it was written.
pub fn shown(set: &RuleSet, rule: &Rule, pattern: Id) -> Term {
    match set.arena.node(pattern) {
        Node::Slot(slot) => Term::Meta(set.arena.text(rule.slots[slot as usize]), 0),
        Node::Seq { .. } => Term::Seq(
            set.arena.items(pattern).iter().map(|item| deep(|| shown(set, rule, *item))).collect(),
        ),
        _ => set.arena.atom(pattern).cloned().unwrap_or(Term::meta("_")),
    }
}

/// Whether some instance of a pattern may belong to a sort.
fn may_have(grammar: &Grammar, arena: &Arena, sort: SortId, pattern: Id) -> bool {
    grammar.forms(sort).iter().any(|form| may_fit(grammar, arena, form, &form.shape, pattern))
}

fn may_fit(grammar: &Grammar, arena: &Arena, form: &Form, shape: &Shape, pattern: Id) -> bool {
    deep(|| match shape {
        _ if matches!(arena.node(pattern), Node::Slot(_)) => true,
        Shape::Atom(atom) => *atom == pattern,
        Shape::Class(class) => class.has(arena, pattern),
        Shape::Hole(at) => {
            form.holes[*at].sort.is_none_or(|sort| may_have(grammar, arena, sort, pattern))
        }
        Shape::Seq(shapes) => {
            let items = arena.items(pattern);
            // The words are quick to compare, and they spare most of the holes.
            let pairs = |are_holes| {
                shapes
                    .iter()
                    .zip(items)
                    .filter(move |(s, _)| matches!(s, Shape::Hole(_)) == are_holes)
            };
            shapes.len() == items.len()
                && pairs(false)
                    .chain(pairs(true))
                    .all(|(shape, item)| may_fit(grammar, arena, form, shape, *item))
        }
    })
}

/// A warning if a pattern of a rule belongs to no sort. `effect` says what follows from that.
pub fn outside_grammar(set: &RuleSet, rule: &Rule, pattern: Id, effect: &str) -> Option<Flaw> {
    let mut sorts = 0..set.grammar.sorts.len() as SortId;
    if !set.is_countable
        || set.arena.size(pattern) > LARGEST_CHECKED
        || sorts.any(|sort| may_have(&set.grammar, &set.arena, sort, pattern))
    {
        return None;
    }
    let (name, term) = (rule.name?, shown(set, rule, pattern));
    Some(Flaw(rule.site.clone(), format!("`{term}` is outside the grammar{effect} `{name}`")))
}

/// The terms that start as a form of the grammar does, and yet are none.
pub fn misshapen(set: &RuleSet) -> impl Iterator<Item = Flaw> {
    let forms = set.grammar.sorts.iter().flat_map(|sort| &sort.forms);
    let heads = forms.filter_map(|form| match &form.shape {
        Shape::Seq(shapes) if let Shape::Atom(head) = shapes[0] => Some(head),
        _ => None,
    });
    let heads: Vec<_> =
        heads.filter(|head| !set.arena.as_word(*head).is_some_and(is_mark)).collect();
    set.rules.iter().filter_map(move |rule| {
        let patterns = rule.premises.iter().flat_map(|premise| match *premise {
            Premise::Goal(terms) | Premise::Compute(_, terms) => set.arena.items(terms).to_vec(),
            Premise::Equal(a, b) | Premise::Differ(a, b) => vec![a, b],
            _ => Vec::new(),
        });
        let patterns = set.arena.items(rule.conclusion).iter().copied().chain(patterns);
        let parts = patterns.flat_map(|pattern| set.arena.parts(pattern));
        let starts_as_form = |part: &Id| match set.arena.items(*part) {
            [head, rest @ ..] => {
                heads.contains(head) && rest.iter().all(|i| set.arena.as_word(*i) != Some("|"))
            }
            [] => false,
        };
        parts.filter(starts_as_form).find_map(|part| outside_grammar(set, rule, part, ", in"))
    })
}

/// The alternatives of `programs` blocks that give no term of their sort.
pub fn stray_recipes(set: &RuleSet) -> Vec<Flaw> {
    let (grammar, mut arena, mut flaws) = (&set.grammar, set.arena.clone(), Vec::new());
    let anything = arena.add(Node::Slot(0));
    for (own, sort) in grammar.sorts.iter().zip(0..) {
        for recipe in own.recipes.iter().filter(|recipe| recipe.class().is_none()) {
            let pattern = recipe.build(&mut arena, &vec![anything; recipe.holes.len()]);
            let is_declared = own.forms.iter().any(|form| form.site == recipe.site);
            if !is_declared
                && arena.size(pattern) <= LARGEST_CHECKED
                && !may_have(grammar, &arena, sort, pattern)
            {
                let words = format!("`{}` is outside the grammar of ${}", recipe.name, own.name);
                flaws.push(Flaw(recipe.site.clone(), words));
            }
        }
    }
    flaws
}
