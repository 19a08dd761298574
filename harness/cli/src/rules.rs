//! `twinstep rules`, and the languages `rules:FILE`.

use clap::{ArgMatches, CommandFactory, FromArgMatches, Parser};
use serde_json::{Value, json};
use std::path::{Path, PathBuf};
use twinstep_command::{Console, Status, Tool};
use twinstep_core::Error;
use twinstep_core::engine::Semantics;
use twinstep_report::printable;
use twinstep_rules::{Bounds, End, Engine, Query, RuleFile, RuleLanguage, Solution, Term};

pub fn add_to(tool: Tool) -> Tool {
    tool.command(Rules::command(), run)
        .family("rules", |path, settings| RuleLanguage::new(path, settings).map(Semantics::new))
}

/// Answer a rule file's queries, and draw their derivations
#[derive(Parser)]
#[command(
    name = "rules",
    after_help = "\
Examples:
  twinstep rules maybe.md
  twinstep rules maybe.md --prove '(some yes) : $T' --loop 'not (not no)'

To test the rules, or an interpreter against them, give rules:FILE as any command's language:
  twinstep fuzz rules:imp.md
  twinstep fuzz rules:imp.md --right 'cmd:python3 imp.py {}'
  twinstep fuzz rules:imp.md --right rules:edited.md
  twinstep fuzz rules:imp.md --left search          # the literal engine against the compiled one
  twinstep fuzz rules:maybe.md --set 'step=->' --set 'type=$t : $T' --set value=v

A file that says `dialect twinstep 1` holds its settings in `settings { KEY = VALUE … }`.
--set KEY=VALUE gives them to any file:
  step=WORD             the step relation; checks determinism and unique_derivation
  big-step=JUDGEMENT    in its place, a judgement from $t to its result, such as '∅ ⊢ $t ⇓ $v'
  type=JUDGEMENT        types $t as $T; generates well-typed terms, checks preservation
  value=SORT            the finished terms, or a judgement on $t; checks progress
  outcome=FUNCTION      what a last state gives, in place of its term
  term=SORT             the sort of programs [default: t]
  start=STATE           the first state of $t, such as '$t | ∅' [default: $t]
  state-type=JUDGEMENT  types a whole state $s as $T, for preservation with a store;
                        its $Σ' in one state is its $Σ in the next
  subtype=JUDGEMENT     a step may narrow $T to $S [default: '$S <: $T', if there is one]
  binder=FORM           a form that binds $x in $t, such as 'λ $x : $T . $t'
  location=FORM         the form of locations, such as 'loc $n'
  skip=CHECK,…          the checks and properties to leave out
  extension=EXT, comment=SIGN   those of files in the concrete syntax
  size=N, max-work=N, max-depth=N

To test an implementation of lambda-ref against a rule file:
  twinstep fuzz lambda-ref --left rules:lambda-ref.md --right 'exec:python3 interp.py'"
)]
struct Rules {
    /// The rule file: in the dialect of 2017 if it ends in .txt, and otherwise Markdown
    file: PathBuf,
    /// Prove this judgement instead of answering the file's queries
    #[arg(long, value_name = "TERM", allow_hyphen_values = true)]
    prove: Vec<String>,
    /// Step this term instead of answering the file's queries
    #[arg(long = "loop", value_name = "TERM", allow_hyphen_values = true)]
    loops: Vec<String>,
    /// The relation that --loop steps by
    #[arg(long, value_name = "WORD", default_value = "->", allow_hyphen_values = true)]
    relation: String,
    /// Show at most this many solutions of a query
    #[arg(long, value_name = "N", default_value_t = 20, value_parser = clap::value_parser!(u32).range(1..))]
    max_solutions: u32,
    /// Give up a loop after this many steps
    #[arg(long, value_name = "N", default_value_t = 10_000)]
    max_steps: usize,
    /// Give up a search at this many nested goals
    #[arg(long, value_name = "N", default_value_t = Bounds::QUERY.depth)]
    max_depth: u32,
    /// Give up a search after this many units of work
    #[arg(long, value_name = "N", default_value_t = Bounds::QUERY.work as u32)]
    max_work: u32,
    /// Let metavariables match terms of any sort
    #[arg(long)]
    no_syntax_checks: bool,
    /// Show a derivation that is wider than this as an outline
    #[arg(long, value_name = "COLUMNS", default_value_t = 160, value_parser = clap::value_parser!(u16).range(..=10_000))]
    width: u16,
}

/// One query's answer, in both forms.
struct Answered {
    text: String,
    json: Value,
    end: End,
}

