//! Prints programs one statement to a line, and usually with every type spelt out.

use super::spelling::Abbreviation;
use super::*;
use std::fmt::{Display, Formatter, Result, from_fn};
use twinstep_core::Symbol;

fn commas<T: Display>(items: impl Iterator<Item = T> + Clone) -> impl Display {
    from_fn(move |f| {
        let mut items = items.clone().enumerate();
        items.try_for_each(|(at, item)| write!(f, "{}{item}", if at == 0 { "" } else { ", " }))
    })
}

fn bracketed<T: Display>(items: &[T]) -> impl Display {
    from_fn(
        move |f| if items.is_empty() { Ok(()) } else { write!(f, "[{}]", commas(items.iter())) },
    )
}

fn typed((name, ty): &(Symbol, Type)) -> impl Display {
    from_fn(move |f| write!(f, "{name} : {ty}"))
}

fn record(f: &mut Formatter<'_>, keys: &[Symbol], entries: impl Display) -> Result {
    if !keys.is_empty() {
        write!(f, "record({}) ", commas(keys.iter()))?;
    }
    write!(f, "{{ {entries} }}")
}

impl Display for Quantity {
    fn fmt(&self, f: &mut Formatter<'_>) -> Result {
        f.write_str(Self::WORDS[*self as usize].0)
    }
}

impl Display for Modifiers {
    fn fmt(&self, f: &mut Formatter<'_>) -> Result {
        let mut present = Self::WORDS.iter().filter(|(_, modifier)| self.has(*modifier));
        present.try_for_each(|(word, _)| write!(f, " {word}"))
    }
}

impl Display for TypeParameter {
    fn fmt(&self, f: &mut Formatter<'_>) -> Result {
        let is = if self.modifiers == Modifiers::NONE { "" } else { " is" };
        write!(f, "{}{is}{}", self.name, self.modifiers)
    }
}

impl Display for Type {
    fn fmt(&self, f: &mut Formatter<'_>) -> Result {
        write!(f, "{} {}", self.quantity, self.base)
    }
}

impl Display for Base {
    fn fmt(&self, f: &mut Formatter<'_>) -> Result {
        match self {
            Self::Nat => f.write_str("nat"),
            Self::Bool => f.write_str("bool"),
            Self::Omitted => f.write_str("_"),
            Self::Parameter(name) => write!(f, "{name}"),
            Self::Named(name, arguments) => write!(f, "{name}{}", bracketed(arguments)),
            Self::Record(keys, fields) => record(f, keys, commas(fields.iter().map(typed))),
            Self::Table(keys, element) if keys.is_empty() => write!(f, "list {element}"),
            Self::Table(keys, element) => {
                if let Self::Record(_, fields) = &element.base
                    && let [(_, key), (_, value)] = &fields[..]
                    && *self == Self::map(key.clone(), value.clone())
                {
                    return write!(f, "map {key} => {value}");
                }
                write!(f, "table({}) {element}", commas(keys.iter()))
            }
        }
    }
}

impl Display for Call {
    fn fmt(&self, f: &mut Formatter<'_>) -> Result {
        let new = if self.is_new { "new " } else { "" };
        let arguments = commas(self.arguments.iter());
        write!(f, "{new}{}{}({arguments})", self.name, bracketed(&self.type_arguments))
    }
}

/// A locator that a suffix follows.
fn prefix(locator: &Locator) -> impl Display {
    from_fn(move |f| match locator.form {
        Form::Declare(..) => write!(f, "({locator})"),
        _ => write!(f, "{locator}"),
    })
}

impl Display for Locator {
    fn fmt(&self, f: &mut Formatter<'_>) -> Result {
        match &self.form {
            Form::Nat(number) => write!(f, "{number}"),
            Form::Bool(truth) => write!(f, "{truth}"),
            Form::Variable(name) => write!(f, "{name}"),
            Form::Declare(name, base) => write!(f, "var {name} : {base}"),
            Form::Field(base, field) => write!(f, "{}.{field}", prefix(base)),
            Form::List(element, members) if members.is_empty() => write!(f, "[{element};]"),
            Form::List(element, members) => write!(f, "[{element}; {}]", commas(members.iter())),
            Form::Record(keys, fields, members) => {
                let entries = fields.iter().zip(members).map(|(field, member)| {
                    from_fn(move |f| write!(f, "{} |-> {member}", typed(field)))
                });
                record(f, keys, commas(entries))
            }
            Form::Copy(inner) => write!(f, "copy({inner})"),
            Form::Demote(inner) => write!(f, "demote({inner})"),
            Form::Select(base, selector) => write!(f, "{}[{selector}]", prefix(base)),
            Form::Filter(base, quantity, call) => {
                write!(f, "{}[{quantity} such that {call}]", prefix(base))
            }
            Form::Consume => f.write_str("consume"),
        }
    }
}

