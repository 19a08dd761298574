//! Reads the blocks of one file.

use super::extended;
use super::scan::{Extent, Mistake, Scanned, Scanner, is_space};
use super::typography::typographic_slips;
use super::written::{Alternative, Blocks, Clause, Dialect, Flaw, Query, Site, WrittenRule};
use crate::term::Term;
use std::sync::Arc;
use twinstep_core::Rejection;

pub const CUT: &str = "<!>";
const VERSION: &str = "1";

pub fn parse(file: &str, text: &str, dialect: Dialect) -> Result<Blocks, Rejection> {
    let site = Site { file: file.into(), line: 1 };
    let mut parser = Parser {
        scanner: Scanner::new(text),
        dialect,
        blocks: Blocks::default(),
        site,
        counted: 0,
    };
    loop {
        parser.scanner.skip(Extent::Lines);
        let start = parser.scanner;
        if start.rest().is_empty() {
            return Ok(parser.blocks);
        }
        let (site, rules) = (parser.site_at(start.at), parser.blocks.rules.len());
        if parser.version().map_err(|mistake| mistake.in_text(text))? {
            continue;
        }
        let Err(mistake) = parser.block(site.line) else {
            let warning = parser.blocks.rules.get(rules).and_then(misplaced_bar);
            parser.blocks.warnings.extend(warning.map(|warning| Flaw(site.clone(), warning)));
            let block = &text[start.at..parser.scanner.at];
            parser.blocks.warnings.extend(typographic_slips(block, &site));
            continue;
        };
        parser.scanner = start;
        let prose = parser.scanner.take_while(|c| c != '\n');
        let title = prose.split('{').next().unwrap_or_default().trim();
        let was_meant = looks_like_block(prose, parser.scanner.rest())
            || dialect == Dialect::Extended && extended::looks_like_block(prose);
        let slip = was_meant.then(|| typographic_slips(prose, &site).next()).flatten();
        let at = site.line + text[start.at..mistake.0].matches('\n').count() as u32;
        let cause = match (dialect, slip) {
            (Dialect::Plain, _) => return Err(mistake.in_text(text)),
            _ if !was_meant => continue,
            (_, Some(Flaw(_, slip))) => slip,
            (Dialect::Extended, None) => return Err(mistake.in_text(text)),
            (_, None) => format!("{} (line {at})", mistake.1),
        };
        parser.blocks.warnings.push(Flaw(site, format!("`{title}` is read as prose: {cause}")));
    }
}

/// A warning if a line of dashes shares its line with a judgement, and so became a word of it.
fn misplaced_bar(rule: &WrittenRule) -> Option<String> {
    let is_bar = |word: &str| word.len() > 2 && word.bytes().all(|byte| byte == b'-');
    rule.conclusion.items().iter().filter_map(Term::as_word).any(is_bar).then(|| {
        format!(
            "the dashes in `rule {}` are part of its conclusion; put them on a line of their own",
            rule.name
        )
    })
}

/// Whether a line of prose was probably meant as the start of a block.
fn looks_like_block(line: &str, following: &str) -> bool {
    let opens_block = line.trim_end().ends_with('{') || following.trim_start().starts_with('{');
    let (head, has_brace) = line.split_once('{').map_or((line, false), |(head, _)| (head, true));
    let words: Vec<_> = head.split_whitespace().collect();
    match words[..] {
        ["rule" | "syntax" | "prove" | "loop", ..] if opens_block => true,
        ["rule" | "syntax" | "prove" | "loop", ..] if has_brace => words.len() <= 4,
        ["Rule" | "Loop", _] | ["Syntax" | "Prove"] => has_brace || opens_block,
        ["rule", name] => name.starts_with(char::is_uppercase) && !name.ends_with(['.', ',']),
        ["extends" | "import", path, ..] => path.starts_with("./") || path.starts_with("../"),
        _ => false,
    }
}

pub struct Parser<'a> {
    pub scanner: Scanner<'a>,
    pub blocks: Blocks,
    dialect: Dialect,
    /// The line of the byte offset `counted`.
    site: Site,
    counted: usize,
}

