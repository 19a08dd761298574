//! Puts many idle items before those of the ordinary program, so that all it does happens at high
//! offsets, slots and ids.

use twinstep_core::Symbol;

use crate::generate::dice::Dice;
use crate::generate::types::CLASSES;
use crate::syntax::*;

/// How many statements a padding may add, which keeps a run within its steps.
const MOST_STATEMENTS: usize = 900;

const FLAG: Type = Type::Primitive(PrimitiveType::Bool);

fn names(stem: &str, count: usize) -> Vec<Symbol> {
    (0..count).map(|number| Symbol::new(&format!("{stem}{number}"))).collect()
}

fn bind_all(names: &[Symbol]) -> impl Iterator<Item = Statement> {
    let flag = || Expression::NewPrimitive(Primitive::Bool(true));
    names.iter().map(move |name| StatementKind::Bind(*name, flag()).into())
}

/// Binds `names` before each expression for which `takes` is true.
fn supply(program: &mut Program, names: &[Symbol], mut takes: impl FnMut(&mut Expression) -> bool) {
    program.for_each_block_mut(|block| {
        for mut statement in std::mem::take(block) {
            if let StatementKind::Bind(_, expression) = &mut statement.kind
                && takes(expression)
            {
                block.extend(bind_all(names));
            }
            block.push(statement);
        }
    });
}

fn count(program: &mut Program, is_wanted: impl Fn(&Expression) -> bool) -> usize {
    let mut count = 0;
    program.for_each_expression_mut(|expression| count += usize::from(is_wanted(expression)));
    count
}

/// Types and functions; and supertypes and methods of one class.
pub fn declarations(program: &mut Program, dice: &mut Dice, size: usize) {
    let (types, functions) = (names("Idle", size), names("idle", size));
    let (position, class) = (Position::default(), dice.pick(&CLASSES));
    for desc in program.types.iter_mut().filter(|desc| desc.name == class) {
        desc.supertypes.splice(..0, types.iter().copied());
        desc.methods.splice(..0, functions.iter().map(|name| (*name, *name)));
    }
    let (supertypes, fields, methods) = Default::default();
    let empty = TypeDesc { name: class, supertypes, fields, methods, position };
    program.types.splice(..0, types.iter().map(|&name| TypeDesc { name, ..empty.clone() }));
    let own = Symbol::short("self");
    let function = |&name| Function {
        name,
        params: vec![(own, FLAG)],
        result: FLAG,
        body: vec![StatementKind::Return(own).into()],
        position,
    };
    program.functions.splice(..0, functions.iter().map(function));
}

/// Fields of one class.
pub fn fields(program: &mut Program, dice: &mut Dice, size: usize) {
    let class = dice.pick(&CLASSES[1..]);
    let uses =
        count(program, |it| matches!(it, Expression::New { type_id, .. } if *type_id == class));
    let names = names("field", size.min(MOST_STATEMENTS / uses.max(1)));
    for desc in program.types.iter_mut().filter(|desc| desc.name == class) {
        desc.fields.splice(..0, names.iter().map(|name| (*name, FLAG)));
    }
    supply(program, &names, |expression| match expression {
        Expression::New { type_id, fields, .. } if *type_id == class => {
            fields.splice(..0, names.iter().map(|name| (*name, *name)));
            true
        }
        _ => false,
    });
}

/// Variables of one function, which is mostly `main`.
pub fn variables(program: &mut Program, dice: &mut Dice, size: usize) {
    let (last, any) = (program.functions.len() - 1, dice.below(program.functions.len()));
    let body = &mut program.functions[dice.pick(&[last, last, any])].body;
    body.splice(..0, bind_all(&names("a_", size)));
}

/// Parameters of one function that is called by name alone.
pub fn parameters(program: &mut Program, dice: &mut Dice, size: usize) {
    let is_method =
        |name| program.types.iter().flat_map(|desc| &desc.methods).any(|it| it.1 == name);
    let all = program.functions.iter().map(|function| function.name);
    let callees: Vec<_> = all.filter(|name| *name != MAIN && !is_method(*name)).collect();
    if callees.is_empty() {
        return;
    }
    let callee = dice.pick(&callees);
    let uses = count(
        program,
        |it| matches!(it, Expression::CallStatic { function, .. } if *function == callee),
    );
    let size = size.min(MOST_STATEMENTS / uses.max(1));
    for function in program.functions.iter_mut().filter(|function| function.name == callee) {
        function.params.splice(..0, names("param", size).into_iter().map(|name| (name, FLAG)));
    }
    let names = names("arg", size);
    supply(program, &names, |expression| match expression {
        Expression::CallStatic { function, arguments } if *function == callee => {
            arguments.splice(..0, names.iter().copied());
            true
        }
        _ => false,
    });
}
