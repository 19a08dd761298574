//! A tree to text: one statement a line, and the parentheses that precedence needs.

use std::fmt::{Display, Write};

use super::{Comments, Former, Kind, Node, Notation, Parameter};

pub fn print(program: &Node, comments: &Comments) -> String {
    let mut printer = Printer { text: String::new(), indent: 0, comments };
    for definition in &program.children {
        printer.line(definition);
    }
    printer.text
}

struct Printer<'c> {
    comments: &'c Comments,
    text: String,
    indent: usize,
}

/// The level of precedence, from 1 for the loosest.
fn level(node: &Node) -> u8 {
    match node.kind {
        Kind::Conditional | Kind::BindIn(_) | Kind::Spawn => 1,
        Kind::Primitive(primitive) => match primitive.notation() {
            Notation::Infix(level) => level,
            Notation::Prefix => 7,
            Notation::Named(_) => 9,
        },
        Kind::Quotient(_) => 5,
        Kind::Dereference | Kind::AddressOf => 6,
        Kind::Wait => 7,
        _ => 9,
    }
}

impl Printer<'_> {
    fn put(&mut self, text: impl Display) -> &mut Self {
        // Writing to a string cannot fail.
        let _ = write!(self.text, "{text}");
        self
    }

    fn list<T>(
        &mut self,
        items: &[T],
        each: for<'a> fn(&'a mut Self, &T) -> &'a mut Self,
    ) -> &mut Self {
        for (index, item) in items.iter().enumerate() {
            each(self.put(if index > 0 { ", " } else { "" }), item);
        }
        self
    }

    fn nodes(&mut self, nodes: &[Node]) -> &mut Self {
        self.list(nodes, Self::node)
    }

    fn operand(&mut self, node: &Node, loosest: u8) -> &mut Self {
        if level(node) < loosest { self.put("(").node(node).put(")") } else { self.node(node) }
    }

    /// The start of a statement, where a variable such as `if` would be read as the keyword.
    fn target(&mut self, node: &Node) -> &mut Self {
        let start = self.text.len();
        let printed = &self.operand(node, 2).text[start..];
        let first = printed.split([' ', '[', '(', '.']).next().unwrap_or_default();
        if matches!(first, "if" | "else" | "while" | "delete" | "assert" | "return") {
            self.text.insert(start, '(');
            self.put(")");
        }
        self
    }

    /// A statement or a definition, with its comment if it takes one line.
    fn line(&mut self, node: &Node) {
        let start = self.text.len();
        self.node(node);
        if let Some(comment) = self.comments.on(node.at.line)
            && !self.text[start..].contains('\n')
        {
            self.put(" ").put(comment);
        }
        self.put("\n");
    }

    fn braces(&mut self, lines: &[Node]) -> &mut Self {
        self.put("{\n").indent += 1;
        for line in lines {
            self.put("  ".repeat(self.indent)).line(line);
        }
        self.indent -= 1;
        self.put("  ".repeat(self.indent)).put("}")
    }

    fn annotated(&mut self, parameter: &Parameter) -> &mut Self {
        match &parameter.annotation {
            Some(annotation) => self.put(parameter.name).put(": ").node(annotation),
            None => self.put(parameter.name),
        }
    }

    fn parameter(&mut self, parameter: &Parameter) -> &mut Self {
        self.put(parameter.mode.keyword()).put(" ").annotated(parameter)
    }

    fn lambda(&mut self, lambda: &Node) -> &mut Self {
        if let Kind::Lambda(signature) = &lambda.kind {
            self.put("(").list(&signature.parameters, Self::parameter).put(") ");
            if let Some(result) = &signature.result {
                self.put("-> ").node(result).put(" ");
            }
            self.put(if signature.returns_address { "& " } else { "" });
        }
        self.nodes(&lambda.children)
    }

    fn node(&mut self, node: &Node) -> &mut Self {
        let parts = &node.children[..];
        match &node.kind {
            Kind::Program | Kind::Block => self.braces(parts),
            Kind::Module(name, exports) => {
                self.put("module ").put(name).put(" exports ");
                self.list(exports, |printer, name| printer.put(name)).put(" ").braces(parts)
            }
            Kind::Const(name) => {
                self.put("const ").annotated(name).put(" = ").nodes(parts).put(";")
            }
            Kind::Alias(name) => self.put("type ").put(name).put(" = ").nodes(parts).put(";"),
            Kind::Global(name) | Kind::Bind(name) => {
                self.parameter(name).put(" = ").nodes(parts).put(";")
            }
            Kind::Function(name) => self.put("fun ").put(name).lambda(&parts[0]),
            Kind::Import(names) => {
                self.put("from ").nodes(parts).put(" import ");
                self.list(names, |printer, name| printer.put(name)).put(";")
            }
            Kind::Write => self.target(&parts[1]).put(" = ").node(&parts[0]).put(";"),
            Kind::Transfer => {
                self.target(&parts[0]).put(" <- ").node(&parts[1]);
                self.put(" of ").node(&parts[2]).put(";")
            }
            Kind::Discard => self.put("! ").nodes(parts).put(";"),
            Kind::Delete => self.put("delete ").nodes(parts).put(";"),
            Kind::Assert => self.put("assert ").nodes(parts).put(";"),
            Kind::Return => self.put("return ").nodes(parts).put(";"),
            Kind::If => {
                self.put("if (").node(&parts[0]).put(") ").node(&parts[1]);
                self.put(if parts.len() > 2 { " else " } else { "" }).nodes(&parts[2..])
            }
            Kind::While => self.put("while (").node(&parts[0]).put(") ").node(&parts[1]),
            Kind::Integer(number) => self.put(number),
            Kind::Quotient(number) => self.put(number.numer()).put(" / ").put(number.denom()),
            Kind::Boolean(truth) => self.put(truth),
            Kind::Variable(name) => self.put(name),
            Kind::Primitive(primitive) => match (primitive.notation(), primitive.token()) {
                (Notation::Infix(level), token) => {
                    self.operand(&parts[0], level).put(" ").put(token).put(" ");
                    self.operand(&parts[1], if level == 5 { 7 } else { level + 1 })
                }
                (Notation::Prefix, "-") => self.put("-").operand(&parts[0], 7),
                (Notation::Prefix, token) => self.put(token).put(" ").operand(&parts[0], 7),
                (Notation::Named(0), token) => self.put(token),
                (Notation::Named(_), token) => self.put(token).put("(").nodes(parts).put(")"),
            },
            Kind::Tuple => self.put("⟨").nodes(parts).put("⟩"),
            Kind::Array => self.put("[").node(&parts[0]).put(" of ").node(&parts[1]).put("]"),
            Kind::Lambda(_) => self.put("fun ").lambda(node),
            Kind::Call => self.operand(&parts[0], 8).put("(").nodes(&parts[1..]).put(")"),
            Kind::Index => self.operand(&parts[0], 8).put("[").node(&parts[1]).put("]"),
            Kind::Member(name) => self.operand(&parts[0], 8).put(".").put(name),
            Kind::Dereference => self.put("*").operand(&parts[0], 7),
            Kind::AddressOf => self.put("&").operand(&parts[0], 7),
            Kind::Of => self.node(&parts[0]).put(" of ").node(&parts[1]),
            Kind::Conditional => {
                self.operand(&parts[0], 2).put(" ? ").node(&parts[1]).put(" : ").node(&parts[2])
            }
            Kind::BindIn(name) => {
                self.parameter(name).put(" = ").node(&parts[0]).put(" in ").node(&parts[1])
            }
            Kind::Spawn => self.put("spawn ").nodes(parts),
            Kind::Wait => self.put("wait ").operand(&parts[0], 7),
            Kind::Type(former) => self.annotation(*former, parts),
        }
    }

    fn annotation(&mut self, former: Former, parts: &[Node]) -> &mut Self {
        match former {
            Former::Unknown => self.put("?"),
            Former::Int => self.put("int"),
            Former::Rational => self.put("rational"),
            Former::Bool => self.put("bool"),
            Former::Named(name) => self.put(name),
            Former::Recursive(name) => self.put("rec ").put(name).put(" in ").nodes(parts),
            Former::Pointer => self.nodes(parts).put("*"),
            Former::Array => self.put("[").nodes(parts).put("]"),
            Former::Tuple => self.put("⟨").nodes(parts).put("⟩"),
            Former::Function => {
                let (parameters, result) = parts.split_at(parts.len() - 1);
                self.put("(").nodes(parameters).put(") -> ").nodes(result)
            }
        }
    }
}
