//! Looking things up in a tree, and visiting its parts.

use twinstep_core::Symbol;

use super::*;

impl Program {
    pub fn type_desc(&self, name: Symbol) -> Option<&TypeDesc> {
        self.types.iter().find(|desc| desc.name == name)
    }

    pub fn function(&self, name: Symbol) -> Option<&Function> {
        self.functions.iter().find(|function| function.name == name)
    }

    pub fn global(&self, name: Symbol) -> Option<Primitive> {
        self.globals.iter().find(|global| global.name == name).map(|global| global.value)
    }

    /// Whether a statement or a method names this function.
    pub fn calls(&self, name: Symbol) -> bool {
        let mut found = self.types.iter().flat_map(|desc| &desc.methods).any(|(_, it)| *it == name);
        self.for_each_block(|block| {
            found |= block.iter().any(|statement| {
                matches!(statement.kind, StatementKind::Bind(_, Expression::CallStatic { function, .. }) if function == name)
            });
        });
        found
    }

    /// Visits every block, each before those inside it. This is the order of their statements' ids.
    pub fn for_each_block<'a>(&'a self, mut visit: impl FnMut(&'a Block)) {
        fn walk<'a>(block: &'a Block, visit: &mut impl FnMut(&'a Block)) {
            visit(block);
            block
                .iter()
                .flat_map(|statement| statement.kind.blocks())
                .for_each(|inner| walk(inner, visit));
        }
        self.functions.iter().for_each(|function| walk(&function.body, &mut visit));
    }

    pub fn for_each_block_mut(&mut self, mut visit: impl FnMut(&mut Block)) {
        self.functions
            .iter_mut()
            .for_each(|function| for_each_block_in(&mut function.body, &mut visit));
    }

    /// Visits each type that is written in a declaration or a statement.
    pub fn for_each_type_mut(&mut self, mut visit: impl FnMut(&mut Type)) {
        self.types
            .iter_mut()
            .flat_map(|desc| &mut desc.fields)
            .for_each(|(_, declared)| visit(declared));
        for function in &mut self.functions {
            function.params.iter_mut().for_each(|(_, declared)| visit(declared));
            visit(&mut function.result);
        }
        self.for_each_expression_mut(|expression| match expression {
            Expression::TypeTest(tested, _) => visit(tested),
            Expression::When(when) => visit(&mut when.result),
            _ => {}
        });
    }

    pub fn for_each_expression_mut(&mut self, mut visit: impl FnMut(&mut Expression)) {
        self.for_each_block_mut(|block| {
            for statement in block {
                if let StatementKind::Bind(_, expression) = &mut statement.kind {
                    visit(expression);
                }
            }
        });
    }

    pub(super) fn assign_ids(&mut self) {
        let mut next = 0;
        self.for_each_block_mut(|block| {
            for statement in block {
                statement.id = next;
                next += 1;
            }
        });
        self.statements = next;
    }
}

/// The statements of a block that some path reaches.
pub fn reachable(block: &[Statement]) -> &[Statement] {
    let last = block.iter().position(|statement| statement.kind.always_returns());
    last.map_or(block, |last| &block[..=last])
}

/// Visits `block`, and then the blocks that the visit left inside it.
fn for_each_block_in(block: &mut Block, visit: &mut impl FnMut(&mut Block)) {
    visit(block);
    for inner in block.iter_mut().flat_map(|statement| statement.kind.blocks_mut()) {
        for_each_block_in(inner, visit);
    }
}

impl Type {
    /// The type that a type id stands for.
    pub fn of_id(name: Symbol) -> Self {
        PrimitiveType::named(name).map_or(Self::Named(name), Self::Primitive)
    }

    /// Visits the types inside this one, and then itself.
    pub fn for_each_part_mut(&mut self, visit: &mut impl FnMut(&mut Self)) {
        match self {
            Self::Primitive(_) | Self::Named(_) => {}
            Self::Cown(inner) | Self::Ref(inner) | Self::Raise(inner) | Self::Throw(inner) => {
                inner.for_each_part_mut(visit)
            }
            Self::Union(left, right) => {
                left.for_each_part_mut(visit);
                right.for_each_part_mut(visit);
            }
        }
        visit(self);
    }
}

impl From<StatementKind> for Statement {
    /// A statement that [`Program::number`] has yet to place.
    fn from(kind: StatementKind) -> Self {
        Self { id: 0, position: Position::default(), kind }
    }
}

