//! Wording that both forms of an errata report share.

use std::path::PathBuf;
use twinstep_core::{Erratum, Info, Standing};

/// An erratum's symptom, or why it has none.
pub fn standing(erratum: &Erratum) -> String {
    match erratum.standing {
        Standing::Witnessed(symptom, _) => symptom.to_string(),
        Standing::Refuted(_) => "refuted".to_owned(),
        _ => "no switch".to_owned(),
    }
}

/// Why an erratum has no witness.
pub(crate) fn excuse(erratum: &Erratum) -> Option<&'static str> {
    match erratum.standing {
        Standing::Documented(reason) | Standing::Refuted(reason) => Some(reason),
        _ => None,
    }
}

/// Where the corpus keeps an erratum's witness.
pub(crate) fn witness_path(info: &Info, erratum: &Erratum) -> PathBuf {
    format!("corpus/{}/errata/{}.{}", info.name, erratum.name, info.extension).into()
}

/// How to read an errata report.
pub(crate) fn preface(info: &Info) -> String {
    format!(
        "These are the places where the rules of {} go wrong as written. Each witness runs on a \
         literal transcription of the rules, with that one repair switched off and all others on, \
         and the symptom is what that run does. \"Only differs\" marks a rule that does no harm \
         that we can show, but is not what its repair does. Entries without a witness are \
         model-labelled readings of the text.",
        info.source
    )
}
