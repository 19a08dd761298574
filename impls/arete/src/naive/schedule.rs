//! The runner steps that only schedule a child, or finish a statement that has nothing to kill.
//! They are folded into the step before them.

use super::{Context, Runner, State, Task};
use crate::errata::AsWritten;
use crate::observe::rule;
use crate::syntax::{Kind, Node, Position, Primitive};

impl<'p> State<'p> {
    /// Runs the current thread up to its next step.
    pub(super) fn schedule_children(&mut self) {
        while self.ending.is_none() && !self.thread().stack.is_empty() && self.fold_step() {}
    }

    /// Returns false if the current runner's next step is one of its own.
    fn fold_step(&mut self) -> bool {
        let leaves_loops = self.memory.repairs(AsWritten::WhileIgnoresReturn);
        let runner = self.runner();
        let (state, returning) = (runner.state, runner.return_value.is_some());
        let (child, context) = match runner.ast {
            Task::Statements(statements) if returning || state >= statements.len() => {
                self.pop_statement();
                return true;
            }
            Task::Statements(statements) => match &statements[state] {
                binding @ Node { kind: Kind::Bind(parameter), .. } => {
                    runner.state = statements.len();
                    (Task::Binding(binding, parameter, &statements[state + 1..]), Context::VALUE)
                }
                statement => (Task::Node(statement), Context::VALUE),
            },
            Task::Binding(binding, ..) if state == 0 => {
                (Task::Node(&binding.children[0]), Context::ADDRESS)
            }
            Task::Spawned(spawn) if state == 0 => (Task::Node(&spawn.children[0]), Context::VALUE),
            Task::Halved(node) if state == 0 => (Task::Node(node), runner.context),
            Task::Binding(..) | Task::Spawned(_) | Task::Halved(_) => return false,
            Task::Node(node) => match node.kind {
                Kind::While if state == 2 && !(returning && leaves_loops) => {
                    (runner.state, runner.results) = (0, Vec::new());
                    return true;
                }
                Kind::If | Kind::While if state == 2 => {
                    self.pop_statement();
                    return true;
                }
                Kind::Alias(_) => {
                    self.pop_statement();
                    return true;
                }
                _ => match self.child(node) {
                    Some(scheduled) => scheduled,
                    None => return false,
                },
            },
        };
        self.runner().state += 1;
        self.schedule(child, context);
        true
    }

    /// The child that the current runner schedules in its present state, and its context.
    fn child(&self, node: &'p Node) -> Option<(Task<'p>, Context)> {
        let Runner { state, context, returns_address, .. } =
            *self.threads[self.current_thread].runner();
        let inherited = |address| Context { address, duplicate: context.duplicate };
        let (index, context) = match (&node.kind, state) {
            (Kind::Program | Kind::Module(..), 0) | (Kind::Call, 1) => return None,
            (Kind::Program | Kind::Module(..), _) => (state - 1, Context::VALUE),
            (Kind::Lambda(_) | Kind::Spawn, _) => return None,
            (Kind::If | Kind::While | Kind::Conditional | Kind::BindIn(_), 1..) => return None,
            (Kind::Call, 0) if !self.memory.repairs(AsWritten::CalleeDuplicated) => {
                (0, Context::VALUE)
            }
            (Kind::Call | Kind::Dereference, 0) => (0, inherited(false)),
            (Kind::Call, _) => (state - 1, Context::ADDRESS),
            (Kind::Index, 0) => (0, inherited(true)),
            (Kind::Import(_) | Kind::Member(_) | Kind::AddressOf | Kind::BindIn(_), _)
            | (Kind::Write, 1) => (state, Context::ADDRESS),
            (Kind::Return, _) => (state, Context { address: returns_address, duplicate: true }),
            (Kind::Transfer, 0 | 2) => (state, Context::VALUE_ITSELF),
            (Kind::Primitive(Primitive::Permission | Primitive::Upgrade), _)
                if self.memory.repairs(AsWritten::PrimNoDup) =>
            {
                (state, Context::VALUE_ITSELF)
            }
            (Kind::Of, 1) => (1, context),
            _ => (state, Context::VALUE),
        };
        let child = node.children.get(index)?;
        let is_initializer =
            matches!((&node.kind, index), (Kind::Tuple, _) | (Kind::Call, 1..) | (Kind::Write, 0));
        let is_halved = is_initializer
            && !matches!(child.kind, Kind::Of)
            && !self.memory.repairs(AsWritten::InitializerDefault);
        Some((if is_halved { Task::Halved(child) } else { Task::Node(child) }, context))
    }

    /// The name of a thread's next step, and the place that its errors are reported at.
    pub(super) fn next_rule(&self, thread: usize) -> (&'static str, Position) {
        let Runner { ast, state, .. } = *self.threads[thread].runner();
        let node = match ast {
            Task::Node(node) | Task::Binding(node, ..) => node,
            Task::Spawned(spawn) => return (rule::EXIT, spawn.at),
            Task::Halved(node) => return (rule::OF, node.at),
            Task::Statements(_) => unreachable!("a sequence only schedules"),
        };
        let name = match &node.kind {
            Kind::Program | Kind::Module(..) if state == 0 => rule::DECLARE,
            Kind::Program => {
                let phases = [rule::START, rule::TEARDOWN, rule::LEAK_CHECK];
                return (phases[state - node.children.len() - 1], self.main_position());
            }
            Kind::Bind(bound) | Kind::BindIn(bound) if state == 1 => {
                return (rule::bind(bound.mode), node.children[0].at);
            }
            Kind::Bind(_) | Kind::BindIn(_) => rule::RELEASE,
            Kind::Module(..) => rule::MODULE,
            Kind::Global(_) => rule::GLOBAL,
            Kind::Function(_) => rule::FUNCTION,
            Kind::Import(_) => rule::IMPORT,
            Kind::Write => rule::WRITE,
            Kind::Transfer => rule::TRANSFER,
            Kind::Discard => rule::DISCARD,
            Kind::Delete => rule::DELETE,
            Kind::Assert => rule::ASSERT,
            Kind::Return => rule::RETURN,
            Kind::If => rule::IF,
            Kind::While => rule::WHILE,
            Kind::Integer(_) | Kind::Quotient(_) | Kind::Boolean(_) => rule::LITERAL,
            Kind::Variable(_) => rule::VARIABLE,
            Kind::Primitive(primitive) => primitive.rule(),
            Kind::Tuple => rule::TUPLE,
            Kind::Array => rule::ARRAY,
            Kind::Lambda(_) => rule::LAMBDA,
            Kind::Call if state == 1 => rule::CALLEE,
            Kind::Call if state == node.children.len() + 1 => rule::CALL,
            Kind::Call => rule::LEAVE,
            Kind::Index => rule::INDEX,
            Kind::Member(_) => rule::MEMBER,
            Kind::Dereference => rule::DEREFERENCE,
            Kind::AddressOf => rule::ADDRESS_OF,
            Kind::Of => rule::OF,
            Kind::Conditional if state == 1 => rule::CHOOSE,
            Kind::Conditional => rule::CONDITIONAL,
            Kind::Spawn => rule::SPAWN,
            Kind::Wait => rule::WAIT,
            Kind::Block | Kind::Const(_) | Kind::Alias(_) | Kind::Type(_) => {
                unreachable!("it has no step of its own")
            }
        };
        (name, node.at)
    }
}
