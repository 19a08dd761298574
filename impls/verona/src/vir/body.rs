//! The body of a function or a behaviour in VIR.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt;

use twinstep_core::Symbol;

use super::names::{constant, global, union};
use crate::syntax::{
    Block, Condition, Expression, Function, MAIN, Place, Program, RegionType, Revision, Statement,
    StatementKind, When, reachable,
};

/// A statement that VIR has no way to say.
#[derive(Debug)]
pub struct Unexpressed {
    line: u32,
    pub what: &'static str,
}

impl fmt::Display for Unexpressed {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "VIR cannot express {}, on line {}", self.what, self.line)
    }
}

/// The register of each bound variable, in the order of their names.
type Scope = BTreeMap<String, String>;

/// Writes functions, and gathers those that their behaviours become.
pub struct Writer<'p> {
    program: &'p Program,
    behaviors: String,
    body: Body,
}

/// The function being written. A variable that is bound again gets a new register.
#[derive(Default)]
struct Body {
    text: String,
    taken: BTreeSet<String>,
    /// The registers to list after `var`.
    vars: Vec<String>,
    /// The copies that nothing has read yet.
    unread: BTreeSet<String>,
    numbered: u32,
}

impl Body {
    fn line(&mut self, line: impl fmt::Display) {
        self.text += &format!("  {line}\n");
    }

    fn number(&mut self) -> u32 {
        self.numbered += 1;
        self.numbered
    }

    /// A register that is not in use, with this name if it can be.
    fn register(&mut self, name: &str) -> String {
        let mut register = format!("${name}");
        while !self.taken.insert(register.clone()) {
            register = format!("${name}_{}", self.number());
        }
        register
    }

    fn assign(&mut self, name: &str, value: impl fmt::Display) -> String {
        let register = self.register(name);
        self.line(format_args!("{register} = {value}"));
        register
    }

    fn drop(&mut self, register: &str) {
        // The compiler deletes a copy that is only dropped, and then refuses the `drop`.
        if self.unread.remove(register) {
            self.assign("_", format_args!("typetest {register} none"));
        }
        self.line(format_args!("drop {register}"));
    }

    fn finish(self, name: &str, params: &[String]) -> String {
        let params: Vec<_> = params.iter().map(|register| format!("{register}: dyn")).collect();
        let vars = match self.vars.is_empty() {
            true => String::new(),
            false => format!("  var {}\n", self.vars.join(", ")),
        };
        format!("\nfunc {name}({}): dyn\n{vars}{}", params.join(", "), self.text)
    }
}

impl<'p> Writer<'p> {
    pub fn new(program: &'p Program) -> Self {
        Self { program, behaviors: String::new(), body: Body::default() }
    }

    /// The classes and functions of the behaviours.
    pub fn finish(self) -> String {
        self.behaviors
    }

    pub fn function(&mut self, function: &Function) -> Result<String, Unexpressed> {
        let names = || function.params.iter().map(|(name, _)| name.to_string());
        let params: Vec<_> = names().map(|name| self.body.register(&name)).collect();
        if function.name != MAIN || self.program.calls(MAIN) {
            // A function of one block is inlined, which gives its objects to the caller's frame.
            self.body.text += "  jump ^body\n^body\n";
        }
        self.block(&function.body, names().zip(params.iter().cloned()).collect())?;
        Ok(std::mem::take(&mut self.body).finish(&global(function.name), &params))
    }

    /// Returns the scope at the end of the block, if control gets there.
    fn block(&mut self, block: &Block, mut scope: Scope) -> Result<Option<Scope>, Unexpressed> {
        for statement in reachable(block) {
            let unexpressed = |what| Unexpressed { line: statement.position.line, what };
            match &statement.kind {
                StatementKind::Bind(x, expression) => {
                    self.bind(*x, expression, statement, &mut scope)?
                }
                StatementKind::Drop(x) => {
                    scope.remove(&x.to_string()).iter().for_each(|it| self.body.drop(it))
                }
                StatementKind::Cond(x, then, otherwise) => {
                    match self.cond(*x, [then, otherwise], scope)? {
                        Some(joined) => scope = joined,
                        None => return Ok(None),
                    }
                }
                StatementKind::Return(x) => {
                    let result = scope.remove(&x.to_string()).unwrap_or_default();
                    // These also keep a variable alive past its last use.
                    scope.values().for_each(|register| self.body.drop(register));
                    self.body.line(format_args!("ret {result}"));
                    return Ok(None);
                }
                StatementKind::SetCondition(Condition::Raise) => {
                    return Err(unexpressed("`raise`"));
                }
                StatementKind::SetCondition(Condition::Throw) => {
                    return Err(unexpressed("`throw`"));
                }
                // An error ends the behaviour, so the condition is `Return` whenever these run.
                StatementKind::SetCondition(Condition::Return)
                | StatementKind::Reraise(_)
                | StatementKind::Rethrow(_) => {}
            }
        }
        Ok(Some(scope))
    }

