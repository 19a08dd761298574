//! Moves that say the same more directly, so that one bug shrinks to one program.

use twinstep_core::Symbol;

use super::bulk::loose;
use super::{Shrinker, defined_name, each_node};
use crate::syntax::{Kind, Mode, Node};

const MAIN: Symbol = Symbol::short("main");

/// How many expressions of one statement are tried as the result.
const MOST_EXPRESSIONS: usize = 24;

/// The expressions of a statement, outermost first, but not those in its blocks.
fn expressions(node: &Node) -> Vec<&Node> {
    let own = node.children.iter().filter(|child| child.is_expression());
    own.flat_map(|child| [child].into_iter().chain(expressions(child))).collect()
}

fn called_name(callee: &Node) -> Option<Symbol> {
    if let Kind::Variable(name) | Kind::Member(name) = callee.kind { Some(name) } else { None }
}

/// The lambda that `name` is defined as.
fn lambda_named(node: &Node, name: Symbol) -> Option<&Node> {
    let own = node.children.first().filter(|value| matches!(value.kind, Kind::Lambda(_)));
    let own = own.filter(|_| defined_name(node) == Some(name));
    own.or_else(|| node.children.iter().find_map(|child| lambda_named(child, name)))
}

/// Every place where a node itself writes a name.
fn names_in(node: &mut Node) -> Vec<&mut Symbol> {
    match &mut node.kind {
        Kind::Bind(bound) | Kind::BindIn(bound) | Kind::Global(bound) | Kind::Const(bound) => {
            vec![&mut bound.name]
        }
        Kind::Function(name) | Kind::Variable(name) | Kind::Member(name) => vec![name],
        Kind::Module(name, exports) => [name].into_iter().chain(exports).collect(),
        Kind::Import(names) => names.iter_mut().collect(),
        Kind::Lambda(signature) => {
            signature.parameters.iter_mut().map(|parameter| &mut parameter.name).collect()
        }
        _ => Vec::new(),
    }
}

fn undefine(program: &mut Node, name: Symbol) {
    each_node(program, &mut |node| {
        node.children.retain(|child| defined_name(child) != Some(name));
        if let Kind::Module(_, names) | Kind::Import(names) = &mut node.kind {
            names.retain(|listed| *listed != name);
        }
        node.children
            .retain(|child| !matches!(&child.kind, Kind::Import(names) if names.is_empty()));
    });
}

impl Shrinker<'_, '_> {
    /// Ends a block by returning one of its expressions, or with the body of a function that it calls.
    pub(super) fn cut_short(&mut self, block: &Node) {
        let statements = loose(block).filter(|_| matches!(block.kind, Kind::Block));
        for (index, statement) in statements {
            for expression in expressions(statement)
                .into_iter()
                .filter(|found| !found.children.is_empty())
                .take(MOST_EXPRESSIONS)
            {
                let returned = Node::new(statement.at, Kind::Return, vec![expression.clone()]);
                self.offer(|block| drop(block.children.splice(index.., [returned])));
                if matches!(expression.kind, Kind::Call) {
                    self.inline_call(index, expression);
                }
            }
        }
    }

    fn inline_call(&mut self, index: usize, call: &Node) {
        let (callee, arguments) = (&call.children[0], &call.children[1..]);
        let name = called_name(callee);
        let lambda = name.and_then(|name| lambda_named(self.program, name)).unwrap_or(callee);
        let Kind::Lambda(signature) = &lambda.kind else { return };
        let bindings = signature.parameters.iter().zip(arguments).map(|(parameter, argument)| {
            Node::new(call.at, Kind::Bind(Box::new(parameter.clone())), vec![argument.clone()])
        });
        let body: Vec<_> = bindings.chain(lambda.children[0].children.clone()).collect();
        self.offer_and_then(
            |block| drop(block.children.splice(index.., body)),
            |program| name.into_iter().for_each(|name| undefine(program, name)),
        );
    }

    /// Starts a variable with the value that is assigned to it later, and takes members out of modules.
    pub(super) fn merge(&mut self, list: &Node) {
        for (index, entry) in loose(list) {
            if let (Kind::Write, [value, Node { kind: Kind::Variable(name), .. }]) =
                (&entry.kind, &entry.children[..])
                && let Some(bound) = list.children[..index]
                    .iter()
                    .rposition(|earlier| defined_name(earlier) == Some(*name))
            {
                self.offer(|list| {
                    list.children[index] =
                        Node::new(entry.at, list.children[bound].kind.clone(), vec![value.clone()]);
                    list.children.remove(bound);
                });
            }
            if let Kind::Module(module, _) = entry.kind {
                let is_module = |node: &Node| called_name(node) == Some(module);
                let flatten = |program: &mut Node| {
                    each_node(program, &mut |node| {
                        node.children.retain(|child| {
                            !matches!(child.kind, Kind::Import(_)) || !is_module(&child.children[0])
                        });
                        if let Kind::Member(name) = node.kind
                            && is_module(&node.children[0])
                        {
                            *node = Node::new(node.at, Kind::Variable(name), Vec::new());
                        }
                    });
                };
                self.offer_and_then(
                    |list| drop(list.children.splice(index..=index, entry.children.clone())),
                    flatten,
                );
            }
        }
    }

    /// Binds with `let`, and names variables by letters in the order that they appear.
    pub(super) fn standardize(&mut self, node: &Node) {
        if let Kind::Bind(bound) | Kind::BindIn(bound) = &node.kind
            && bound.mode != Mode::Let
        {
            self.offer(|node| {
                if let Kind::Bind(bound) | Kind::BindIn(bound) = &mut node.kind {
                    bound.mode = Mode::Let;
                }
            });
        }
        if matches!(node.kind, Kind::Program) {
            let mut seen = Vec::new();
            self.offer(|program| {
                each_node(program, &mut |node| {
                    for name in names_in(node).into_iter().filter(|name| **name != MAIN) {
                        seen.extend((!seen.contains(name)).then_some(*name));
                        let place = seen.iter().position(|known| known == name).unwrap_or(0);
                        let letter = char::from(b'a' + (place % 26) as u8);
                        *name = Symbol::new(&if place < 26 {
                            letter.to_string()
                        } else {
                            format!("{letter}{place}")
                        });
                    }
                });
            });
        }
    }
}
