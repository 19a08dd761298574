//! Reads the blocks of a file that has opted into the extension.

mod atoms;
mod expressions;
mod syntax;
mod terms;

pub use terms::whole_term;

use super::blocks::{CUT, Parser, bar};
use super::scan::{Extent, Mistake, Scanned, Scanner, is_space};
use super::written::{Effects, Query, Setting, Site, WrittenRule};
use crate::term::Term;
use crate::term::marks::{CALL, FUNCTION, marked};
use terms::Within;

/// Whether a line of prose was probably meant to start one of the extension's own blocks.
pub fn looks_like_block(line: &str) -> bool {
    let head = line.split_once('{').map_or("", |(head, _)| head);
    matches!(
        head.split_whitespace().take(3).collect::<Vec<_>>()[..],
        ["settings" | "functions" | "function" | "effects" | "programs"]
            | ["property" | "function", _]
    )
}

impl Parser<'_> {
    /// Adds the block that `keyword` starts at the byte offset `start`.
    pub(super) fn extended_block(&mut self, keyword: &str, start: usize) -> Scanned<()> {
        let site = self.site_at(start);
        match keyword {
            "syntax" => self.clauses().map(|new| self.blocks.clauses.extend(new)),
            "programs" => self.clauses().map(|new| self.blocks.recipes.extend(new)),
            "rule" => rule(&mut self.scanner, site).map(|new| self.blocks.rules.push(new)),
            "property" => {
                property(&mut self.scanner, site).map(|new| self.blocks.properties.push(new))
            }
            "functions" => self.lines(function).map(|new| self.blocks.functions.extend(new)),
            "settings" => self.lines(setting).map(|new| self.blocks.settings.extend(new)),
            "effects" => self.effects(site),
            "prove" | "loop" => {
                self.scanner.skip(Extent::Line);
                let relation = (keyword == "loop").then(|| self.scanner.word().to_owned());
                self.scanner.require("{")?;
                let term = self.scanner.phrase(Within::Brackets, 0)?;
                self.scanner.require("}")?;
                self.blocks.queries.push(Query { term, relation, line: site.line });
                Ok(())
            }
            _ => Scanner { at: start, ..self.scanner }.expected(
                "`import`, `settings`, `syntax`, `programs`, `effects`, `rule`, `functions`, \
                 `property`, `prove` or `loop`",
            ),
        }
    }

    /// Reads braces in which each entry starts a line.
    fn lines<T>(&mut self, entry: fn(&mut Scanner<'_>, Site) -> Scanned<T>) -> Scanned<Vec<T>> {
        self.scanner.require("{")?;
        let mut entries = Vec::new();
        while !self.scanner.eat("}") {
            let site = self.site_at(self.scanner.at);
            entries.push(entry(&mut self.scanner, site)?);
        }
        Ok(entries)
    }

    fn effects(&mut self, site: Site) -> Scanned<()> {
        let entries = self.lines(|scanner, _| {
            let (start, key) = (scanner.at, scanner.word().to_owned());
            scanner.require("=")?;
            Ok((start, key, scanner.judgement()?))
        })?;
        let mut effects = Effects { site, ..Effects::default() };
        for (start, key, value) in entries {
            match (key.as_str(), value.as_meta()) {
                ("state", Some(name)) => effects.state = Some(name.to_owned()),
                ("abrupt", Some(name)) => effects.abrupt = Some(name.to_owned()),
                ("judgement", None) => effects.judgements.push(value),
                _ => {
                    let forms = "`state = $H`, `abrupt = $sort` or `judgement = $e ⇓ $v`";
                    return Err(Mistake(start, format!("expected a line like {forms}")));
                }
            }
        }
        self.blocks.effects = Some(effects);
        Ok(())
    }
}

