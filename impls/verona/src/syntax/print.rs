//! A tree to text, one statement a line.

use std::fmt::{self, Display, Formatter};

use twinstep_core::Symbol;

use super::*;

const INDENT: usize = 2;

impl Program {
    /// Gives a tree built in memory the ids and positions that parsing its printed form would.
    pub fn number(&mut self) {
        fn next(line: &mut u32, depth: usize) -> Position {
            *line += 1;
            Position { line: *line, column: (depth * INDENT) as u32 + 1 }
        }
        fn place(block: &mut Block, line: &mut u32, depth: usize) {
            for statement in block {
                statement.position = next(line, depth);
                statement.kind.blocks_mut().for_each(|inner| place(inner, line, depth + 1));
            }
            *line += 1;
        }
        self.assign_ids();
        let mut line = u32::from(self.revision != Revision::default());
        self.types.iter_mut().for_each(|desc| desc.position = next(&mut line, 0));
        self.globals.iter_mut().for_each(|global| global.position = next(&mut line, 0));
        for function in &mut self.functions {
            line += u32::from(line > 0);
            function.position = next(&mut line, 0);
            place(&mut function.body, &mut line, 1);
        }
    }
}

impl Condition {
    /// The statement that sets it.
    pub const fn keyword(self, revision: Revision) -> &'static str {
        match revision {
            Revision::March31 => ["setreturn", "setraise", "setthrow"][self as usize],
            Revision::April08 => ["catch", "raise", "throw"][self as usize],
        }
    }
}

impl Display for Revision {
    fn fmt(&self, out: &mut Formatter<'_>) -> fmt::Result {
        out.write_str(match self {
            Self::March31 => "2025-03-31",
            Self::April08 => "2025-04-08",
        })
    }
}

impl Display for Program {
    fn fmt(&self, out: &mut Formatter<'_>) -> fmt::Result {
        let has_header = self.revision != Revision::default();
        if has_header {
            writeln!(out, "revision {}", self.revision)?;
        }
        self.types.iter().try_for_each(|desc| writeln!(out, "{desc}"))?;
        self.globals
            .iter()
            .try_for_each(|global| writeln!(out, "global {} = {}", global.name, global.value))?;
        for (index, function) in self.functions.iter().enumerate() {
            if index > 0 || has_header || !self.types.is_empty() || !self.globals.is_empty() {
                writeln!(out)?;
            }
            write!(out, "func {}(", function.name)?;
            for (index, (name, declared)) in function.params.iter().enumerate() {
                write!(out, "{}{name}: {declared}", if index == 0 { "" } else { ", " })?;
            }
            write!(out, "): {} ", function.result)?;
            write_block(out, &function.body, self.revision, 0)?;
            writeln!(out)?;
        }
        Ok(())
    }
}

impl Display for TypeDesc {
    fn fmt(&self, out: &mut Formatter<'_>) -> fmt::Result {
        write!(out, "type {}", self.name)?;
        if !self.supertypes.is_empty() {
            write!(out, " :{}", Spaced(&self.supertypes))?;
        }
        let mut separator = " {";
        for (name, declared) in &self.fields {
            write!(out, "{} {name}: {declared}", std::mem::replace(&mut separator, ","))?;
        }
        for (name, function) in &self.methods {
            write!(out, "{} {name} = {function}", std::mem::replace(&mut separator, ","))?;
        }
        if separator == "," { out.write_str(" }") } else { Ok(()) }
    }
}

impl Display for Type {
    fn fmt(&self, out: &mut Formatter<'_>) -> fmt::Result {
        let grouped = |out: &mut Formatter<'_>, prefix: &str, inner: &Self| match inner {
            Self::Union(..) => write!(out, "{prefix}({inner})"),
            _ => write!(out, "{prefix}{inner}"),
        };
        match self {
            Self::Primitive(primitive) => out.write_str(primitive.text()),
            Self::Named(name) => write!(out, "{name}"),
            Self::Cown(inner) => grouped(out, "Cown ", inner),
            Self::Ref(inner) => grouped(out, "Ref ", inner),
            Self::Raise(inner) => grouped(out, "Raise ", inner),
            Self::Throw(inner) => grouped(out, "Throw ", inner),
            Self::Union(left, right) => {
                grouped(out, "", left)?;
                write!(out, " | {right}")
            }
        }
    }
}

