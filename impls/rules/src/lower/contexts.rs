//! The rules that take terms apart at evaluation contexts and spread lists, and put them together.
//!
//! Most ways to take a term apart lead nowhere, so none builds its context. Each gives a path
//! instead: the frames around the hole, the innermost first.

use super::vocabulary::Vocabulary;
use crate::file::{Alternative, Flaw, Module, Site, WrittenRule};
use crate::term::marks::{CONS, HOLE, NIL, marked};
use crate::term::{Term, is_list, letters_of, sort_of};

/// Starts the judgement that finds each hole of a context, at any depth.
pub const DESCEND: &str = "{descend}";
const ASCEND: &str = "{ascend}";
const PLUG: &str = "{plug}";
const DIVIDE: &str = "{divide}";
/// The path to the top of a term.
pub const TOP: &str = "{top}";

/// The judgement that `whole`, which lies at `outer`, has `inner` in a context's hole at `path`.
pub fn descend(sort: &str, whole: Term, outer: Term, path: Term, inner: Term) -> Term {
    marked(DESCEND, [Term::word(sort), whole, outer, path, inner])
}

/// The judgement that `inner` at `path` makes `whole`.
pub fn ascend(path: Term, inner: Term, whole: Term) -> Term {
    marked(ASCEND, [path, inner, whole])
}

/// The judgement that `context[inner]` is `whole`, for a context that is a term.
pub fn plug(sort: &str, context: Term, inner: Term, whole: Term) -> Term {
    marked(PLUG, [Term::word(sort), context, inner, whole])
}

/// The judgement that `list` is `prefix` and then `rest`, given `list`.
pub fn divide(list: Term, prefix: Term, rest: Term) -> Term {
    marked(DIVIDE, [list, prefix, rest])
}

pub fn hidden(conclusion: Term, premise: Option<Term>, site: Site) -> WrittenRule {
    let premises = Vec::from_iter(premise.map(Some));
    WrittenRule { name: String::new(), premises, conclusion, is_otherwise: false, site }
}

pub fn rules(module: &Module, vocabulary: &Vocabulary<'_>) -> Result<Vec<WrittenRule>, Flaw> {
    let [list, first, prefix, rest] = ["_list", "_first", "_prefix", "_rest"].map(Term::meta);
    let cons = |rest: &Term| marked(CONS, [first.clone(), rest.clone()]);
    let longer = divide(cons(&list), cons(&prefix), rest.clone());
    let mut rules = vec![
        hidden(ascend(Term::word(TOP), first.clone(), first.clone()), None, Site::default()),
        hidden(divide(list.clone(), Term::word(NIL), list.clone()), None, Site::default()),
        hidden(longer, Some(divide(list, prefix, rest)), Site::default()),
    ];
    for clause in module.grammar.iter().filter(|clause| vocabulary.is_context(&clause.sort)) {
        for alternative in &clause.alternatives {
            let tag = format!("{{frame {}}}", rules.len());
            rules.extend(of_alternative(&clause.sort, alternative, &tag, vocabulary)?);
        }
    }
    Ok(rules)
}

fn of_alternative(
    sort: &str,
    Alternative { term, notes, site }: &Alternative,
    tag: &str,
    vocabulary: &Vocabulary<'_>,
) -> Result<Vec<WrittenRule>, Flaw> {
    let meta = Term::meta;
    let rule = |conclusion, premise| hidden(conclusion, premise, site.clone());
    let named = |rule| WrittenRule { name: notes.name.clone().unwrap_or_default(), ..rule };
    let holes: Vec<_> = term.metavariables().filter(|name| vocabulary.is_context(name)).collect();
    let below = match holes[..] {
        [hole] => sort_of(hole),
        [] if term.as_word() == Some(HOLE) => {
            let here = descend(sort, meta("_inner"), meta("_path"), meta("_path"), meta("_inner"));
            let filled = plug(sort, term.clone(), meta("_inner"), meta("_inner"));
            return Ok(vec![named(rule(here, None)), rule(filled, None)]);
        }
        _ => {
            return Err(Flaw(site.clone(), format!("the context `{term}` needs exactly one hole")));
        }
    };
    // Each metavariable of a grammar stands for itself alone. Only the way down checks its sort.
    let with = |hole: &str, is_checked: bool| {
        let mut others = Vec::new();
        let filled = term.fill(&mut |name| {
            if vocabulary.is_context(name) {
                return Some(meta(hole));
            }
            let letters = if is_checked { letters_of(name) } else { "_" };
            others.push(meta(&format!(
                "{letters}{}{}",
                "0".repeat(others.len() + 1),
                if is_list(name) { "*" } else { "" }
            )));
            others.last().cloned()
        });
        (filled, marked(tag, [meta("_outer")].into_iter().chain(others)))
    };
    let (whole, frame) = with("_below", true);
    let down = rule(
        descend(sort, whole, meta("_outer"), meta("_path"), meta("_inner")),
        Some(descend(&below, meta("_below"), frame, meta("_path"), meta("_inner"))),
    );
    let (wider, frame) = with("_inner", false);
    let up = rule(
        ascend(frame, meta("_inner"), meta("_whole")),
        Some(ascend(meta("_outer"), wider, meta("_whole"))),
    );
    let filled = rule(
        plug(sort, with("_context", true).0, meta("_inner"), with("_below", true).0),
        Some(plug(&below, meta("_context"), meta("_inner"), meta("_below"))),
    );
    Ok(vec![named(down), up, filled])
}