fn abbreviated(f: &mut Formatter<'_>, flow: &Flow, abbreviation: Abbreviation<'_>) -> Result {
    match abbreviation {
        Abbreviation::OnlyWhen(name) => return writeln!(f, "only when {name}"),
        Abbreviation::Applied(call) => {
            let mut call = call.clone();
            call.arguments.push(flow.source.clone());
            write!(f, "{call} -->")
        }
        Abbreviation::Selecting(base, key) => write!(f, "{} --[ {key} ]->", prefix(base)),
        Abbreviation::Filtering(base, quantity, call) => {
            write!(f, "{} --[ {quantity} such that {call} ]->", prefix(base))
        }
        Abbreviation::UntypedList(members) => write!(f, "[{}] -->", commas(members.iter())),
        Abbreviation::UntypedRecord(fields, members) => {
            let entries = fields.iter().zip(members);
            let entries = entries.map(|((name, _), member)| format!("{name} |-> {member}"));
            write!(f, "{{ {} }} -->", commas(entries))
        }
    }?;
    writeln!(f, " {}", flow.destination)
}

fn block(f: &mut Formatter<'_>, statements: &[Statement], indent: usize, is_short: bool) -> Result {
    for statement in statements {
        write!(f, "{:indent$}", "")?;
        if let (Action::Flow(flow), true) = (&statement.action, is_short)
            && let Some(abbreviation) = flow.abbreviation()
        {
            abbreviated(f, flow, abbreviation)?;
            continue;
        }
        match &statement.action {
            Action::Flow(Flow { source, through: None, destination }) => {
                writeln!(f, "{source} --> {destination}")?;
            }
            Action::Flow(Flow { source, through: Some(call), destination }) => {
                writeln!(f, "{source} --> {call} --> {destination}")?;
            }
            Action::Try(body, handler) => {
                writeln!(f, "try {{")?;
                block(f, body, indent + 4, is_short)?;
                writeln!(f, "{:indent$}}} catch {{", "")?;
                block(f, handler, indent + 4, is_short)?;
                writeln!(f, "{:indent$}}}", "")?;
            }
            Action::Revert => writeln!(f, "revert")?,
        }
    }
    Ok(())
}

fn transformer(f: &mut Formatter<'_>, transformer: &Transformer, is_short: bool) -> Result {
    let Signature { name, type_parameters, parameters, result, .. } = &transformer.signature;
    let parameters = commas(parameters.iter().map(|(name, ty)| {
        from_fn(move |f| match (ty.quantity, &ty.base) {
            (Quantity::Any, Base::Nat) if is_short => write!(f, "{name} : nat"),
            (Quantity::One, base) if is_short => write!(f, "{name} : ! {base}"),
            _ => write!(f, "{name} : {ty}"),
        })
    }));
    write!(f, "transformer {name}{}({parameters})", bracketed(type_parameters))?;
    let shorter = transformer.without_implied_result().filter(|_| is_short);
    if shorter.is_none() {
        write!(f, " -> {}", typed(result))?;
    }
    writeln!(f, " {{")?;
    block(f, shorter.unwrap_or(&transformer.body), 4, is_short)?;
    writeln!(f, "}}")
}

impl Display for Program {
    fn fmt(&self, f: &mut Formatter<'_>) -> Result {
        let is_short = self.spelling == Spelling::Short;
        let types = from_fn(|f| {
            let mut written = self.types.iter().filter(|each| !(is_short && each.is_implied()));
            written.try_for_each(|TypeDeclaration { name, parameters, modifiers, base, .. }| {
                writeln!(f, "type {name}{} is{modifiers} {base}", bracketed(parameters))
            })
        });
        let transformers = from_fn(|f| {
            self.transformers.iter().try_for_each(|each| transformer(f, each, is_short))
        });
        f.write_str(self.spelling.heading())?;
        if is_short {
            writeln!(f, "{transformers}{types};")
        } else {
            writeln!(f, "{types}{transformers};")
        }?;
        block(f, &self.main, 0, is_short)
    }
}