impl Parser<'_> {
    pub fn site_at(&mut self, at: usize) -> Site {
        let lines = |from, to| self.scanner.text[from..to].matches('\n').count() as u32;
        self.site.line += lines(self.counted.min(at), at);
        self.site.line -= lines(at, self.counted.max(at));
        self.counted = at;
        self.site.clone()
    }

    /// Takes the line `dialect twinstep 1`, if it comes next.
    fn version(&mut self) -> Scanned<bool> {
        let mut ahead = self.scanner;
        let line = ahead.take_while(|c| c != '\n' && c != '#');
        match line.split_whitespace().take(4).collect::<Vec<_>>()[..] {
            _ if self.dialect == Dialect::Plain => Ok(false),
            ["dialect", "twinstep", VERSION] => {
                (self.scanner, self.blocks.opts_in) = (ahead, true);
                Ok(true)
            }
            ["dialect", "twinstep", ..] => Err(Mistake(
                self.scanner.at,
                format!("this release reads `dialect twinstep {VERSION}`, and no other version"),
            )),
            _ => Ok(false),
        }
    }

    /// Adds the next block, or nothing at all.
    fn block(&mut self, line: u32) -> Scanned<()> {
        let start = self.scanner;
        match (self.scanner.word(), self.dialect) {
            ("import", Dialect::Extended) => self.import(),
            (keyword, Dialect::Extended) => self.extended_block(keyword, start.at),
            ("syntax", _) => self.syntax(),
            ("rule", _) => self.rule(),
            ("extends", Dialect::Plain) | ("import", Dialect::Markdown) => self.import(),
            ("prove", Dialect::Markdown) => self.query(None, line),
            ("loop", Dialect::Markdown) => {
                self.scanner.skip(Extent::Line);
                match self.scanner.word() {
                    "" => self.scanner.expected("the relation's word, such as `->`"),
                    relation => self.query(Some(relation.to_owned()), line),
                }
            }
            (_, Dialect::Markdown) => {
                start.expected("`import`, `syntax`, `rule`, `prove` or `loop`")
            }
            (_, Dialect::Plain) => start.expected(
                "`extends`, `syntax` or `rule` (a .txt file has no prose, imports or queries)",
            ),
        }
    }

    fn import(&mut self) -> Scanned<()> {
        let gap = self.scanner.take_while(|c| c == ' ' || c == '\t');
        let at = self.scanner.at;
        let path = self.scanner.take_while(|c| !is_space(c) && c != '#');
        if gap.is_empty() || path.is_empty() || !self.scanner.at_end_of_line() {
            return Err(Mistake(at, "expected one path, with no space in it".to_owned()));
        }
        self.blocks.imports.push((path.to_owned(), at));
        Ok(())
    }

    fn query(&mut self, relation: Option<String>, line: u32) -> Scanned<()> {
        self.scanner.require("{")?;
        let term = self.scanner.term(Extent::Lines)?;
        self.scanner.require("}")?;
        self.blocks.queries.push(Query { term, relation, line });
        Ok(())
    }

    fn syntax(&mut self) -> Scanned<()> {
        let extent = if self.dialect == Dialect::Plain { Extent::Line } else { Extent::Lines };
        let mut scanner = Scanner { in_syntax: true, ..self.scanner };
        let mut clauses = Vec::new();
        scanner.require("{")?;
        while !scanner.eat("}") {
            let Some(sort) = scanner.clause_head() else {
                return scanner.expected("`/`, `$sort ::=` or `}`");
            };
            let mut alternatives = Vec::new();
            while alternatives.is_empty() || scanner.eat("/") {
                let site = self.site_at(scanner.at);
                let term = scanner.term(extent)?;
                alternatives.push(Alternative { term, notes: Arc::default(), site });
            }
            let appends = alternatives[0].term.as_word() == Some("...");
            alternatives.drain(..usize::from(appends));
            clauses.push(Clause { sort: sort.to_owned(), appends, alternatives });
        }
        self.scanner.at = scanner.at;
        self.blocks.clauses.append(&mut clauses);
        Ok(())
    }

    fn rule(&mut self) -> Scanned<()> {
        let has_cuts = self.dialect == Dialect::Markdown;
        let site = self.site_at(self.scanner.at);
        let scanner = &mut self.scanner;
        scanner.skip(Extent::Line);
        let written = scanner.take_while(|c| !c.is_whitespace() && !"{}#".contains(c));
        let name = written.strip_suffix(CUT).unwrap_or(written);
        scanner.at -= written.len() - name.len();
        if name.is_empty() {
            return scanner.expected("the rule's name");
        }
        let ends_in_cut = has_cuts && scanner.eat(CUT);
        scanner.require("{")?;
        let mut judgements = Vec::new();
        let mut has_bar = bar(scanner);
        while !has_bar {
            judgements.push(scanner.term(Extent::Line)?);
            if !scanner.eat("/") {
                has_bar = bar(scanner);
                break;
            }
        }
        let conclusion = match &judgements[..] {
            _ if has_bar => scanner.term(Extent::Line)?,
            [_] if scanner.rest().starts_with('}') => judgements.remove(0),
            [_] => return scanner.expected("`/`, a line of dashes or `}`"),
            _ => return scanner.expected("`/` or a line of dashes"),
        };
        scanner.require("}")?;
        let unless_cut = |term: Term| (!has_cuts || term.as_word() != Some(CUT)).then_some(term);
        let mut premises: Vec<_> = judgements.into_iter().map(unless_cut).collect();
        premises.extend(ends_in_cut.then_some(None));
        let name = name.to_owned();
        self.blocks.rules.push(WrittenRule {
            name,
            premises,
            conclusion,
            is_otherwise: false,
            site,
        });
        Ok(())
    }
}

/// Takes a line of dashes, if one comes next.
pub fn bar(scanner: &mut Scanner<'_>) -> bool {
    scanner.skip(Extent::Lines);
    let mut ahead = *scanner;
    let is_bar = !ahead.take_while(|c| c == '-').is_empty() && ahead.at_end_of_line();
    if is_bar {
        *scanner = ahead;
    }
    is_bar
}
