//! `list`: languages, and what each has.

use crate::languages::Languages;
use crate::{Console, Status};
use clap::Args;
use serde_json::{Value, json};
use twinstep_core::{Erratum, Error, Info};
use twinstep_report::{errata::standing, terminal::table};

/// List the languages, or one language's rules, features, errata and faults
#[derive(Args)]
#[command(after_help = "Examples:\n  twinstep list\n  twinstep list verona")]
pub struct List {
    /// The language
    lang: Option<String>,
}

impl List {
    pub fn run(&self, languages: &Languages, console: &Console) -> Result<Status, Error> {
        if let Some(name) = &self.lang {
            let info = languages.named(name)?.info;
            return console.result(&details(&info), &describe(&info)).map(|()| Status::Clean);
        }
        let infos = || languages.fixed.iter().map(|semantics| &semantics.info);
        let rows = infos().map(|info| {
            let [rules, errata, faults] =
                [info.rules.len(), info.errata.len(), info.faults.len()].map(|n| n.to_string());
            [
                info.name.into(),
                format!(".{}", info.extension),
                rules,
                errata,
                faults,
                info.source.into(),
            ]
        });
        let heading = ["language", "files", "rules", "errata", "faults", "spec"];
        let data = json!({"languages": infos().map(|info| describe(info)).collect::<Vec<_>>()});
        console.result(&table(heading, &rows.collect::<Vec<_>>()), &data).map(|()| Status::Clean)
    }
}

fn details(info: &Info) -> String {
    fn section<const N: usize>(
        heading: [&str; N],
        rows: impl Iterator<Item = [String; N]>,
    ) -> String {
        let rows: Vec<_> = rows.collect();
        if rows.is_empty() { String::new() } else { format!("\n{}", table(heading, &rows)) }
    }
    let word = |flag: bool, word: &str| if flag { word.to_owned() } else { String::new() };
    let rules =
        info.rules.iter().map(|rule| (*rule, "")).chain(info.unreachable_rules.iter().copied());
    let rules =
        rules.map(|(rule, why)| [rule.into(), word(!why.is_empty(), "cannot fire: ") + why]);
    let features =
        info.features.iter().map(|f| [f.name.into(), word(f.default, "on"), f.about.into()]);
    let errata = worst_first(info)
        .map(|e| [e.name.into(), e.severity.to_string(), standing(e), e.rule.into()]);
    let faults = info.faults.iter().map(|f| [f.name.into(), word(f.deep, "deep"), f.about.into()]);
    [
        format!(
            "{} (.{}): {}\nmoves: {}\n",
            info.name,
            info.extension,
            info.source,
            info.moves.join(", ")
        ),
        section(["rule", ""], rules),
        section(["feature", "default", ""], features),
        section(["erratum", "severity", "as written", "where"], errata),
        section(["fault", "", ""], faults),
    ]
    .concat()
}

fn worst_first(info: &Info) -> impl Iterator<Item = &Erratum> {
    let mut errata: Vec<_> = info.errata.iter().collect();
    errata.sort_by_key(|erratum| erratum.severity);
    errata.into_iter()
}

/// What every command's JSON says of an erratum, followed by the keys of `more`.
pub(super) fn described(erratum: &Erratum, more: Value) -> Value {
    let given = |text: &'static str| (!text.is_empty()).then_some(text);
    let mut described = json!({
        "name": erratum.name,
        "rule": erratum.rule,
        "severity": erratum.severity.to_string(),
        "effect": given(erratum.effect),
        "url": given(erratum.url),
        "lines": erratum.lines,
        "credit": given(erratum.credit),
    });
    for (key, value) in more.as_object().into_iter().flatten() {
        described[key] = value.clone();
    }
    described
}

fn describe(info: &Info) -> Value {
    let errata = info.errata.iter().map(|erratum| {
        let has_switch = erratum.witness().is_some();
        described(erratum, json!({"symptom": standing(erratum), "switch": has_switch}))
    });
    json!({
        "name": info.name,
        "extension": info.extension,
        "source": info.source,
        "rules": info.rules,
        "moves": info.moves,
        "features": info.features,
        "errata": errata.collect::<Vec<_>>(),
        "faults": info.faults,
    })
}
