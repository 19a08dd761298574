//! The steps of definitions, and of the program as a whole.

use std::rc::Rc;

use rustc_hash::FxHashMap;
use twinstep_core::{Ending, Symbol};

use super::environment::Environment;
use super::value::*;
use super::{Context, State, Task};
use crate::errata::AsWritten;
use crate::observe::Halt;
use crate::syntax::{Kind, Node};

impl<'p> State<'p> {
    pub(super) fn step_definition(
        &mut self,
        node: &'p Node,
        state: usize,
        results: &[Outcome<'p>],
    ) -> Fallible {
        let env = self.runner().env.clone();
        match &node.kind {
            Kind::Program | Kind::Module(..) if state == 0 => return self.declare(&node.children),
            Kind::Module(name, exports) => self.define_module(&env[*name], exports)?,
            Kind::Global(global) => self.memory.write(&env[global.name], &results[0].value)?,
            Kind::Function(name) if self.memory.repairs(AsWritten::FunctionDefUnchecked) => {
                self.memory.write_unchecked(&env[*name], &results[0].value)?;
            }
            Kind::Function(name) => self.memory.write(&env[*name], &results[0].value)?,
            Kind::Import(names) => {
                let module = self.memory.read(&results[0].value)?;
                let module = module.as_module()?;
                for name in names {
                    let duplicate = self.memory.read_duplicate(module.export(*name)?)?;
                    self.memory.write(&env[*name], &duplicate)?;
                    if self.memory.repairs(AsWritten::ImportKillsDuplicate) {
                        self.memory.kill(&duplicate)?;
                    }
                }
            }
            _ => return self.step_program(state - node.children.len(), results),
        }
        self.finish_statement()
    }

    /// Gives each name an empty cell, in an environment that holds nothing else.
    fn declare(&mut self, definitions: &[Node]) -> Fallible {
        let (mut members, mut positions) = (Members::new(), FxHashMap::default());
        for definition in definitions {
            for &name in definition.declared_names() {
                let ptr = self.memory.allocate(Value::Void)?;
                let position = *positions.entry(name).or_insert(members.len());
                match members.get_mut(position) {
                    Some(redefined) => redefined.1 = ptr,
                    None => members.push((name, ptr)),
                }
            }
        }
        self.runner().body_env = Environment::of(&members);
        self.runner().bound = members;
        Ok(())
    }

    fn define_module(&mut self, ptr: &Value<'p>, export_list: &'p [Symbol]) -> Fallible {
        let (members, body_env) = (self.runner().bound.clone(), self.runner().body_env.clone());
        let mut exports = Environment::default();
        for &name in export_list {
            exports.insert(name, body_env.get(name).ok_or(Halt::Undefined)?.clone());
        }
        let module = Value::Module(Rc::new(Module { export_list, exports, members }));
        if self.memory.repairs(AsWritten::ModuleWrite) {
            self.memory.store(self.memory.address(ptr)?, module)
        } else {
            self.memory.write(ptr, &module)
        }
    }

    /// The phases after the definitions, from 1.
    fn step_program(&mut self, phase: usize, results: &[Outcome<'p>]) -> Fallible {
        match phase {
            1 => {
                let call = self.program.entry.as_ref().ok_or(Halt::Undefined)?;
                self.schedule(Task::Node(call), Context::VALUE);
            }
            2 if self.memory.repairs(AsWritten::GlobalTeardown) => {
                let globals = self.runner().bound.clone();
                self.memory.teardown(&globals)?;
            }
            2 => {}
            _ if self.memory.cells.is_empty() => {
                let value = twinstep_core::Outcome::value(results[0].value.to_string());
                self.ending = Some(Ending::Done(value));
            }
            _ => return Err(Halt::Leak),
        }
        Ok(())
    }
}
