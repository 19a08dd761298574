//! A state as a Graphviz graph.

use crate::printable;
use twinstep_core::snapshot::StateView;

fn quoted(text: &str) -> String {
    // Graphviz reads entities and backslash sequences even inside quotes.
    let text = printable(text).replace('&', "&amp;").replace('\\', r"\\").replace('"', "\\\"");
    format!("\"{}\"", text.replace('\n', r"\l"))
}

/// Draws the nodes whose kind is in `boxes` as clusters around what is located in them.
pub fn state(state: &StateView, boxes: &[String]) -> String {
    let is_box = |at: usize| state.nodes.get(at).is_some_and(|node| boxes.contains(&node.kind));
    let mut dot = "digraph state {\n  node [shape=box, fontname=monospace];\n".to_owned();
    let mut edges = String::new();
    for (at, node) in state.nodes.iter().enumerate() {
        let (mut label, mut home) = (node.title() + "\n", is_box(at).then_some(at));
        for entry in &node.entries {
            label += &format!("{} = {}\n", entry.key, entry.text());
            for target in entry.items.iter().filter_map(|item| item.target) {
                if entry.key == "location" && is_box(target) {
                    home = home.or(Some(target));
                } else {
                    edges += &format!("  n{at} -> n{target} [label={}];\n", quoted(&entry.key));
                }
            }
        }
        let statement = format!("n{at} [label={}];", quoted(&label));
        dot += &match home {
            Some(home) => format!("  subgraph cluster_{home} {{ {statement} }}\n"),
            None => format!("  {statement}\n"),
        };
    }
    dot + &edges + "}\n"
}
