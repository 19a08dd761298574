//! Where verona-bc's design leaves the rules, and whether a run of the rules goes there.
//! `docs/languages/verona-bc.md` gives each difference under the same name.

use twinstep_core::snapshot::{Node, Value};
use twinstep_core::{Ending, Implementation, Limits, Machine, Move, Snapshot, Switches, Symbol};

use crate::naive::Rules;
use crate::observe::{MoveKind, key, kind, rule};
use crate::syntax::{Expression, Place, Program, Revision, Statement, StatementKind};

/// The name of a difference.
pub type Difference = &'static str;

/// The rules throw for a type, where VIR, in which all is `dyn`, goes on.
pub const STATIC_TYPES: Difference = "types are static";

/// Runs the rules on the default schedule, showing `watch` each move once it is taken, with its
/// rule. Gives the ending and the outputs.
fn run(
    program: &Program,
    limits: Limits,
    mut watch: impl FnMut(&dyn Machine, Move, &'static str),
) -> (Ending, Vec<String>) {
    let mut rules = Rules::new(Revision::April08, Switches::NONE);
    let mut machine = rules.start(program, limits);
    let (mut actor, mut outputs) = (Move::NO_ACTOR, Vec::new());
    for _ in 0..limits.steps {
        let Some(next) = machine.next_move(actor) else { return (machine.ending(), outputs) };
        let step = machine.step(next);
        watch(&*machine, next, step.rule);
        outputs.extend(step.output);
        actor = next.actor;
    }
    (Ending::Limit("steps".to_owned()), outputs)
}

/// What the rules give on the default schedule.
pub fn expected(program: &Program, limits: Limits) -> (Ending, Vec<String>) {
    run(program, limits, |_, _, _| {})
}

/// The first difference that the default schedule meets.
pub fn first(program: &Program, limits: Limits) -> Option<Difference> {
    let mut statements = Vec::new();
    program.for_each_block(|block| statements.extend(block));
    let (mut before, mut after, mut found) = (Snapshot::new(), Snapshot::new(), None);
    run(program, limits, |machine, chosen, rule| {
        if found.is_some() {
            return;
        }
        std::mem::swap(&mut before, &mut after);
        after.clear();
        machine.snapshot(&mut after);
        after.normalize();
        if before.node_count() > 0 {
            found = Seen { statements: &statements, before: &before, after: &after, chosen, rule }
                .difference();
        }
    });
    found.or_else(|| has_frozen_garbage(&after).then_some("frozen cycles are collected"))
}

/// One step of the rules.
struct Seen<'a> {
    /// By id.
    statements: &'a [&'a Statement],
    before: &'a Snapshot,
    after: &'a Snapshot,
    chosen: Move,
    rule: &'static str,
}

impl<'a> Seen<'a> {
    fn difference(&self) -> Option<Difference> {
        let is_type_error = self.rule.ends_with("bad-type") || self.rule.ends_with("bad-args");
        if is_type_error || self.rule == rule::WHEN_BAD_TARGET {
            return Some(STATIC_TYPES);
        }
        if self.rule == rule::FINALIZE_REGION {
            let region = numbered(self.before, kind::REGION, self.chosen.subject)?;
            return self.dies_above_a_held_child(region).then_some("a held child keeps its parent");
        }
        let thread = numbered(self.before, kind::THREAD, self.chosen.actor)?;
        let frames: Vec<_> = nodes(self.before, thread, key::STACK).collect();
        let frame = *frames.last()?;
        let is_throwing = frame.attr(key::CONDITION).is_some();
        if MoveKind::of(self.chosen) != MoveKind::Step {
            return None;
        }
        let Some(next) = thread.int(key::NEXT) else {
            let result = slot(frame, thread.symbol(key::RETURN)?)?;
            if self.rule == rule::RETURN_BAD_LOC && self.is_child_of_a_local(frame, result) {
                return Some("a frame goes before its result is sent");
            }
            let is_error = matches!(result, Value::Text(text) if text.starts_with("Bad"));
            return (is_throwing && !is_error).then_some("errors are fatal");
        };
        let statement = &self.statements.get(next as usize)?.kind;
        if is_throwing
            && !matches!(statement, StatementKind::Rethrow(_) | StatementKind::Reraise(_))
        {
            return Some("errors are fatal");
        }
        let StatementKind::Bind(x, expression) = statement else { return None };
        let mut operands = Vec::new();
        statement
            .for_each_operand(Revision::April08, |name, _| operands.push(self.node(frame, name)));
        let changes_the_heap = matches!(
            expression,
            Expression::New { .. }
                | Expression::Store { .. }
                | Expression::Freeze(_)
                | Expression::When(_)
        );
        let objects = || operands.iter().flatten().filter_map(|&operand| object(operand));
        if changes_the_heap && objects().next().is_some() {
            if frames.iter().any(|frame| frame.attr(key::FINALIZER).is_some()) {
                return Some("a finalizer only reads");
            }
            if objects().filter_map(region).any(|region| region.attr(key::READONLY).is_some()) {
                return Some("readers are trusted");
            }
        }
        self.of_expression(*x, expression, &operands)
    }

