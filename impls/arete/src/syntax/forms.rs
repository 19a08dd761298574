//! Names for the forms of syntax.

use super::{Comments, Former, Kind, Node, Primitive};

/// All but the primitives.
const FORMS: &str = "program,module,const,type alias,global,function,import,block,binding,write,\
    transfer,discard,delete,assert,return,if,while,literal,variable,tuple,array,lambda,call,index,\
    member,dereference,address of,of,conditional,binding expression,spawn,wait,unknown type,\
    int type,rational type,bool type,named type,recursive type,pointer type,array type,tuple type,\
    function type,line comment,block comment";

/// Every form, so that a campaign can say which it never wrote.
pub fn all_forms() -> Vec<&'static str> {
    FORMS.split(',').chain(Primitive::ALL.iter().map(|primitive| primitive.rule())).collect()
}

impl Comments {
    pub fn forms(&self, forms: &mut Vec<&'static str>) {
        let form =
            |text: &str| if text.starts_with("//") { "line comment" } else { "block comment" };
        forms.extend(self.texts().map(form));
    }
}

impl Node {
    /// The name of its outermost form.
    pub fn form(&self) -> &'static str {
        match &self.kind {
            Kind::Program => "program",
            Kind::Module(..) => "module",
            Kind::Const(_) => "const",
            Kind::Alias(_) => "type alias",
            Kind::Global(_) => "global",
            Kind::Function(_) => "function",
            Kind::Import(_) => "import",
            Kind::Block => "block",
            Kind::Bind(_) => "binding",
            Kind::Write => "write",
            Kind::Transfer => "transfer",
            Kind::Discard => "discard",
            Kind::Delete => "delete",
            Kind::Assert => "assert",
            Kind::Return => "return",
            Kind::If => "if",
            Kind::While => "while",
            Kind::Integer(_) | Kind::Quotient(_) | Kind::Boolean(_) => "literal",
            Kind::Variable(_) => "variable",
            Kind::Primitive(primitive) => primitive.rule(),
            Kind::Tuple => "tuple",
            Kind::Array => "array",
            Kind::Lambda(_) => "lambda",
            Kind::Call => "call",
            Kind::Index => "index",
            Kind::Member(_) => "member",
            Kind::Dereference => "dereference",
            Kind::AddressOf => "address of",
            Kind::Of => "of",
            Kind::Conditional => "conditional",
            Kind::BindIn(_) => "binding expression",
            Kind::Spawn => "spawn",
            Kind::Wait => "wait",
            Kind::Type(Former::Unknown) => "unknown type",
            Kind::Type(Former::Int) => "int type",
            Kind::Type(Former::Rational) => "rational type",
            Kind::Type(Former::Bool) => "bool type",
            Kind::Type(Former::Named(_)) => "named type",
            Kind::Type(Former::Recursive(_)) => "recursive type",
            Kind::Type(Former::Pointer) => "pointer type",
            Kind::Type(Former::Array) => "array type",
            Kind::Type(Former::Tuple) => "tuple type",
            Kind::Type(Former::Function) => "function type",
        }
    }

    /// Appends its form and those of all within it, annotations included.
    pub fn forms(&self, forms: &mut Vec<&'static str>) {
        forms.push(self.form());
        let annotations = match &self.kind {
            Kind::Const(bound) | Kind::Global(bound) | Kind::Bind(bound) | Kind::BindIn(bound) => {
                Vec::from_iter(&bound.annotation)
            }
            Kind::Lambda(signature) => signature
                .parameters
                .iter()
                .flat_map(|parameter| &parameter.annotation)
                .chain(&signature.result)
                .collect(),
            _ => Vec::new(),
        };
        annotations.into_iter().chain(&self.children).for_each(|node| node.forms(forms));
    }
}
