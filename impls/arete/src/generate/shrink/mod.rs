//! Simpler programs. The harness rejects those that no longer parse or type-check.

mod bulk;
mod restate;

use twinstep_core::{Candidates, Symbol};

use crate::check::Program;
use crate::syntax::{Comments, Kind, Mode, Node, Primitive};
use bulk::{LONG, Spine, loose, units};

struct Shrinker<'a, 'c> {
    program: &'a Node,
    comments: &'a Comments,
    candidates: &'a mut Candidates<'c, Program>,
    /// The child indices from the root to the node being simplified.
    path: Vec<usize>,
}

pub fn shrink(program: &Program, candidates: &mut Candidates<'_, Program>) {
    let Program { written: program, comments, .. } = program;
    let mut shrinker = Shrinker { program, comments, candidates, path: Vec::new() };
    shrinker.drop_comments();
    shrinker.scale_down();
    shrinker.remove_from_main();
    let passes: [fn(&mut Shrinker, &Node); 10] = [
        |this, node| this.remove(node),
        |this, node| this.halve(node),
        |this, node| this.unwrap(node),
        |this, node| this.cut_short(node),
        |this, node| this.merge(node),
        |this, node| this.replace(node),
        |this, node| this.inline(node),
        |this, node| this.drop_parameter(node),
        |this, node| this.tidy(node),
        |this, node| this.standardize(node),
    ];
    passes.into_iter().for_each(|pass| shrinker.visit(program, pass));
}

fn is_list(node: &Node) -> bool {
    matches!(node.kind, Kind::Program | Kind::Module(..) | Kind::Block)
}

fn each_node(node: &mut Node, edit: &mut impl FnMut(&mut Node)) {
    node.children.iter_mut().for_each(|child| each_node(child, edit));
    edit(node);
}

fn mentions(node: &Node, name: Symbol) -> bool {
    matches!(node.kind, Kind::Variable(found) | Kind::Member(found) if found == name)
        || node.children.iter().any(|child| mentions(child, name))
}

fn defined_name(node: &Node) -> Option<Symbol> {
    match &node.kind {
        Kind::Bind(bound) | Kind::Global(bound) | Kind::Const(bound) => Some(bound.name),
        Kind::Function(name) | Kind::Module(name, _) => Some(*name),
        _ => None,
    }
}

/// Gives a block that ends in a binding the statement that it needs.
fn close_block(node: &mut Node) {
    if matches!(node.children.last(), Some(Node { kind: Kind::Bind(_), .. })) {
        node.children.push(Node::new(node.at, Kind::Block, Vec::new()));
    }
}

/// The outermost blocks within a node, those of lambdas included.
fn blocks_within(node: &Node) -> Vec<&Node> {
    match node.kind {
        Kind::Block | Kind::Module(..) => vec![node],
        _ => node.children.iter().flat_map(blocks_within).collect(),
    }
}

impl Shrinker<'_, '_> {
    fn visit(&mut self, node: &Node, pass: fn(&mut Shrinker, &Node)) {
        pass(self, node);
        let spine = (node.height as usize > LONG).then(|| Spine::of(node));
        if let Some(Spine { path, .. }) = spine.filter(|spine| spine.turns() >= LONG) {
            let above = self.path.len();
            self.path.extend(&path);
            self.visit(path.iter().fold(node, |node, &index| &node.children[index]), pass);
            return self.path.truncate(above);
        }
        for (index, child) in loose(node) {
            if self.candidates.is_done() {
                return;
            }
            self.path.push(index);
            self.visit(child, pass);
            self.path.pop();
        }
    }

    /// Offers the program with `edit` applied to the current node.
    fn offer(&mut self, edit: impl FnOnce(&mut Node)) {
        self.offer_and_then(edit, |_| {});
    }

    /// The same, but it only keeps its place among the candidates unless it `applies`.
    fn offer_if(&mut self, applies: bool, edit: impl FnOnce(&mut Node)) {
        if applies { self.offer(edit) } else { self.candidates.offer(|| None) }
    }

    /// Statements of the last function, and then definitions. A recursive function that is not
    /// needed thus goes before any edit to it makes a long run.
    fn remove_from_main(&mut self) {
        let program = self.program;
        if let Some(Node { kind: Kind::Function(_), children, .. }) = program.children.last() {
            self.path = vec![program.children.len() - 1, 0, 0];
            self.remove(&children[0].children[0]);
            self.path.clear();
        }
        self.remove(program);
    }

    /// Keeps no comment, or one.
    fn drop_comments(&mut self) {
        let count = self.comments.texts().count();
        let fewer = (0..count).take(LONG).map(|index| self.comments.only(index));
        for comments in (count > 0).then(Comments::default).into_iter().chain(fewer) {
            self.candidates.offer(|| Some(Program::draft(self.program.clone(), comments)));
        }
    }

    /// Offers the program with `edit` applied to the current node, and then `finish` to the whole.
    fn offer_and_then(&mut self, edit: impl FnOnce(&mut Node), finish: impl FnOnce(&mut Node)) {
        self.candidates.offer(|| {
            let mut program = self.program.clone();
            edit(self.path.iter().fold(&mut program, |node, &index| &mut node.children[index]));
            finish(&mut program);
            each_node(&mut program, &mut close_block);
            Some(Program::draft(program, self.comments.clone()))
        });
    }

