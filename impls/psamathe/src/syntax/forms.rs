//! Names the forms of syntax, so that a campaign can say which it never wrote.

use super::spelling::Abbreviation;
use super::*;

const NAMES: &str = "type generic-type transformer generic-transformer flow call new try revert \
    number boolean variable var field list-literal record-literal copy demote select filter consume \
    nat bool named-type type-parameter list map table record keyed-record \
    comment nopreprocess only-when applied-call selecting-arrow filtering-arrow untyped-list \
    untyped-record implied-result implied-type";

type Forms<'a> = &'a mut Vec<&'static str>;

pub fn all() -> Vec<&'static str> {
    let words = Quantity::WORDS.map(|(word, _)| word);
    NAMES.split(' ').chain(words).chain(Modifiers::WORDS.map(|(word, _)| word)).collect()
}

pub fn used(program: &Program, forms: Forms<'_>) {
    let is_short = program.spelling == Spelling::Short;
    forms.extend((program.spelling != Spelling::Usual).then_some("comment"));
    forms.extend((program.spelling == Spelling::Strict).then_some("nopreprocess"));
    for declaration in program.types.iter() {
        forms.push(match declaration.parameters[..] {
            _ if is_short && declaration.is_implied() => "implied-type",
            [] => "type",
            _ => "generic-type",
        });
        let present = Modifiers::WORDS.iter().filter(|(_, each)| declaration.modifiers.has(*each));
        forms.extend(present.map(|(word, _)| word));
        base(&declaration.base, forms);
    }
    for transformer in program.transformers.iter() {
        let Signature { type_parameters, parameters, result, .. } = &transformer.signature;
        forms.push(if type_parameters.is_empty() { "transformer" } else { "generic-transformer" });
        let is_implied = is_short && transformer.without_implied_result().is_some();
        forms.extend(is_implied.then_some("implied-result"));
        parameters.iter().chain([result]).for_each(|(_, each)| ty(each, forms));
        block(&transformer.body, is_short, forms);
    }
    block(&program.main, is_short, forms);
}

fn block(statements: &[Statement], is_short: bool, forms: Forms<'_>) {
    for statement in statements {
        match &statement.action {
            Action::Revert => forms.push("revert"),
            Action::Try(body, handler) => {
                forms.push("try");
                block(body, is_short, forms);
                block(handler, is_short, forms);
            }
            Action::Flow(flow) => {
                let through = |call: &Call| if call.is_new { "new" } else { "call" };
                forms.push(flow.through.as_ref().map_or("flow", through));
                forms.extend(flow.abbreviation().filter(|_| is_short).map(abbreviation));
                statement.each_locator(&mut |each| locator(each, forms));
            }
        }
    }
}

fn abbreviation(abbreviation: Abbreviation<'_>) -> &'static str {
    match abbreviation {
        Abbreviation::OnlyWhen(_) => "only-when",
        Abbreviation::Applied(_) => "applied-call",
        Abbreviation::Selecting(..) => "selecting-arrow",
        Abbreviation::Filtering(..) => "filtering-arrow",
        Abbreviation::UntypedList(_) => "untyped-list",
        Abbreviation::UntypedRecord(..) => "untyped-record",
    }
}

fn locator(locator: &Locator, forms: Forms<'_>) {
    let form = match &locator.form {
        Form::Nat(_) => "number",
        Form::Bool(_) => "boolean",
        Form::Variable(_) => "variable",
        Form::Declare(_, declared) => {
            base(declared, forms);
            "var"
        }
        Form::Field(..) => "field",
        Form::List(element, _) => {
            ty(element, forms);
            "list-literal"
        }
        Form::Record(..) => "record-literal",
        Form::Copy(_) => "copy",
        Form::Demote(_) => "demote",
        Form::Select(..) => "select",
        Form::Filter(_, quantity, _) => {
            forms.push(Quantity::WORDS[*quantity as usize].0);
            "filter"
        }
        Form::Consume => "consume",
    };
    forms.push(form);
}

fn ty(ty: &Type, forms: Forms<'_>) {
    forms.push(Quantity::WORDS[ty.quantity as usize].0);
    base(&ty.base, forms);
}

fn base(written: &Base, forms: Forms<'_>) {
    let form = match written {
        Base::Nat | Base::Omitted => "nat",
        Base::Bool => "bool",
        Base::Parameter(_) => "type-parameter",
        Base::Named(_, arguments) => {
            arguments.iter().for_each(|argument| base(argument, forms));
            "named-type"
        }
        Base::Table(keys, element) => {
            ty(element, forms);
            match keys[..] {
                [] => "list",
                [KEY] => "map",
                _ => "table",
            }
        }
        Base::Record(keys, fields) => {
            fields.iter().for_each(|(_, field)| ty(field, forms));
            if keys.is_empty() { "record" } else { "keyed-record" }
        }
    };
    forms.push(form);
}
