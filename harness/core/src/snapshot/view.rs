//! The readable form of a state, built only for reports.

use super::{Snapshot, Value};
use crate::Symbol;
use rustc_hash::{FxHashMap, FxHashSet};
use serde::{Deserialize, Serialize};
use std::fmt;

/// A state with named nodes, in normal order. It prints one node to a line.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct StateView {
    /// The root comes first.
    pub nodes: Vec<NodeView>,
}

/// A named node.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct NodeView {
    /// Its kind.
    pub kind: String,
    /// Its name: the kind's initial and its age, so that it keeps the name from step to step.
    /// Nodes with no age are numbered in normal order.
    pub name: String,
    /// Attributes, then slots, then sets, each alphabetically.
    pub entries: Vec<EntryView>,
}

/// The values under one key.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct EntryView {
    /// The key. A slot's has a leading dot.
    pub key: String,
    /// Whether the values form a set.
    pub set: bool,
    /// The values.
    pub items: Vec<ItemView>,
}

/// One value.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct ItemView {
    /// The value as printed; for an edge, the target's name.
    pub text: String,
    /// For an edge, the target's position in [`StateView::nodes`].
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub target: Option<usize>,
}

impl Snapshot {
    /// The readable form of a normalized snapshot.
    pub fn view(&self) -> StateView {
        let names = self.names();
        let item = |value| match value {
            Value::Node(index) => {
                let rank = self.rank[index] as usize;
                ItemView { text: names[rank].clone(), target: Some(rank) }
            }
            Value::Int(number) => ItemView { text: number.to_string(), target: None },
            Value::Symbol(symbol) => ItemView { text: symbol.to_string(), target: None },
            Value::Text(text) => ItemView { text: text.to_owned(), target: None },
            Value::Dangling => ItemView { text: "(dangling)".to_owned(), target: None },
        };
        let nodes = self.nodes().zip(&names).map(|(node, name)| {
            let mut entries: Vec<EntryView> = Vec::new();
            for entry in node.entries() {
                let key = format!("{}{}", if entry.is_slot { "." } else { "" }, entry.key);
                let (set, item) = (entry.is_member, item(entry.value));
                match entries.last_mut() {
                    Some(last) if last.key == key && last.set == set => last.items.push(item),
                    _ => entries.push(EntryView { key, set, items: vec![item] }),
                }
            }
            entries.sort_by_cached_key(|e| (e.set, e.key.starts_with('.'), e.key.clone()));
            NodeView { kind: node.kind().to_string(), name: name.clone(), entries }
        });
        StateView { nodes: nodes.collect() }
    }

    fn names(&self) -> Vec<String> {
        let mut taken = FxHashSet::default();
        let mut counts = FxHashMap::<Symbol, u64>::default();
        let name = |node: super::Node<'_>| {
            let kind = node.kind().to_string();
            let count = counts.entry(node.kind()).or_default();
            *count += 1;
            let number = node.age().unwrap_or(*count - 1);
            // Kinds may share an initial: lengthen the prefix until the name is free.
            let prefixes = kind.char_indices().map(|(at, c)| &kind[..at + c.len_utf8()]);
            let short = prefixes.map(|prefix| format!("{prefix}{number}"));
            let long = (*count..).map(|copy| format!("{kind}{number}_{copy}"));
            short.chain(long).find(|name| taken.insert(name.clone())).unwrap_or_default()
        };
        std::iter::once("root".to_owned()).chain(self.nodes().skip(1).map(name)).collect()
    }
}

impl NodeView {
    /// Kind and name, such as `region r2`.
    pub fn title(&self) -> String {
        if self.name == "root" { self.name.clone() } else { format!("{} {}", self.kind, self.name) }
    }
}

impl EntryView {
    /// The value, the `[list]` or the `{set}`.
    pub fn text(&self) -> String {
        let items: Vec<_> = self.items.iter().map(|item| item.text.as_str()).collect();
        match items[..] {
            _ if self.set => format!("{{{}}}", items.join(" ")),
            [only] => only.to_owned(),
            _ => format!("[{}]", items.join(" ")),
        }
    }
}

impl fmt::Display for StateView {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for node in &self.nodes {
            write!(f, "{}:", node.title())?;
            node.entries.iter().try_for_each(|e| write!(f, " {}={}", e.key, e.text()))?;
            writeln!(f)?;
        }
        Ok(())
    }
}
