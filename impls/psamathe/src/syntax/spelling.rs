//! The ways to write one program, so that an outside parser meets the whole grammar.

use super::*;
use twinstep_core::Symbol;

/// The result of a transformer that names none.
pub const SUCCESS: Symbol = Symbol::short("success");

/// How a program is printed. Its heading says so, and thereby survives reading.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Spelling {
    #[default]
    Usual,
    /// With abbreviations and comments, and with the types declared last.
    Short,
    /// As usual, with inference turned off.
    Strict,
}

impl Spelling {
    pub(super) fn heading(self) -> &'static str {
        match self {
            Self::Usual => "",
            Self::Short => "// spelling: short /* abbreviated wherever that means the same */\n",
            Self::Strict => "#nopreprocess /* spelling: strict */\n",
        }
    }

    pub(super) fn of(text: &str) -> Self {
        let mut others = [Self::Short, Self::Strict].into_iter();
        others.find(|other| text.contains(other.heading())).unwrap_or_default()
    }
}

/// How a flow can be written more briefly.
pub(super) enum Abbreviation<'a> {
    OnlyWhen(Symbol),
    /// The source becomes the last argument.
    Applied(&'a Call),
    Selecting(&'a Locator, &'a Locator),
    Filtering(&'a Locator, Quantity, &'a Call),
    /// A literal takes its types from the variable that is declared for it.
    UntypedList(&'a [Locator]),
    UntypedRecord(&'a [(Symbol, Type)], &'a [Locator]),
}

impl Flow {
    pub(super) fn abbreviation(&self) -> Option<Abbreviation<'_>> {
        if let Some(call) = &self.through {
            return Some(Abbreviation::Applied(call));
        }
        Some(match (&self.source.form, &self.destination.form) {
            (Form::Select(base, key), destination) => match (&base.form, &key.form, destination) {
                (Form::Variable(from), Form::Bool(true), Form::Variable(to)) if from == to => {
                    Abbreviation::OnlyWhen(*to)
                }
                _ => Abbreviation::Selecting(base, key),
            },
            (Form::Filter(base, quantity, call), _) => {
                Abbreviation::Filtering(base, *quantity, call)
            }
            (Form::List(element, members), Form::Declare(_, Base::Table(_, wanted)))
                if *element == **wanted =>
            {
                Abbreviation::UntypedList(members)
            }
            (Form::Record(keys, fields, members), Form::Declare(_, Base::Record(_, wanted)))
                if keys.is_empty() && fields == wanted =>
            {
                Abbreviation::UntypedRecord(fields, members)
            }
            _ => return None,
        })
    }
}

impl Transformer {
    /// Its body without the last statement, if that and the result are what the parser would supply.
    pub(super) fn without_implied_result(&self) -> Option<&[Statement]> {
        let (Statement { action: Action::Flow(last), .. }, rest) = self.body.split_last()? else {
            return None;
        };
        let is_implied = self.signature.result == (SUCCESS, Base::Bool.of(Quantity::One))
            && matches!(
                (&last.source.form, &last.through, &last.destination.form),
                (Form::Bool(true), None, Form::Variable(SUCCESS))
            );
        is_implied.then_some(rest)
    }
}

impl TypeDeclaration {
    /// Whether the parser would supply it.
    pub(super) fn is_implied(&self) -> bool {
        parse_types::OPAQUE.contains(&self.name)
            && (self.modifiers, &self.base) == (Modifiers::NONE, &Base::Nat)
            && self.parameters.is_empty()
    }
}
