//! A program's declarations in VIR, and the `@main` that runs it and prints its result.

use std::collections::BTreeSet;

use twinstep_core::Symbol;

use super::RESULT_MARK;
use super::body::{Unexpressed, Writer};
use super::names::{global, passes, primitive_type};
use crate::syntax::{Expression, FINAL, MAIN, PrimitiveType, Program, StatementKind, TypeDesc};

/// Prints a program of 04-08.
///
/// # Errors
/// Names the first statement that VIR cannot express.
pub fn print(program: &Program) -> Result<String, Unexpressed> {
    let mut text = "lib\n  @_print = \"printval\"(dyn): none\n".to_owned();
    program.types.iter().for_each(|desc| text += &declaration(program, desc));
    text += &spare_class(program);
    let mut writer = Writer::new(program);
    for function in &program.functions {
        text += &writer.function(function)?;
    }
    text += &writer.finish();
    // The result is pinned because the rules never finalize it.
    Ok(text
        + &format!(
            "
func @_report($result: dyn): none
  $mark = const u64 {RESULT_MARK}
  $_1 = ffi @_print($mark)
  $value = load $result
  $_2 = ffi @_print($value)
  ret $_2

func @main(): none
  $result = when {}(): dyn
  $_1 = pin $result
  $_2 = when @_report($result): none
  ret $_1
",
            global(MAIN)
        ))
}

/// Everything is `dyn`, or the compiler's static checks would refuse most programs.
fn declaration(program: &Program, desc: &TypeDesc) -> String {
    let methods =
        desc.methods.iter().map(|&(name, it)| format!("  {} {}\n", global(name), global(it)));
    let methods: String = methods.collect();
    if let Some(primitive) = PrimitiveType::named(desc.name) {
        let is_needed = !methods.is_empty();
        let text = || format!("\nprimitive {}\n{methods}", primitive_type(primitive));
        return if is_needed { text() } else { String::new() };
    }
    let class = global(desc.name);
    let fields = desc.fields.iter().map(|&(name, _)| format!("  {}: dyn\n", global(name)));
    // A class with no field is one immortal object.
    let fields =
        if desc.fields.is_empty() { "  @_pad: none\n".to_owned() } else { fields.collect() };
    let Some(finalizer) = finalizer(program, desc) else {
        return format!("\nclass {class}\n{fields}{methods}");
    };
    let wrapper = format!("@_final_{}", desc.name);
    format!(
        "
class {class}
{fields}{methods}  @final {wrapper}

func {wrapper}($self: {class}): none
  $_1 = ffi @_print($self)
  $_2 = call {}($self)
  ret $_1
",
        global(finalizer)
    )
}

/// The `final` method, if it takes exactly an object of the type.
fn finalizer(program: &Program, desc: &TypeDesc) -> Option<Symbol> {
    let &(_, name) = desc.methods.iter().find(|(method, _)| *method == FINAL)?;
    match &program.function(name)?.params[..] {
        [(_, receiver)] => passes(desc.name, &desc.supertypes, receiver).then_some(name),
        _ => None,
    }
}

/// Declares the fields and methods that the program uses and no class has, so that their use fails
/// when it runs, and not when it is compiled.
fn spare_class(program: &Program) -> String {
    let (mut fields, mut methods) = (BTreeSet::new(), BTreeSet::new());
    program.for_each_block(|block| {
        for statement in block {
            match statement.kind {
                StatementKind::Bind(_, Expression::Ref { field, .. }) => _ = fields.insert(field),
                StatementKind::Bind(_, Expression::CallDynamic { method, .. }) => {
                    _ = methods.insert(method)
                }
                _ => {}
            }
        }
    });
    for desc in &program.types {
        desc.fields.iter().for_each(|(name, _)| _ = fields.remove(name));
        desc.methods.iter().for_each(|(name, _)| _ = methods.remove(name));
    }
    let fields = fields.into_iter().map(|name| format!("  {}: dyn\n", global(name)));
    let methods = methods.into_iter().map(|name| format!("  {} @_report\n", global(name)));
    let members: String = fields.chain(methods).collect();
    if members.is_empty() { members } else { format!("\nclass @_spare\n{members}") }
}
