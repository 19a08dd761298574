//! Derivations as text.

use super::Solution;
use crate::rule_file::RuleFile;

const GAP: usize = 3;
/// Deeper lines of an outline give their depth as a number.
const MAX_INDENT: usize = 30;

/// A drawn derivation.
struct Figure {
    /// From the conclusion upwards.
    lines: Vec<String>,
    width: usize,
    /// The columns at which the conclusion starts and ends.
    base: (usize, usize),
}

fn width(text: &str) -> usize {
    text.chars().count()
}

impl Solution {
    /// The derivation as a tree if that fits in `columns`, and otherwise as an outline.
    pub fn draw(&self, file: &RuleFile, columns: usize) -> String {
        let nodes = self.inferences.iter().map(|inference| {
            Some((
                inference.rule,
                inference.depth as usize,
                file.show(inference.conclusion.as_ref()?),
            ))
        });
        match nodes.collect::<Option<Vec<_>>>() {
            Some(nodes) if nodes.is_empty() => file.show(&self.judgement) + "\n",
            Some(nodes) => tree(&nodes, columns).unwrap_or_else(|| outline(&nodes)),
            None => format!(
                "{}\n(a derivation of {} rules, too large to draw)\n",
                file.show(&self.judgement),
                self.inferences.len()
            ),
        }
    }
}

fn outline(nodes: &[(&str, usize, String)]) -> String {
    let line = |(rule, depth, conclusion): &(&str, usize, String)| {
        let number = if *depth > MAX_INDENT { format!("{depth}: ") } else { String::new() };
        format!("{}{number}{conclusion}   by {rule}\n", "  ".repeat(MAX_INDENT.min(*depth)))
    };
    nodes.iter().map(line).collect()
}

fn tree(nodes: &[(&str, usize, String)], columns: usize) -> Option<String> {
    let mut drawn: Vec<(usize, Figure)> = Vec::new();
    for (rule, depth, conclusion) in nodes.iter().rev() {
        if width(conclusion) + width(rule) > columns {
            return None;
        }
        let first = drawn.iter().rposition(|(own, _)| own <= depth).map_or(0, |at| at + 1);
        if drawn[first..].iter().map(|(_, figure)| figure.width).sum::<usize>() > columns {
            return None;
        }
        let premises = drawn.drain(first..).rev().map(|(_, figure)| figure).reduce(beside);
        let figure = conclude(premises, rule, conclusion);
        if figure.width > columns || figure.lines.len() > 2 * columns {
            return None;
        }
        drawn.push((*depth, figure));
    }
    Some(drawn.pop()?.1.lines.iter().rev().map(|line| format!("{line}\n")).collect())
}

fn beside(mut left: Figure, right: Figure) -> Figure {
    let offset = left.width + GAP;
    left.lines.resize(left.lines.len().max(right.lines.len()), String::new());
    for (line, addition) in left.lines.iter_mut().zip(&right.lines) {
        *line = format!("{line:offset$}{addition}");
    }
    Figure {
        lines: left.lines,
        width: offset + right.width,
        base: (left.base.0, offset + right.base.1),
    }
}

fn conclude(premises: Option<Figure>, rule: &str, conclusion: &str) -> Figure {
    let above = premises.unwrap_or(Figure { lines: Vec::new(), width: 0, base: (0, 0) });
    let (span, length) = (above.base.1 - above.base.0, width(conclusion));
    let bar = span.max(length);
    let overhang = (bar - span) / 2;
    let shift = overhang.saturating_sub(above.base.0);
    let bar_start = above.base.0 + shift - overhang;
    let start = bar_start + (bar - length) / 2;
    let mut lines = vec![
        format!("{:start$}{conclusion}", ""),
        format!("{:bar_start$}{} {rule}", "", "─".repeat(bar)),
    ];
    let width = width(&lines[1]).max(above.width + shift);
    lines.extend(above.lines.iter().map(|line| format!("{:shift$}{line}", "")));
    Figure { lines, width, base: (start, start + length) }
}
