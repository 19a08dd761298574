//! One count, depth or width pushed far, in a function that `main` calls first.
//!
//! The function builds a large structure and then uses it. It needs no model of the heap, since
//! `main` catches whatever it throws, so it is written as text.

use arbitrary::Unstructured;
use twinstep_core::Features;
use twinstep_core::generate::{Tails, boundary};

use super::dice::{Dice, scramble};
use super::features::*;
use super::style::STYLE_BYTES;
use super::types::ANY;
use crate::syntax::{self, Condition, NESTING_LIMIT, Program, RegionType, Revision};

/// What can be pushed. Chains come in the most kinds, so they are listed more than once.
const DIMENSIONS: [fn(&mut Writer<'_>, usize); 12] = [
    |writer, size| writer.chain(size),
    |writer, size| writer.chain(size),
    |writer, size| writer.chain(size),
    |writer, size| writer.recursion(size),
    |writer, size| writer.recursion(size),
    |writer, size| writer.fields(size),
    |writer, size| writer.fields(size),
    |writer, size| writer.variables(size),
    |writer, size| writer.parameters(size),
    |writer, size| writer.types(size),
    |writer, size| writer.cowns(size),
    |writer, size| writer.queue(size),
];

/// Adds the far parts that `input` asks for, if any. Its style says which, and its genes how.
pub fn extend(program: &mut Program, input: &[u8], features: &Features) {
    if input.len() <= STYLE_BYTES || !features.has(TAILS) || !features.has(REVISION_SPECIFIC) {
        return;
    }
    let hash = |bytes: &[u8]| bytes.iter().fold(0, |hash, &byte| scramble(hash ^ u64::from(byte)));
    let mut style = Dice::new(hash(&input[..STYLE_BYTES]));
    let tails = Tails::draw(&mut Unstructured::new(&style.roll().to_le_bytes()), DIMENSIONS.len());
    for (part, write) in DIMENSIONS.iter().enumerate() {
        // Time grows with the square of the size, so the largest are thinned out.
        let affordable = |size: &usize| style.one_in(1 + size / 64);
        let Some(size) = tails.far(part).filter(affordable) else { continue };
        let mut dice = Dice::new(hash(input) ^ part as u64);
        let mut writer = Writer {
            features,
            revision: program.revision,
            part,
            region: dice.pick(&RegionType::ALL).text(),
            dice,
            declarations: String::new(),
            body: String::new(),
            names: 0,
        };
        write(&mut writer, size);
        let mut far = syntax::parse(&writer.finish()).expect("the writer follows the grammar");
        let (Some(call), Some(mut main)) = (far.functions.pop(), program.functions.pop()) else {
            unreachable!("both end with `main`")
        };
        main.body.splice(..0, call.body);
        program.types.append(&mut far.types);
        program.functions.extend(far.functions.into_iter().chain([main]));
    }
}

struct Writer<'a> {
    features: &'a Features,
    revision: Revision,
    /// Ends each declared name, so that two parts share none.
    part: usize,
    /// The type of most regions.
    region: &'static str,
    dice: Dice,
    declarations: String,
    body: String,
    names: usize,
}

/// Where the members of a structure live.
#[derive(Clone, Copy)]
enum Home {
    Frame,
    OneRegion,
    OwnRegions,
    SomeRegions,
}

fn spaced(count: usize, item: impl FnMut(usize) -> String) -> String {
    (0..count).map(item).collect::<Vec<_>>().join(" ")
}