fn setting(scanner: &mut Scanner<'_>, site: Site) -> Scanned<Setting> {
    let key = scanner.word().to_owned();
    if key.is_empty() {
        return scanner.expected("a setting or `}`");
    }
    scanner.require("=")?;
    scanner.skip(Extent::Line);
    let start = scanner.at;
    scanner.take_while(|c| c != '\n' && c != '#');
    let line = scanner.text[start..scanner.at].trim_end();
    // The brace that closes the block may share the line.
    let closes = line.matches('}').count() > line.matches('{').count();
    let value = line.strip_suffix('}').filter(|_| closes).unwrap_or(line);
    scanner.at = start + value.len();
    Ok(Setting { key, value: value.trim().to_owned(), site })
}

fn name(scanner: &mut Scanner<'_>) -> Scanned<String> {
    scanner.skip(Extent::Line);
    let name = scanner.take_while(|c| !c.is_whitespace() && !"{}#".contains(c));
    if name.is_empty() || scanner.rest().starts_with(|c: char| c.is_whitespace() && !is_space(c)) {
        return scanner.expected("a name");
    }
    if { *scanner }.eat(CUT) || name.ends_with(CUT) {
        return scanner.expected("`{`, since `otherwise` and functions take the place of cuts");
    }
    scanner.require("{")?;
    Ok(name.to_owned())
}

/// Judgements with `/` between them.
fn premises(scanner: &mut Scanner<'_>) -> Scanned<Vec<Option<Term>>> {
    let mut premises = Vec::new();
    while premises.is_empty() || scanner.eat("/") {
        if { *scanner }.eat(CUT) {
            return scanner.expected("a premise, since `otherwise` takes the place of cuts");
        }
        premises.push(Some(scanner.judgement()?));
    }
    Ok(premises)
}

/// The `otherwise` and the `where` that may follow a conclusion.
fn conditions(scanner: &mut Scanner<'_>, mut rule: WrittenRule) -> Scanned<WrittenRule> {
    rule.is_otherwise = scanner.eat_word("otherwise");
    if scanner.eat_word("where") {
        rule.premises.extend(premises(scanner)?);
    }
    Ok(rule)
}

fn axiom(name: String, conclusion: Term, site: Site) -> WrittenRule {
    WrittenRule { name, premises: Vec::new(), conclusion, is_otherwise: false, site }
}

fn rule(scanner: &mut Scanner<'_>, site: Site) -> Scanned<WrittenRule> {
    let name = name(scanner)?;
    let mut above = Vec::new();
    let mut has_bar = bar(scanner);
    if !has_bar {
        above = premises(scanner)?;
        has_bar = bar(scanner);
    }
    let conclusion = match &above[..] {
        _ if has_bar => scanner.judgement()?,
        [Some(only)] => {
            let only = only.clone();
            above.clear();
            only
        }
        _ => return scanner.expected("`/` or a line of dashes"),
    };
    let rule =
        conditions(scanner, WrittenRule { premises: above, ..axiom(name, conclusion, site) })?;
    if scanner.eat("}") { Ok(rule) } else { scanner.expected("`/`, `where`, dashes or `}`") }
}

fn property(scanner: &mut Scanner<'_>, site: Site) -> Scanned<WrittenRule> {
    let mut property = axiom(name(scanner)?, scanner.judgement()?, site);
    if !scanner.eat_word("requires") {
        return scanner.expected("`requires`");
    }
    property.premises = premises(scanner)?;
    scanner.require("}").map(|()| property)
}

fn function(scanner: &mut Scanner<'_>, site: Site) -> Scanned<WrittenRule> {
    let start = *scanner;
    let sides = scanner.judgement()?.split_at("=");
    let Some((head, result)) =
        sides.as_ref().and_then(|(head, result)| Some((head.after(CALL)?, result)))
    else {
        return start.expected("a clause like `name(pattern, …) = result`, or `}`");
    };
    let conclusion = marked(FUNCTION, head.iter().chain([result]).cloned());
    let clause = conditions(scanner, axiom(head[0].to_string(), conclusion, site))?;
    // The first clause that applies gives the result, so each is an `otherwise` already.
    Ok(WrittenRule { is_otherwise: false, ..clause })
}