    fn cond(
        &mut self,
        x: Symbol,
        branches: [&Block; 2],
        scope: Scope,
    ) -> Result<Option<Scope>, Unexpressed> {
        let (number, flag) = (self.body.number(), self.read(x, &scope));
        self.body.line(format_args!("cond {flag} ^then{number} ^else{number}"));
        let before = std::mem::take(&mut self.body.text);
        let mut written = Vec::new();
        for (label, branch) in ["then", "else"].into_iter().zip(branches) {
            self.body.text = format!("^{label}{number}\n");
            let end = self.block(branch, scope.clone())?;
            written.push((std::mem::take(&mut self.body.text), end));
        }
        let ends: Vec<_> = written.iter().filter_map(|(_, end)| end.as_ref()).collect();
        let joined = self.join(&ends);
        self.body.text = before;
        for (text, end) in &written {
            self.body.text += text;
            let Some(end) = end else { continue };
            for (name, register) in &joined {
                match end.get(name) {
                    Some(own) if own == register => {}
                    Some(own) => self.body.line(format_args!("{register} = move {own}")),
                    None => self.body.line(format_args!("{register} = const none")),
                }
            }
            self.body.line(format_args!("jump ^join{number}"));
        }
        if ends.is_empty() {
            return Ok(None);
        }
        self.body.text += &format!("^join{number}\n");
        Ok(Some(joined))
    }

    /// The scope after these branches. A variable on which they differ gets a new register.
    fn join(&mut self, ends: &[&Scope]) -> Scope {
        let mut joined = Scope::new();
        for (name, register) in ends.iter().copied().flatten() {
            if ends.iter().all(|end| end.get(name) == Some(register)) {
                joined.insert(name.clone(), register.clone());
            } else if !joined.contains_key(name) {
                let register = self.body.register(name);
                self.body.vars.push(register.clone());
                joined.insert(name.clone(), register);
            }
        }
        joined
    }

    fn read(&mut self, x: Symbol, scope: &Scope) -> String {
        let register = scope.get(&x.to_string()).cloned().unwrap_or_default();
        self.body.unread.remove(&register);
        register
    }

    fn read_all(&mut self, xs: &[Symbol], scope: &Scope) -> String {
        xs.iter().map(|&x| self.read(x, scope)).collect::<Vec<_>>().join(", ")
    }

    /// An operand that the statement consumes is never used again, so the compiler moves it.
    fn bind(
        &mut self,
        x: Symbol,
        expression: &Expression,
        statement: &Statement,
        scope: &mut Scope,
    ) -> Result<(), Unexpressed> {
        let unexpressed = |what| Unexpressed { line: statement.position.line, what };
        let value = match expression {
            Expression::Global(name) => {
                constant(self.program.global(*name).ok_or(unexpressed("an unknown global"))?)
            }
            Expression::NewPrimitive(literal) => constant(*literal),
            Expression::New { place, type_id, fields } => {
                let arguments = self.initializers(*type_id, fields, scope);
                let arguments = arguments.ok_or(unexpressed("a `new` with the wrong fields"))?;
                let place = match place {
                    Place::Stack => "stack".to_owned(),
                    Place::Heap(w) => format!("heap {}", self.read(*w, scope)),
                    Place::Region(RegionType::Rc) => "region rc".to_owned(),
                    // An arena is a `RegionGC` on which `gc` never runs.
                    Place::Region(RegionType::Gc | RegionType::Arena) => "region arena".to_owned(),
                };
                format!("{place} {}({arguments})", global(*type_id))
            }
            Expression::Dup(y) => format!("copy {}", self.read(*y, scope)),
            Expression::Ref { object, field } => {
                format!("ref {} {}", self.read(*object, scope), global(*field))
            }
            Expression::Load(y) => format!("load {}", self.read(*y, scope)),
            Expression::Store { reference, value } => {
                format!("store {} {}", self.read(*reference, scope), self.read(*value, scope))
            }
            Expression::TypeTest(tested, y) => match &union(self.program, tested)[..] {
                [] => "const bool false".to_owned(),
                types => format!("typetest {} {}", self.read(*y, scope), types.join(" | ")),
            },
            Expression::CallStatic { function, arguments } => {
                format!("call {}({})", global(*function), self.read_all(arguments, scope))
            }
            Expression::CallDynamic { method, arguments } => {
                let receiver = self.read(arguments[0], scope);
                let found = self.body.assign("_", format!("lookup {receiver} {}", global(*method)));
                format!("call {found}({})", self.read_all(arguments, scope))
            }
            Expression::Freeze(y) => format!("freeze {}", self.read(*y, scope)),
            Expression::When(when) => self.when(when, statement.id, scope)?,
            Expression::Merge { .. } => return Err(unexpressed("`merge`")),
            Expression::Extract(_) => return Err(unexpressed("`extract`")),
            Expression::CheckBlock | Expression::CheckFunc => return Err(unexpressed("a check")),
        };
        let register = self.body.assign(&x.to_string(), value);
        match expression {
            Expression::Dup(_) => {
                // The compiler would replace any other register by the one that it copies.
                self.body.vars.push(register.clone());
                self.body.unread.insert(register.clone());
            }
            Expression::Freeze(y) => self.body.drop(&scope[&y.to_string()]),
            _ => {}
        }
        statement.kind.for_each_operand(Revision::April08, |operand, is_consumed| {
            if is_consumed {
                scope.remove(&operand.to_string());
            }
        });
        scope.insert(x.to_string(), register);
        Ok(())
    }