impl Display for Primitive {
    fn fmt(&self, out: &mut Formatter<'_>) -> fmt::Result {
        use PrimitiveType::{F32, F64, I8, I16, I32, I64};
        match *self {
            Self::None => out.write_str("None"),
            Self::Bool(value) => write!(out, "{value}"),
            Self::Error(error) => out.write_str(error.text()),
            Self::Number(I64, bits) => write!(out, "{}", bits.cast_signed()),
            Self::Number(signed @ (I8 | I16 | I32), bits) => {
                write!(out, "{}{}", bits.cast_signed(), signed.text())
            }
            Self::Number(F32, bits) => write!(out, "{}f32", f64::from_bits(bits) as f32),
            Self::Number(F64, bits) => {
                let value = f64::from_bits(bits);
                write!(out, "{value}{}", if value.fract() == 0.0 { ".0" } else { "" })
            }
            Self::Number(unsigned, bits) => write!(out, "{bits}{}", unsigned.text()),
        }
    }
}

/// Names, each after a space.
struct Spaced<'a>(&'a [Symbol]);

impl Display for Spaced<'_> {
    fn fmt(&self, out: &mut Formatter<'_>) -> fmt::Result {
        self.0.iter().try_for_each(|name| write!(out, " {name}"))
    }
}

fn write_block(
    out: &mut Formatter<'_>,
    block: &Block,
    revision: Revision,
    depth: usize,
) -> fmt::Result {
    writeln!(out, "{{")?;
    for statement in block {
        write!(out, "{:1$}", "", (depth + 1) * INDENT)?;
        write_statement(out, &statement.kind, revision, depth + 1)?;
        writeln!(out)?;
    }
    write!(out, "{:1$}}}", "", depth * INDENT)
}

fn write_statement(
    out: &mut Formatter<'_>,
    kind: &StatementKind,
    revision: Revision,
    depth: usize,
) -> fmt::Result {
    match kind {
        StatementKind::Bind(x, expression) => {
            write!(out, "bind {x} ")?;
            write_expression(out, expression, revision, depth)
        }
        StatementKind::Drop(x) => write!(out, "drop {x}"),
        StatementKind::Cond(x, then, otherwise) => {
            write!(out, "cond {x} ")?;
            write_block(out, then, revision, depth)?;
            out.write_str(" ")?;
            write_block(out, otherwise, revision, depth)
        }
        StatementKind::Return(x) => write!(out, "return {x}"),
        StatementKind::SetCondition(condition) => out.write_str(condition.keyword(revision)),
        StatementKind::Reraise(x) => write!(out, "reraise {x}"),
        StatementKind::Rethrow(x) => write!(out, "rethrow {x}"),
    }
}

fn write_expression(
    out: &mut Formatter<'_>,
    expression: &Expression,
    revision: Revision,
    depth: usize,
) -> fmt::Result {
    match expression {
        Expression::Global(name) => write!(out, "(global {name})"),
        Expression::NewPrimitive(literal) => write!(out, "(new {literal})"),
        Expression::New { place, type_id, fields } => {
            match place {
                Place::Stack => write!(out, "(new {type_id}")?,
                Place::Heap(neighbour) => write!(out, "(new {neighbour} {type_id}")?,
                Place::Region(region) => write!(out, "(new {} {type_id}", region.text())?,
            }
            fields.iter().try_for_each(|(field, value)| write!(out, " ({field} {value})"))?;
            out.write_str(")")
        }
        Expression::Dup(y) => write!(out, "(dup {y})"),
        Expression::Ref { object, field } => write!(out, "(ref {object} {field})"),
        Expression::Load(y) => write!(out, "(load {y})"),
        Expression::Store { reference, value } => write!(out, "(store {reference} {value})"),
        Expression::TypeTest(tested, y) => write!(out, "(typetest {tested} {y})"),
        Expression::CallStatic { function, arguments } => {
            write!(out, "(call {function}{})", Spaced(arguments))
        }
        Expression::CallDynamic { method, arguments } => {
            write!(out, "(call .{method}{})", Spaced(arguments))
        }
        Expression::Merge { into, from } => write!(out, "(merge {into} {from})"),
        Expression::Freeze(y) => write!(out, "(freeze {y})"),
        Expression::Extract(y) => write!(out, "(extract {y})"),
        Expression::CheckBlock => out.write_str("checkblock"),
        Expression::CheckFunc => out.write_str("checkfunc"),
        Expression::When(when) => {
            write!(out, "(when {} ", when.result)?;
            for (label, list) in
                [("read", &when.read), ("write", &when.write), ("capture", &when.capture)]
            {
                if !list.is_empty() {
                    write!(out, "({label}{}) ", Spaced(list))?;
                }
            }
            write_block(out, &when.body, revision, depth)?;
            out.write_str(")")
        }
    }
}