impl StatementKind {
    /// Whether no path goes on to the next statement.
    pub fn always_returns(&self) -> bool {
        let returns = |block: &Block| block.iter().any(|inner| inner.kind.always_returns());
        match self {
            Self::Return(_) => true,
            Self::Cond(_, then, otherwise) => returns(then) && returns(otherwise),
            _ => false,
        }
    }

    /// The blocks directly inside this statement.
    pub fn blocks(&self) -> impl Iterator<Item = &Block> {
        let blocks = match self {
            Self::Cond(_, then, otherwise) => [Some(then), Some(otherwise)],
            Self::Bind(_, Expression::When(when)) => [Some(&when.body), None],
            _ => [None, None],
        };
        blocks.into_iter().flatten()
    }

    pub fn blocks_mut(&mut self) -> impl Iterator<Item = &mut Block> {
        let blocks = match self {
            Self::Cond(_, then, otherwise) => [Some(then), Some(otherwise)],
            Self::Bind(_, Expression::When(when)) => [Some(&mut when.body), None],
            _ => [None, None],
        };
        blocks.into_iter().flatten()
    }

    pub fn bound_variable(&self) -> Option<Symbol> {
        match self {
            Self::Bind(name, _) => Some(*name),
            _ => None,
        }
    }

    /// Visits each variable that the statement itself reads.
    pub fn for_each_operand_mut(&mut self, mut visit: impl FnMut(&mut Symbol)) {
        let expression = match self {
            Self::Bind(_, expression) => expression,
            Self::Drop(x)
            | Self::Return(x)
            | Self::Cond(x, ..)
            | Self::Reraise(x)
            | Self::Rethrow(x) => return visit(x),
            Self::SetCondition(_) => return,
        };
        match expression {
            Expression::Global(_)
            | Expression::NewPrimitive(_)
            | Expression::CheckBlock
            | Expression::CheckFunc => {}
            Expression::New { place, fields, .. } => {
                if let Place::Heap(neighbour) = place {
                    visit(neighbour);
                }
                fields.iter_mut().for_each(|(_, value)| visit(value));
            }
            Expression::Dup(y)
            | Expression::Load(y)
            | Expression::TypeTest(_, y)
            | Expression::Ref { object: y, .. }
            | Expression::Freeze(y)
            | Expression::Extract(y) => visit(y),
            Expression::Store { reference: y, value: z }
            | Expression::Merge { into: y, from: z } => {
                [y, z].into_iter().for_each(visit);
            }
            Expression::CallStatic { arguments, .. }
            | Expression::CallDynamic { arguments, .. } => {
                arguments.iter_mut().for_each(visit);
            }
            Expression::When(when) => {
                when.read.iter_mut().chain(&mut when.write).chain(&mut when.capture).for_each(visit)
            }
        }
    }

    /// Visits each variable that the statement itself reads, and says whether that consumes it.
    pub fn for_each_operand(&self, revision: Revision, mut visit: impl FnMut(Symbol, bool)) {
        let expression = match self {
            Self::Bind(_, expression) => expression,
            Self::Drop(x) | Self::Return(x) => return visit(*x, true),
            Self::Cond(x, ..) | Self::Reraise(x) | Self::Rethrow(x) => return visit(*x, false),
            Self::SetCondition(_) => return,
        };
        let reshaping_consumes = revision == Revision::April08;
        match expression {
            Expression::Global(_)
            | Expression::NewPrimitive(_)
            | Expression::CheckBlock
            | Expression::CheckFunc => {}
            Expression::New { place, fields, .. } => {
                if let Place::Heap(neighbour) = place {
                    visit(*neighbour, false);
                }
                fields.iter().for_each(|(_, value)| visit(*value, true));
            }
            Expression::Dup(y) | Expression::Load(y) | Expression::TypeTest(_, y) => {
                visit(*y, false)
            }
            Expression::Ref { object, .. } => visit(*object, true),
            Expression::Store { reference, value } => {
                visit(*reference, false);
                visit(*value, true);
            }
            Expression::CallStatic { arguments, .. }
            | Expression::CallDynamic { arguments, .. } => {
                arguments.iter().for_each(|argument| visit(*argument, true));
            }
            Expression::Merge { into, from } => {
                visit(*into, false);
                visit(*from, reshaping_consumes);
            }
            Expression::Freeze(y) | Expression::Extract(y) => visit(*y, reshaping_consumes),
            Expression::When(when) => when.variables().for_each(|variable| visit(variable, true)),
        }
    }
}

impl When {
    /// `w*;y*;z*`.
    pub fn variables(&self) -> impl Iterator<Item = Symbol> {
        self.read.iter().chain(&self.write).chain(&self.capture).copied()
    }
}