    /// The operands in the order of the class's fields, if they are exactly those.
    fn initializers(
        &mut self,
        class: Symbol,
        given: &[(Symbol, Symbol)],
        scope: &Scope,
    ) -> Option<String> {
        let declared = &self.program.type_desc(class)?.fields;
        let given: BTreeMap<_, _> = given.iter().copied().collect();
        let operands = declared.iter().map(|(field, _)| given.get(field).copied());
        let operands =
            operands.collect::<Option<Vec<_>>>().filter(|all| all.len() == given.len())?;
        Some(match operands.is_empty() {
            true => self.body.assign("_", "const none"),
            false => self.read_all(&operands, scope),
        })
    }

    /// The captures travel in the fields of one object, since a behaviour takes one at most.
    fn when(&mut self, when: &When, id: u32, scope: &Scope) -> Result<String, Unexpressed> {
        let mut arguments = Vec::new();
        if !when.capture.is_empty() {
            let fields = (0..when.capture.len()).map(|at| format!("  @_capture{at}: dyn\n"));
            self.behaviors += &format!("\nclass @_closure{id}\n{}", fields.collect::<String>());
            let captures = self.read_all(&when.capture, scope);
            arguments.push(self.body.assign("_", format!("region rc @_closure{id}({captures})")));
        }
        for &cown in &when.read {
            let cown = self.read(cown, scope);
            arguments.push(self.body.assign("_", format!("read {cown}")));
        }
        when.read.iter().collect::<BTreeSet<_>>().into_iter().for_each(|cown| {
            self.body.drop(&scope[&cown.to_string()]);
        });
        arguments.extend(when.write.iter().map(|&cown| self.read(cown, scope)));
        let name = format!("@_behavior{id}");
        let sender = std::mem::take(&mut self.body);
        let params = self.behavior(when)?;
        self.behaviors += &std::mem::replace(&mut self.body, sender).finish(&name, &params);
        Ok(format!("when {name}({}): dyn", arguments.join(", ")))
    }

    /// Writes the body of a behaviour, and returns its parameters.
    fn behavior(&mut self, when: &When) -> Result<Vec<String>, Unexpressed> {
        let (body, mut params, mut scope) = (&mut self.body, Vec::new(), Scope::new());
        if !when.capture.is_empty() {
            let closure = body.register("_closure");
            for (at, name) in when.capture.iter().map(Symbol::to_string).enumerate() {
                let field = body.assign("_", format!("ref {closure} @_capture{at}"));
                let none = body.assign("_", "const none");
                scope.insert(name.clone(), body.assign(&name, format!("store {field} {none}")));
                body.drop(&field);
            }
            body.drop(&closure);
            params.push(closure);
        }
        for name in when.read.iter().map(Symbol::to_string) {
            let cown = body.register("_cown");
            scope.insert(name.clone(), body.assign(&name, format!("load {cown}")));
            params.push(cown);
        }
        for name in when.write.iter().map(Symbol::to_string) {
            let cown = body.register(&name);
            scope.insert(name, cown.clone());
            params.push(cown);
        }
        self.block(&when.body, scope)?;
        Ok(params)
    }
}
