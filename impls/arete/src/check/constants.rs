//! Replaces each `const` by its value, and folds `/` on two constants.

use rustc_hash::{FxHashMap, FxHashSet};
use twinstep_core::{Rejection, Symbol};

use super::evaluate::{Evaluator, is_scalar};
use crate::names::Names;
use crate::syntax::{Kind, Node, Parameter, Primitive};

type Folded<T = Node> = Result<T, Rejection>;

/// A definition, by its list and its place there.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Site {
    list: usize,
    position: usize,
}

/// The definitions of the program or of a module.
struct List<'p> {
    definitions: &'p [Node],
    outer: Option<Site>,
    /// The positions at which each constant is defined, in order.
    constants: FxHashMap<Symbol, Vec<usize>>,
    other_names: FxHashSet<Symbol>,
}

#[derive(Default)]
struct Folder<'p> {
    lists: Vec<List<'p>>,
    /// `None` while a constant is being evaluated.
    values: FxHashMap<Site, Option<Node>>,
    evaluator: Evaluator,
}

pub fn fold(program: &Node) -> Folded {
    Folder::default().definitions(program, None)
}

impl<'p> Folder<'p> {
    fn definitions(&mut self, owner: &'p Node, outer: Option<Site>) -> Folded {
        let (list, definitions) = (self.lists.len(), &owner.children[..]);
        let (mut constants, mut other_names) =
            <(FxHashMap<_, Vec<_>>, FxHashSet<Symbol>)>::default();
        for (position, definition) in definitions.iter().enumerate() {
            other_names.extend(definition.declared_names());
            if let Kind::Const(constant) = &definition.kind {
                constants.entry(constant.name).or_default().push(position);
            }
        }
        // An export needs a cell, which the last constant of that name gets.
        let exports = if let Kind::Module(_, exports) = &owner.kind { &exports[..] } else { &[] };
        let exported = exports.iter().filter(|name| !other_names.contains(*name));
        let exported: FxHashSet<usize> =
            exported.filter_map(|name| constants.get(name)?.last().copied()).collect();
        self.lists.push(List { definitions, outer, constants, other_names });

        let mut folded = Vec::with_capacity(definitions.len());
        for (position, definition) in definitions.iter().enumerate() {
            let site = Site { list, position };
            match &definition.kind {
                Kind::Const(constant) => {
                    let value = self.value(site, definition)?;
                    if exported.contains(&position) {
                        let global = Box::new(Parameter { annotation: None, ..**constant });
                        folded.push(Node::new(definition.at, Kind::Global(global), vec![value]));
                    }
                }
                Kind::Module(..) => folded.push(self.definitions(definition, Some(site))?),
                _ => folded.push(self.fold(definition, site, &mut Names::default())?),
            }
        }
        Ok(Node::new(owner.at, owner.kind.clone(), folded))
    }

    /// The latest constant before `from`, or else the first after it if nothing else has the name.
    fn constant(&self, name: Symbol, from: Site) -> Option<Site> {
        let sites = || std::iter::successors(Some(from), |site| self.lists[site.list].outer);
        let positions = |site: Site| self.lists[site.list].constants.get(&name);
        let earlier = sites().find_map(|site| {
            let all = positions(site)?;
            let before = &all[..all.partition_point(|position| *position < site.position)];
            Some(Site { position: *before.last()?, ..site })
        });
        earlier.or_else(|| {
            let mut open = sites().take_while(|s| !self.lists[s.list].other_names.contains(&name));
            open.find_map(|site| Some(Site { position: positions(site)?[0], ..site }))
        })
    }

    /// The value of the constant at `site`, placed at `user`.
    fn value(&mut self, site: Site, user: &Node) -> Folded {
        if !self.values.contains_key(&site) {
            self.values.insert(site, None);
            let definition = &self.lists[site.list].definitions[site.position];
            let expression = self.fold(&definition.children[0], site, &mut Names::default())?;
            let value = self.evaluator.evaluate(&expression, &mut Names::default())?;
            self.values.insert(site, Some(value));
        }
        let circular = || user.at.reject("const", "this constant is defined by itself");
        self.evaluator.copy(self.values[&site].as_ref().ok_or_else(circular)?, user.at)
    }

    /// `locals` are the parameters and bindings in scope, which hide constants.
    fn fold(&mut self, node: &Node, site: Site, locals: &mut Names) -> Folded {
        let outer = locals.len();
        match &node.kind {
            Kind::Variable(name) if locals.get(*name).is_none() => {
                if let Some(constant) = self.constant(*name, site) {
                    return crate::with_stack(|| self.value(constant, node));
                }
            }
            Kind::Lambda(signature) => {
                for parameter in &signature.parameters {
                    locals.push(parameter.name, ());
                }
            }
            _ => {}
        }
        let mut children = Vec::with_capacity(node.children.len());
        for child in &node.children {
            children.push(crate::with_stack(|| self.fold(child, site, locals))?);
            if let (Kind::BindIn(bound), _) | (_, Kind::Bind(bound)) = (&node.kind, &child.kind) {
                locals.push(bound.name, ());
            }
        }
        locals.truncate(outer);
        let is_quotient = matches!(node.kind, Kind::Primitive(Primitive::Divide))
            && children.iter().all(is_scalar);
        let folded = Node::new(node.at, node.kind.clone(), children);
        if is_quotient {
            self.evaluator.evaluate(&folded, &mut Names::default())
        } else {
            Ok(folded)
        }
    }
}