    /// `operands` has the node of each, unless it is a primitive.
    fn of_expression(
        &self,
        x: Symbol,
        expression: &Expression,
        operands: &[Option<Node<'a>>],
    ) -> Option<Difference> {
        let first = operands.first().copied().flatten();
        let is = |kind| first.is_some_and(|node| node.kind() == kind);
        match expression {
            Expression::TypeTest(..) if is(kind::REF) || is(kind::COWN) => {
                self.has_bound_true(x).then_some("references and cowns have no type")
            }
            Expression::TypeTest(..) if first.is_none() && self.holds_a_thrown_error() => {
                Some("errors are fatal")
            }
            Expression::Ref { .. } if is(kind::COWN) => Some("a cown can be referred to"),
            Expression::New { place: Place::Heap(_), .. } if is(kind::REF) => {
                Some("a reference names its region")
            }
            Expression::Store { .. } if self.rule == rule::STORE_BAD_STORE => {
                let (reference, new) = (first?, region(object(operands[1]?)?)?);
                let old = self.node(object(reference)?, reference.symbol(key::FIELD)?);
                let is_same = region(object(old?)?)?.index() == new.index();
                is_same.then_some("an edge may move within its child")
            }
            Expression::Freeze(_) => {
                let is_local = first
                    .and_then(|it| it.edge(key::LOCATION))
                    .is_some_and(|it| it.kind() == kind::FRAME);
                let is_alike = match self.rule {
                    rule::FREEZE => self.reaches_its_whole_tree(first?),
                    _ => is_local && is(kind::OBJECT),
                };
                (!is_alike).then_some("freezing takes what is reachable")
            }
            Expression::When(_) if self.rule == rule::WHEN => {
                self.sends_what_is_held().then_some("sending does not wait")
            }
            _ => None,
        }
    }

    fn node(&self, holder: Node<'a>, name: Symbol) -> Option<Node<'a>> {
        match slot(holder, name)? {
            Value::Node(index) => Some(self.before.at(index)),
            _ => None,
        }
    }

    /// Whether a result is in a region, and the frame has objects that may keep its parent alive.
    fn is_child_of_a_local(&self, frame: Node<'a>, result: Value<'a>) -> bool {
        let Value::Node(result) = result else { return false };
        let mut homes = self.before.nodes().filter_map(|node| node.edge(key::LOCATION));
        object(self.before.at(result)).and_then(region).is_some()
            && homes.any(|home| home.index() == frame.index())
    }

    fn has_bound_true(&self, x: Symbol) -> bool {
        let thread = numbered(self.after, kind::THREAD, self.chosen.actor);
        let frame = thread.and_then(|thread| nodes(self.after, thread, key::STACK).last());
        frame.and_then(|frame| slot(frame, x))
            == Some(Value::Symbol(const { Symbol::short("true") }))
    }

    /// Whether a behaviour has left an error in its cown, from where it can be read.
    fn holds_a_thrown_error(&self) -> bool {
        let mut contents = self.before.nodes().filter_map(|node| node.attr(key::CONTENT));
        contents.any(|content| matches!(content, Value::Text(text) if text.starts_with("Bad")))
    }

    /// Whether counts alone would not free a region, and a stack holds one below it.
    fn dies_above_a_held_child(&self, dying: Node<'a>) -> bool {
        let is_member =
            |node: &Node<'_>| region(*node).is_some_and(|it| it.index() == dying.index());
        self.before.nodes().filter(is_member).any(|member| member.int(key::RC) != Some(0))
            && self.before.nodes().any(|node| is_held(node) && is_within(node, dying))
    }

    fn reaches_its_whole_tree(&self, entry: Node<'a>) -> bool {
        let (reached, root) = (reached(self.before, entry), region(entry));
        let is_frozen =
            |node: &Node<'_>| region(*node).zip(root).is_some_and(|(a, b)| is_within(a, b));
        self.before.nodes().filter(is_frozen).all(|node| reached[node.index()])
    }

    /// Whether the newest behaviour has captured a tree that a stack holds, or one region twice.
    fn sends_what_is_held(&self) -> bool {
        let behaviors = self.after.nodes().filter(|node| node.kind() == kind::BEHAVIOR);
        let Some(behavior) = behaviors.max_by_key(|node| node.age()) else { return false };
        let captures = slots(self.after, behavior);
        let roots: Vec<_> = captures.filter_map(object).filter_map(region).collect();
        roots.iter().enumerate().any(|(at, &root)| {
            roots[..at].iter().any(|other| other.index() == root.index())
                || self.after.nodes().any(|node| is_held(node) && is_within(node, root))
        })
    }
}

fn numbered(state: &Snapshot, kind: Symbol, number: u32) -> Option<Node<'_>> {
    state.nodes().find(|node| node.kind() == kind && node.age() == Some(number.into()))
}

fn nodes<'a>(state: &'a Snapshot, of: Node<'a>, key: Symbol) -> impl Iterator<Item = Node<'a>> {
    of.values(key).filter_map(|it| if let Value::Node(at) = it { Some(state.at(at)) } else { None })
}

fn slots<'a>(state: &'a Snapshot, of: Node<'a>) -> impl Iterator<Item = Node<'a>> {
    let values = of.entries().filter(|entry| entry.is_slot).map(|entry| entry.value);
    values.filter_map(|it| if let Value::Node(at) = it { Some(state.at(at)) } else { None })
}

fn slot(of: Node<'_>, name: Symbol) -> Option<Value<'_>> {
    of.entries().find(|entry| entry.is_slot && entry.key == name).map(|entry| entry.value)
}

/// The object that a value is, or refers into.
fn object(value: Node<'_>) -> Option<Node<'_>> {
    Some(value.edge(key::TARGET).unwrap_or(value)).filter(|node| node.kind() == kind::OBJECT)
}

fn region(object: Node<'_>) -> Option<Node<'_>> {
    object.edge(key::LOCATION).filter(|location| location.kind() == kind::REGION)
}

fn is_held(region: Node<'_>) -> bool {
    region.int(key::STACK_RC).is_some_and(|count| count > 0)
}

/// Whether a region is `root` or below it.
fn is_within(region: Node<'_>, root: Node<'_>) -> bool {
    std::iter::successors(Some(region), |region| region.edge(key::PARENT))
        .any(|above| above.index() == root.index())
}

/// For each node, whether the fields and contents lead to it from `start`.
fn reached(state: &Snapshot, start: Node<'_>) -> Vec<bool> {
    let (mut reached, mut pending) =
        (vec![false; state.node_count()], vec![state.at(start.index())]);
    while let Some(node) = pending.pop() {
        if !std::mem::replace(&mut reached[node.index()], true) {
            pending.extend(
                slots(state, node).chain(node.edge(key::TARGET)).chain(node.edge(key::CONTENT)),
            );
        }
    }
    reached
}

/// Whether an immutable object is left at the end, that the result of `main` does not reach.
fn has_frozen_garbage(end: &Snapshot) -> bool {
    let Some(result) = end.nodes().next().and_then(|root| root.edge(key::RESULT)) else {
        return false;
    };
    let reached = reached(end, result);
    let mut objects = end.nodes().filter(|node| node.kind() == kind::OBJECT);
    objects.any(|object| object.edge(key::LOCATION).is_none() && !reached[object.index()])
}