impl Writer<'_> {
    /// Whether a feature is on, in the revision that has all of them.
    fn may(&self, feature: &str) -> bool {
        self.revision == Revision::April08 && self.features.has(feature)
    }

    fn result_type(&self) -> String {
        match self.revision {
            Revision::April08 => format!("{ANY} | Throw {ANY} | Raise {ANY}"),
            Revision::March31 => ANY.to_string(),
        }
    }

    /// What follows a call that bound `result`, to pass a condition on.
    fn pass_on(&mut self, result: &str) -> String {
        match self.revision {
            Revision::April08 if self.may(CONDITIONS) && self.dice.one_in(3) => {
                format!("reraise {result}")
            }
            Revision::April08 => format!("rethrow {result}"),
            Revision::March31 => "bind checked checkblock".into(),
        }
    }

    /// Declares `Link`, wraps the body in `far`, and gives `main` the call. `#` is the part.
    fn finish(mut self) -> String {
        let finalizer = self.finalizer();
        let last = self.bind("new true");
        let (result, body, declarations) = (self.result_type(), &self.body, &self.declarations);
        let after = if self.revision == Revision::March31 || self.may(CONDITIONS) {
            Condition::Return.keyword(self.revision)
        } else {
            "rethrow far"
        };
        let text = format!(
            "revision {} {declarations} type Link#: {ANY} {{ next: {ANY} {finalizer} }}
             func far#(): {result} {{ {body} return {last} }}
             func main(): Bool {{ bind far (call far#) {after} drop far }}",
            self.revision
        );
        text.replace('#', &self.part.to_string())
    }

    fn finalizer(&mut self) -> &'static str {
        if !self.features.has(FINALIZERS) || self.dice.one_in(2) {
            return "";
        }
        if !self.declarations.contains("func last#") {
            self.declarations +=
                &format!("func last#(self: {ANY}): Bool {{ bind t (new true) return t }} ");
        }
        "final = last#"
    }

    fn bind(&mut self, expression: impl AsRef<str>) -> String {
        self.names += 1;
        self.body += &format!("bind v{} ({}) ", self.names, expression.as_ref());
        format!("v{}", self.names)
    }

    fn drop(&mut self, variable: &str) {
        self.body += &format!("drop {variable} ");
    }

    fn copy(&mut self, variable: &str) -> String {
        self.bind(format!("dup {variable}"))
    }

    fn reference(&mut self, object: &str, field: &str) -> String {
        let copy = self.copy(object);
        self.bind(format!("ref {copy} {field}"))
    }

    fn link(&mut self, place: &str, next: Option<String>) -> String {
        let next = next.unwrap_or_else(|| self.bind("new false"));
        self.bind(format!("new {place} Link# (next {next})"))
    }

    fn home(&mut self) -> Home {
        use Home::*;
        self.dice.pick(&[
            Frame,
            OneRegion,
            OneRegion,
            OneRegion,
            OwnRegions,
            OwnRegions,
            SomeRegions,
        ])
    }

    fn place(&mut self, home: Home, neighbour: &str) -> String {
        match home {
            Home::Frame => String::new(),
            Home::OwnRegions => self.region.into(),
            Home::SomeRegions if self.dice.one_in(3) => {
                self.dice.pick(&RegionType::ALL).text().into()
            }
            Home::OneRegion | Home::SomeRegions => neighbour.into(),
        }
    }

    /// A list of `size` objects: its head, and its far end.
    fn list(&mut self, size: usize, home: Home) -> (String, String) {
        let end = self.link(if matches!(home, Home::Frame) { "" } else { self.region }, None);
        let mut head = self.copy(&end);
        for _ in 1..size {
            // `new` consumes the old head, so only a copy can say where its region is.
            let neighbour = matches!(home, Home::SomeRegions).then(|| self.copy(&head));
            let place = self.place(home, neighbour.as_ref().unwrap_or(&end));
            head = self.link(&place, Some(head));
            if let Some(neighbour) = neighbour {
                self.drop(&neighbour);
            }
        }
        (head, end)
    }

    /// A list, a ring or a tower of regions.
    fn chain(&mut self, size: usize) {
        let home = self.home();
        let (head, end) = self.list(size, home);
        // Closing a tower into a ring must fail.
        let may_close = matches!(home, Home::Frame | Home::OneRegion) || self.features.has(ERRORS);
        if may_close && self.dice.one_in(4) {
            let (reference, copy) = (self.reference(&end, "next"), self.copy(&head));
            self.bind(format!("store {reference} {copy}"));
            self.drop(&reference);
        }
        self.exercise(head, &["next".into()], &end, home);
    }

    /// Functions that call each other down a list, and have work left on the way back.
    fn recursion(&mut self, size: usize) {
        let home = self.home();
        let (head, end) = self.list(size, home);
        self.drop(&end);
        let (functions, result) = (self.dice.between(1, 3), self.result_type());
        for index in 0..functions {
            let before = match self.dice.below(4) {
                0 => "bind b (new true) bind local (new Link# (next b))".into(),
                1 => format!("bind b (new true) bind own (new {} Link# (next b))", self.region),
                _ => String::new(),
            };
            let pass_on = self.pass_on("x");
            let after = self.dice.pick(&["", "bind again (load r)", "bind old (store r t)"]);
            let ending = self.dice.pick(&[Condition::Return, Condition::Raise, Condition::Throw]);
            let ending = if self.may(CONDITIONS) { ending.keyword(self.revision) } else { "" };
            let callee = (index + 1) % functions;
            self.declarations += &format!(
                "func walk#_{index}(n: {ANY}, kept: {ANY}): {result} {{
                   bind t (typetest Link# n)
                   cond t {{
                     bind r (ref n next) bind m (load r) {before}
                     bind x (call walk#_{callee} m kept) {pass_on} {after} return x
                   }} {{ {ending} return kept }}
                 }} "
            );
        }
        let kept = self.link(self.region, None);
        let returned = self.bind(format!("call walk#_0 {head} {kept}"));
        let pass_on = self.pass_on(&returned);
        self.body += &format!("{pass_on} ");
    }

    /// Many values: objects, primitives, or references to `anchor`.
    fn values(&mut self, size: usize, home: Home, anchor: &str) -> Vec<String> {
        let kind = self.dice.below(4);
        let value = |_| match if kind == 3 { self.dice.below(3) } else { kind } {
            0 => self.copy(anchor),
            1 if kind == 3 => self.bind("new true"),
            _ => {
                let place = self.place(home, anchor);
                self.link(&place, None)
            }
        };
        (0..size).map(value).collect()
    }

    /// An object with many fields, which may be the root of a wide tree of regions.
    fn fields(&mut self, size: usize) {
        let (home, anchor) = (self.home(), self.link(self.region, None));
        let values = self.values(size, home, &anchor);
        let (fields, finalizer) = (spaced(size, |at| format!("f{at}: {ANY}")), self.finalizer());
        self.declarations += &format!("type Wide#: {ANY} {{ {fields} {finalizer} }} ");
        let place = if matches!(home, Home::Frame) { "" } else { &anchor };
        let filled = spaced(size, |at| format!("(f{at} {})", values[at]));
        let wide = self.bind(format!("new {place} Wide# {filled}"));
        let ends = [0, self.dice.below(size), size - 1].map(|at| format!("f{at}"));
        self.exercise(wide, &ends, &anchor, home);
    }

    fn variables(&mut self, size: usize) {
        let (home, anchor) = (self.home(), self.link(self.region, None));
        let values = self.values(size, home, &anchor);
        let root = self.copy(&anchor);
        self.exercise(root, &["next".into()], &anchor, Home::OneRegion);
        for value in [&values[0], &values[size - 1]] {
            self.bind(format!("typetest Link# {value}"));
        }
    }

    fn parameters(&mut self, size: usize) {
        let (home, anchor) = (self.home(), self.link(self.region, None));
        let arguments = self.values(size, home, &anchor).join(" ");
        let wrong =
            self.features.has(ERRORS) && self.features.has(TYPE_ERRORS) && self.dice.one_in(4);
        let params = spaced(size, |at| {
            format!(
                "p{at}: {}",
                if wrong && at == size - 1 { "u8".into() } else { ANY.to_string() }
            )
        });
        let returned = self.dice.pick(&[0, size / 2, size - 1]);
        self.declarations += &format!("func many#({params}): {ANY} {{ return p{returned} }} ");
        let result = self.bind(format!("call many# {arguments}"));
        let pass_on = self.pass_on(&result);
        self.body += &format!("{pass_on} ");
    }

    /// Many supertypes and methods, a wide union, and integers at the ends of their types.
    fn types(&mut self, size: usize) {
        self.declarations += &spaced(size, |at| format!("type Super#_{at}: Super#_{}", at + 1));
        let listed = self.dice.pick(&[1, size, size]);
        let supertypes = spaced(listed, |at| format!("Super#_{at}"));
        let methods = spaced(size, |at| format!("m{at} = answer#_{}", at % 3));
        self.declarations +=
            &format!(" type Super#_{size} type Sub#: {supertypes} {{ {methods} }} ");
        for index in 0..3 {
            let bits = self.dice.pick(&[8, 16, 32, 64]);
            let number = boundary(&mut Unstructured::new(&self.dice.roll().to_le_bytes()), bits);
            let (number, sign) = match self.dice.below(2) {
                0 => (number.cast_signed(), 'u'),
                _ => (number.cast_signed() << (128 - bits) >> (128 - bits), 'i'),
            };
            self.declarations += &format!(
                "func answer#_{index}(self: Sub#): {sign}{bits} {{
                   bind n (new {number}{sign}{bits}) return n
                 }} "
            );
        }
        let object = self.bind(format!("new {} Sub#", self.region));
        for at in [0, self.dice.below(size), size - 1] {
            self.bind(format!("typetest Super#_{at} {object}"));
            let receiver = self.copy(&object);
            self.bind(format!("call .m{at} {receiver}"));
        }
        if self.revision == Revision::April08 {
            let others = spaced(size.min(NESTING_LIMIT - 2), |_| "Link# |".into());
            self.bind(format!("typetest {others} Sub# {object}"));
        }
    }

    fn cown(&mut self) -> String {
        let region = self.region;
        self.bind(format!(
            "when {ANY} {{ bind b (new true) bind o (new {region} Link# (next b)) return o }}"
        ))
    }

    /// One `when` that names many cowns.
    fn cowns(&mut self, size: usize) {
        if !self.may(CONCURRENCY) {
            return self.fields(size);
        }
        let cowns: Vec<_> = (0..size).map(|_| self.cown()).collect();
        let (read, write) = cowns.split_at(self.dice.pick(&[0, size / 2, size]));
        let last = &cowns[size - 1];
        let again = self.copy(last);
        self.bind(format!(
            "when Bool (read {}) (write {}) {{
               bind a (load {}) bind z (load {last}) bind t (new true) return t
             }}",
            read.join(" "),
            write.join(" "),
            cowns[0],
        ));
        self.bind(format!(
            "when {ANY} (write {again}) {{ bind t (new true) bind o (store {again} t) return o }}"
        ));
    }

    /// Many readers or writers that wait for one cown, and then a writer.
    fn queue(&mut self, size: usize) {
        if !self.may(CONCURRENCY) {
            return self.chain(size);
        }
        let (cown, writers) = (self.cown(), self.dice.pick(&[0, 0, 20, 100]));
        for index in 0..=size {
            let copy = self.copy(&cown);
            let writes = index == size || self.dice.percent(writers);
            let waiting = self.bind(if writes {
                format!("when {ANY} (write {copy}) {{ bind t (new true) bind o (store {copy} t) return o }}")
            } else {
                format!("when Bool (read {copy}) {{ bind o (load {copy}) bind t (new true) return t }}")
            });
            self.drop(&waiting);
        }
    }

    /// Works on a structure through its `root`, which has these fields, and a member, `inner`.
    fn exercise(&mut self, mut root: String, fields: &[String], inner: &str, home: Home) {
        let in_region = !matches!(home, Home::Frame);
        let reshapes = in_region && self.may(RESHAPING);
        let keeps_inner = self.dice.one_in(2);
        if !keeps_inner {
            self.drop(inner);
        }
        for _ in 0..self.dice.between(1, 3) {
            match self.dice.below(7) {
                0 | 1 if reshapes => {
                    root = self.bind(format!("freeze {root}"));
                    break;
                }
                2 | 3 if reshapes && self.may(MERGING) => {
                    let other = self.link(self.region, None);
                    if self.dice.one_in(3) {
                        self.bind(format!("merge {root} {other}"));
                        continue;
                    }
                    root = self.bind(format!("merge {other} {root}"));
                    if self.dice.one_in(2) {
                        root = self.bind(format!("extract {root}"));
                    }
                }
                4 => {
                    let field = &fields[self.dice.below(fields.len())];
                    let (reference, value) = (self.reference(&root, field), self.bind("new true"));
                    let old = self.bind(format!("store {reference} {value}"));
                    self.drop(&old);
                    self.drop(&reference);
                }
                _ => {}
            }
        }
        for field in fields {
            let reference = self.reference(&root, field);
            let value = self.bind(format!("load {reference}"));
            self.drop(&reference);
            self.drop(&value);
        }
        if in_region && self.may(CONCURRENCY) && self.may(WAITING_SENDS) && self.dice.one_in(3) {
            let cown = self.bind(format!("when {ANY} (capture {root}) {{ return {root} }}"));
            let mode = self.dice.pick(&["read", "write"]);
            self.bind(format!(
                "when Bool ({mode} {cown}) {{ bind o (load {cown}) bind t (new true) return t }}"
            ));
        } else {
            self.drop(&root);
        }
        if keeps_inner {
            let reference = self.reference(inner, "next");
            self.bind(format!("load {reference}"));
        }
    }
}
