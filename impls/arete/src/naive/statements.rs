//! The steps of statements.

use num_traits::{One, Zero};

use super::value::*;
use super::{Context, State, Task};
use crate::errata::AsWritten;
use crate::observe::Halt;
use crate::syntax::{Kind, Node, Parameter};

impl<'p> State<'p> {
    pub(super) fn step_statement(&mut self, node: &'p Node, results: &[Outcome<'p>]) -> Fallible {
        let first = &results[0].value;
        let takes_anything = !self.memory.repairs(AsWritten::ConditionNotBoolean);
        match node.kind {
            Kind::If | Kind::While | Kind::Assert
                if takes_anything && first.as_boolean().is_err() => {}
            Kind::If | Kind::While => return self.branch(node, first.as_boolean()?),
            Kind::Assert if !first.as_boolean()? => return Err(Halt::Assertion),
            Kind::Delete => self.delete(first)?,
            Kind::Return => {
                self.runner().return_value = Some(self.memory.duplicate(first, &all())?)
            }
            Kind::Transfer => {
                let (target, source) = (first.base()?, results[2].value.base()?);
                let percentage = self.memory.percentage(&results[1].value)?;
                self.memory.transfer(target, source, &percentage)?;
            }
            Kind::Write => self.memory.write(&results[1].value, first)?,
            _ => {}
        }
        self.finish_statement()
    }

    fn branch(&mut self, node: &'p Node, condition: bool) -> Fallible {
        let Some(branch) = node.children.get(if condition { 1 } else { 2 }) else {
            return self.finish_statement();
        };
        self.kill_temporaries()?;
        self.schedule(Task::Node(branch), Context::VALUE);
        Ok(())
    }

    fn delete(&mut self, operand: &Value<'p>) -> Fallible {
        let ptr = operand.base()?;
        if self.memory.repairs(AsWritten::DeleteNeedsFull) && !ptr.borrow().permission.is_one() {
            return Err(Halt::NoWritePermission);
        }
        self.memory.deallocate(operand)?;
        ptr.borrow_mut().address = None;
        ptr.borrow_mut().permission.set_zero();
        Ok(())
    }

    /// Binds a variable in a copy of the environment, and schedules its scope there.
    pub(super) fn bind(
        &mut self,
        parameter: &Parameter,
        result: &Outcome<'p>,
        body: Task<'p>,
    ) -> Fallible {
        let ptr = self.memory.bind_parameter(parameter.mode, result)?;
        let runner = self.runner();
        let mut body_env = runner.env.clone();
        body_env.insert(parameter.name, ptr.clone());
        (runner.body_env, runner.bound) = (body_env, vec![(parameter.name, ptr)]);
        let context = runner.context;
        self.schedule(body, context);
        Ok(())
    }

    pub(super) fn release(&mut self, parameter: &Parameter, argument: &Outcome<'p>) -> Fallible {
        let body_env = self.runner().body_env.clone();
        self.memory.deallocate_parameter(parameter, &argument.value, &body_env)
    }
}