    /// Drops a list's tail, a run of its entries, or a name with the statements that use it.
    fn remove(&mut self, list: &Node) {
        let units = if is_list(list) { units(list) } else { return };
        for unit in &units[..units.len().saturating_sub(1)] {
            self.offer(|list| list.children.truncate(unit.start));
        }
        let wide =
            (3..usize::BITS).rev().map(|power| 1 << power).filter(|width| *width < units.len());
        for width in wide.chain([4, 2, 1]) {
            for run in units.windows(width).rev().step_by(if width > 4 { width / 2 } else { 1 }) {
                self.offer(|list| drop(list.children.drain(run[0].start..run[width - 1].end)));
            }
        }
        for (index, entry) in loose(list) {
            let Some(name) = defined_name(entry) else { continue };
            self.offer(|list| {
                list.children.remove(index);
                each_node(list, &mut |node| {
                    if matches!(node.kind, Kind::Block) {
                        node.children.retain(|statement| !mentions(statement, name));
                    }
                });
            });
        }
    }

    /// Puts the contents of an inner block in place of its statement, or of the whole list.
    fn unwrap(&mut self, list: &Node) {
        for (index, entry) in loose(list).filter(|_| is_list(list)) {
            for inner in blocks_within(entry) {
                if matches!(list.kind, Kind::Block) == matches!(inner.kind, Kind::Block) {
                    self.offer(|list| list.children.clone_from(&inner.children));
                    self.offer(|list| {
                        drop(list.children.splice(index..=index, inner.children.clone()))
                    });
                }
            }
            if let Kind::Function(_) = entry.kind {
                // Its body, as the only function.
                let main = Kind::Function(Symbol::new("main"));
                self.offer(|list| {
                    list.children.truncate(index + 1);
                    list.children[index].kind = main;
                });
            }
        }
    }

    /// Replaces an expression by a literal or an operand, or a statement by one of its expressions.
    fn replace(&mut self, node: &Node) {
        let operands = node.children.iter().filter(|child| child.is_expression()).take(LONG);
        if node.is_statement() && !matches!(node.kind, Kind::Discard) {
            for operand in operands {
                self.offer(|node| *node = Node::new(node.at, Kind::Discard, vec![operand.clone()]));
            }
        } else if node.is_expression() && !self.is_function_body() {
            let inner = operands
                .clone()
                .flat_map(|operand| &operand.children)
                .filter(|child| child.is_expression())
                .take(LONG);
            operands.chain(inner).for_each(|operand| self.offer(|node| *node = operand.clone()));
            let simplest = [0, 1].map(|n| Kind::Integer(n.into()));
            let others =
                [Kind::Boolean(true), Kind::Boolean(false), Kind::Primitive(Primitive::Null)];
            let others = others.into_iter().filter(|_| !node.children.is_empty());
            let lower = match &node.kind {
                Kind::Integer(number) if number.bits() > 2 => {
                    [32, 8, 1].map(|bits| Kind::Integer(number >> bits)).to_vec()
                }
                _ => Vec::new(),
            };
            for kind in simplest.into_iter().chain(others).chain(lower) {
                self.offer(|node| *node = Node::new(node.at, kind, Vec::new()));
            }
        }
    }

    fn is_function_body(&self) -> bool {
        let above = &self.path[..self.path.len().saturating_sub(1)];
        let parent = above.iter().fold(self.program, |node, &index| &node.children[index]);
        matches!(parent.kind, Kind::Function(_))
    }

    /// Replaces a name by its initializer.
    fn inline(&mut self, list: &Node) {
        for (index, entry) in loose(list) {
            let (Kind::Bind(bound) | Kind::Global(bound) | Kind::Const(bound)) = &entry.kind else {
                continue;
            };
            self.offer(|list| {
                list.children.remove(index);
                each_node(list, &mut |node| {
                    if matches!(node.kind, Kind::Variable(name) if name == bound.name) {
                        *node = entry.children[0].clone();
                    }
                });
            });
        }
    }

    /// Drops elements, arguments, parameters, exports, annotations and `else`.
    fn tidy(&mut self, node: &Node) {
        let removable = match &node.kind {
            Kind::Tuple => 0..node.children.len(),
            Kind::Call => 1..node.children.len(),
            Kind::If => 2..node.children.len(),
            _ => 0..0,
        };
        let removable = removable.filter(|_| node.children.len() < LONG);
        removable.for_each(|index| self.offer(|node| drop(node.children.remove(index))));
        let mut with = |kind: Kind| self.offer(|node| node.kind = kind);
        match &node.kind {
            Kind::Bind(bound) | Kind::Global(bound) if bound.annotation.is_some() => {
                let mut bare = bound.clone();
                bare.annotation = None;
                with(if node.is_statement() { Kind::Bind(bare) } else { Kind::Global(bare) });
            }
            Kind::Module(_, names) | Kind::Import(names) => {
                for index in (0..names.len()).filter(|_| names.len() < LONG) {
                    let fewer = [&names[..index], &names[index + 1..]].concat();
                    with(
                        defined_name(node)
                            .map_or(Kind::Import(fewer.clone()), |m| Kind::Module(m, fewer)),
                    );
                }
            }
            Kind::Lambda(signature) => {
                let mut bare = signature.clone();
                bare.result = None;
                bare.parameters.iter_mut().for_each(|parameter| parameter.annotation = None);
                with(Kind::Lambda(bare.clone()));
                for index in
                    (0..signature.parameters.len()).filter(|_| signature.parameters.len() < LONG)
                {
                    let (mut fewer, mut plain) = (bare.clone(), bare.clone());
                    fewer.parameters.remove(index);
                    plain.parameters[index].mode = Mode::Let;
                    [fewer, plain].map(Kind::Lambda).into_iter().for_each(&mut with);
                }
            }
            _ => {}
        }
    }
}