fn run(matches: &ArgMatches, console: &Console) -> Result<Status, Error> {
    let options =
        Rules::from_arg_matches(matches).map_err(|cause| Error::usage(cause.to_string()))?;
    let file = RuleFile::load(&options.file)?.warned();
    let mut queries = options.queries(matches, &file)?;
    if queries.is_empty() {
        queries.clone_from(&file.queries);
    }
    if queries.is_empty() {
        console
            .remark(&format!("{} has no queries; give --prove or --loop", options.file.display()));
    }
    let mut engine = Engine::new(file, Bounds::QUERY);
    (engine.bounds.depth, engine.bounds.work) = (options.max_depth, options.max_work.into());
    (engine.checks_syntax, engine.keeps_conclusions) = (!options.no_syntax_checks, true);
    let (mut listed, mut ends) = (Vec::new(), Vec::new());
    for query in &queries {
        let Answered { text, json, end } = options.answer(&mut engine, query);
        if !console.json {
            console.print(
                &text.lines().map(|line| format!("{}\n", printable(line))).collect::<String>(),
            )?;
        }
        if let End::Cyclic(binding) = &end {
            let line = if query.line > 0 { format!(":{}", query.line) } else { String::new() };
            console.remark(&format!(
                "error: {}{line}: `{}` leads to {binding}",
                options.file.display(),
                query.term
            ));
        }
        listed.push(json);
        ends.push(end);
    }
    console.result("", &json!({"queries": listed, "warnings": engine.file.warnings}))?;
    Ok(if ends.iter().any(|end| matches!(end, End::Cyclic(_))) {
        Status::Refused
    } else if ends.contains(&End::Ambiguous) {
        Status::Found
    } else if ends.iter().any(|end| matches!(end, End::Unknown(_))) {
        Status::Inconclusive
    } else {
        Status::Clean
    })
}

impl Rules {
    /// The queries of the command line, in its order.
    fn queries(&self, matches: &ArgMatches, file: &RuleFile) -> Result<Vec<Query>, Error> {
        let mut placed = Vec::new();
        let kinds = [
            ("prove", "--prove", &self.prove, None),
            ("loops", "--loop", &self.loops, Some(&self.relation)),
        ];
        for (id, flag, texts, relation) in kinds {
            for (text, place) in texts.iter().zip(matches.indices_of(id).into_iter().flatten()) {
                let term = file
                    .parse_term(text)
                    .map_err(|why| Error::rejected(Path::new(flag), text, why))?;
                placed.push((place, Query::new(term, relation.cloned())));
            }
        }
        placed.sort_by_key(|(place, _)| *place);
        Ok(placed.into_iter().map(|(_, query)| query).collect())
    }

    fn answer(&self, engine: &mut Engine, query: &Query) -> Answered {
        let mut answered = match &query.relation {
            None => self.prove(engine, &query.term),
            Some(relation) => self.step(engine, &query.term, relation),
        };
        answered.json["query"] = query.term.to_string().into();
        answered.json["line"] = json!((query.line > 0).then_some(query.line));
        answered.json["end"] = answered.end.name().into();
        if let Some(obstacle) = answered.end.obstacle() {
            answered.json["reason"] = obstacle.into();
            answered.text += &format!("UNKNOWN: stopped by {obstacle}\n\n");
        }
        answered
    }

    fn draw(&self, file: &RuleFile, solutions: &[Solution]) -> String {
        solutions.iter().map(|solution| solution.draw(file, self.width.into()) + "\n").collect()
    }

    fn prove(&self, engine: &mut Engine, goal: &Term) -> Answered {
        let answers = engine.prove(goal, self.max_solutions as usize);
        let verdict = match answers.end {
            End::Exhausted if answers.solutions.is_empty() => "FALSE\n\n",
            End::More => "… and more (--max-solutions)\n\n",
            _ => "",
        };
        let text =
            format!("prove {goal}\n\n{}{verdict}", self.draw(&engine.file, &answers.solutions));
        Answered {
            text,
            json: describe("prove", &engine.file, &answers.solutions),
            end: answers.end,
        }
    }

    fn step(&self, engine: &mut Engine, start: &Term, relation: &str) -> Answered {
        let run = engine.run(start, relation, self.max_steps);
        let last = run.trace.last().filter(|_| run.end == End::Stuck);
        let why_stuck = last.map(|last| engine.why_no_step(last, relation));
        let file = &engine.file;
        let trace: Vec<_> = run.trace.iter().map(|term| file.show(term)).collect();
        let mut text = format!("loop {}\n", trace[0]);
        for (term, rule) in trace[1..].iter().zip(&run.rules) {
            text += &format!("  {relation} {term}   by {}\n", rule.unwrap_or("the syntax"));
        }
        let mut json = describe("loop", file, &run.first);
        if let Some(why) = why_stuck {
            text += &format!("  takes no step: {why}\n");
            json["why_stuck"] = why.into();
        }
        text += "\n";
        if run.end == End::Ambiguous {
            text += "AMBIGUOUS: the next step has more than one derivation\n\n";
            text += &self.draw(file, &run.rivals);
            json["rivals"] = run.rivals.iter().map(|rival| file.show(&rival.judgement)).collect();
        }
        (json["relation"], json["trace"], json["step_rules"]) =
            (relation.into(), trace.into(), json!(run.rules));
        Answered { text, json, end: run.end }
    }
}

fn describe(kind: &str, file: &RuleFile, solutions: &[Solution]) -> Value {
    let derivation = |solution: &Solution| {
        let nodes = solution.inferences.iter().map(|inference| {
            let conclusion = inference.conclusion.as_ref().map(|term| file.show(term));
            json!({"rule": inference.rule, "depth": inference.depth, "conclusion": conclusion})
        });
        nodes.collect::<Value>()
    };
    json!({
        "kind": kind,
        "solutions": solutions.iter().map(|solution| file.show(&solution.judgement)).collect::<Value>(),
        "rule": solutions.first().and_then(Solution::rule),
        "solution_rules": solutions.iter().map(Solution::rule).collect::<Vec<_>>(),
        "derivations": solutions.iter().map(derivation).collect::<Value>(),
    })
}
