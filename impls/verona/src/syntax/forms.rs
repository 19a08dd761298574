//! Names the forms of statement and expression, so that a campaign can say which it never wrote.

use super::*;

const COMMON: &str = "drop cond return catch raise throw new-primitive new-stack new-heap \
    new-region dup ref load store typetest call-static call-dynamic merge freeze extract";

/// Every form of a revision.
pub fn all(revision: Revision) -> Vec<&'static str> {
    let own = match revision {
        Revision::April08 => "reraise rethrow global when",
        Revision::March31 => "checkblock checkfunc",
    };
    COMMON.split(' ').chain(own.split(' ')).collect()
}

/// Appends the form of each statement, or of the expression that it binds.
pub fn used(program: &Program, forms: &mut Vec<&'static str>) {
    program.for_each_block(|block| forms.extend(block.iter().map(|it| form(&it.kind))));
}

fn form(statement: &StatementKind) -> &'static str {
    match statement {
        StatementKind::Drop(_) => "drop",
        StatementKind::Cond(..) => "cond",
        StatementKind::Return(_) => "return",
        StatementKind::SetCondition(condition) => condition.keyword(Revision::April08),
        StatementKind::Reraise(_) => "reraise",
        StatementKind::Rethrow(_) => "rethrow",
        StatementKind::Bind(_, expression) => match expression {
            Expression::Global(_) => "global",
            Expression::NewPrimitive(_) => "new-primitive",
            Expression::New { place: Place::Stack, .. } => "new-stack",
            Expression::New { place: Place::Heap(_), .. } => "new-heap",
            Expression::New { place: Place::Region(_), .. } => "new-region",
            Expression::Dup(_) => "dup",
            Expression::Ref { .. } => "ref",
            Expression::Load(_) => "load",
            Expression::Store { .. } => "store",
            Expression::TypeTest(..) => "typetest",
            Expression::CallStatic { .. } => "call-static",
            Expression::CallDynamic { .. } => "call-dynamic",
            Expression::Merge { .. } => "merge",
            Expression::Freeze(_) => "freeze",
            Expression::Extract(_) => "extract",
            Expression::When(_) => "when",
            Expression::CheckBlock => "checkblock",
            Expression::CheckFunc => "checkfunc",
        },
    }
}
