//! The text of a far function, and the values and places that every kind of them draws on.

use arbitrary::Unstructured;
use twinstep_core::generate::boundary;
use twinstep_core::{Features, Symbol};

use crate::generate::dice::Dice;
use crate::generate::features::*;
use crate::generate::types::ANY;
use crate::syntax::{self, Condition, Program, RegionType, Revision};

pub struct Writer<'a> {
    pub features: &'a Features,
    pub revision: Revision,
    /// Stands for `#`, which ends each declared name, so that two parts share none.
    part: usize,
    /// The type of most regions.
    pub region: &'static str,
    /// Whether a link is made empty and then gets the next, so that no structure depends on `new`.
    links_by_store: bool,
    pub dice: Dice,
    /// For what is done with a structure, so that this stays the same at another size.
    pub plan: Dice,
    pub declarations: String,
    /// Those of `Link`, the class of most objects, beside its finalizer.
    pub methods: &'static str,
    pub body: String,
    names: usize,
    /// Whether the ordinary `main` is called from here, as `ordinary#`.
    runs_ordinary: bool,
}

/// Where the members of a structure live.
#[derive(Clone, Copy)]
pub enum Home {
    Frame,
    OneRegion,
    OwnRegions,
    SomeRegions,
}

pub fn spaced(count: usize, item: impl FnMut(usize) -> String) -> String {
    (0..count).map(item).collect::<Vec<_>>().join(" ")
}

/// What a finalizer of a `Link` does beside returning.
const CHORES: [&str; 4] = [
    "bind r (ref self next) bind n (load r)",
    "bind r (ref self next) bind b (new true) bind n (store r b) drop n",
    "bind b (new true) bind o (new RegionRC Hold# (next b))",
    "bind o (new Hold# (next self))",
];

impl<'a> Writer<'a> {
    pub fn new(features: &'a Features, revision: Revision, part: usize, mut dice: Dice) -> Self {
        let (region, (declarations, body)) =
            (dice.pick(&RegionType::ALL).text(), Default::default());
        Self {
            features,
            revision,
            part,
            region,
            links_by_store: dice.one_in(4),
            plan: Dice::new(dice.roll()),
            dice,
            declarations,
            methods: "",
            body,
            names: 0,
            runs_ordinary: false,
        }
    }

    /// Whether a feature is on, in the revision that has all of them.
    pub fn may(&self, feature: &str) -> bool {
        self.revision == Revision::April08 && self.features.has(feature)
    }

    /// A type for any of the [`values`](Self::values).
    pub fn slot(&self) -> String {
        match self.revision {
            Revision::April08 => format!("{ANY} | Ref {ANY} | Cown {ANY}"),
            Revision::March31 => ANY.to_string(),
        }
    }

    pub fn result_type(&self) -> String {
        match self.revision {
            Revision::April08 => format!("{0} | Throw ({0}) | Raise ({0})", self.slot()),
            Revision::March31 => self.slot(),
        }
    }

    /// What follows a call that bound `result`, to pass a condition on.
    pub fn pass_on(&mut self, result: &str) -> String {
        match self.revision {
            Revision::April08 if self.may(CONDITIONS) && self.dice.one_in(3) => {
                format!("reraise {result}")
            }
            Revision::April08 => format!("rethrow {result}"),
            Revision::March31 => "bind checked checkblock".into(),
        }
    }

    /// A call whose result and condition are ignored, as far as the features allow.
    pub fn call_and_catch(&self, function: &str) -> String {
        let after = if self.revision == Revision::March31 || self.may(CONDITIONS) {
            Condition::Return.keyword(self.revision)
        } else {
            "rethrow far"
        };
        format!("bind far (call {function}) {after} drop far ")
    }

    /// Statements that run the ordinary program, which `main` then leaves to them.
    pub fn ordinary(&mut self) -> String {
        self.runs_ordinary = true;
        self.call_and_catch("ordinary#")
    }

    /// What `main` starts with: the call of `far`, mostly on its own thread and in no finalizer.
    fn entry(&mut self) -> String {
        let call = self.call_and_catch("far#");
        let body = format!("{{ {call} bind t (new true) return t }}");
        match self.dice.below(10) {
            0 if self.may(CONCURRENCY) => format!("bind far (when Bool {body}) drop far"),
            1 if self.features.has(FINALIZERS) && self.features.has(BUSY_FINALIZERS) => {
                self.declarations += &format!(
                    "type Guard# {{ final = guard# }} func guard#(self: Guard#): Bool {body} "
                );
                "bind far (new RegionRC Guard#) drop far".into()
            }
            _ => call,
        }
    }

    pub fn add_to(mut self, program: &mut Program) {
        let (finalizer, last, entry) = (self.finalizer(true), self.bind("new true"), self.entry());
        let (slot, result) = (self.slot(), self.result_type());
        let Self { revision, declarations, methods, body, .. } = &self;
        let text = format!(
            "revision {revision} {declarations}
             type Link#: {ANY} {{ next: {ANY} {methods} {finalizer} }}
             type Hold#: {ANY} {{ next: {slot} }}
             func far#(): {result} {{ {body} return {last} }}
             func main(): Bool {{ {entry} bind far (new true) return far }}"
        );
        let mut far = syntax::parse(&text.replace('#', &self.part.to_string()))
            .expect("the writer follows the grammar");
        let (Some(mut start), Some(mut main)) = (far.functions.pop(), program.functions.pop())
        else {
            unreachable!("both end with `main`")
        };
        if self.runs_ordinary {
            main.name = Symbol::new(&format!("ordinary{}", self.part));
            program.functions.push(std::mem::replace(&mut main, start));
        } else {
            start.body.truncate(start.body.len() - 2);
            main.body.splice(..0, start.body);
        }
        program.types.append(&mut far.types);
        program.globals.append(&mut far.globals);
        program.functions.extend(far.functions.into_iter().chain([main]));
    }

    /// A class's `final` method, or nothing.
    pub fn finalizer(&mut self, is_link: bool) -> String {
        if !self.features.has(FINALIZERS) || self.dice.one_in(2) {
            return String::new();
        }
        let is_busy = is_link && self.features.has(BUSY_FINALIZERS) && self.dice.one_in(3);
        let chore = if is_busy { self.dice.pick(&CHORES) } else { "" };
        self.names += 1;
        let name = format!("last#_{}", self.names);
        self.declarations +=
            &format!("func {name}(self: {ANY}): Bool {{ {chore} bind t (new true) return t }} ");
        format!("final = {name}")
    }

    pub fn bind(&mut self, expression: impl AsRef<str>) -> String {
        self.names += 1;
        self.body += &format!("bind v{} ({}) ", self.names, expression.as_ref());
        format!("v{}", self.names)
    }

    pub fn drop(&mut self, variable: &str) {
        self.body += &format!("drop {variable} ");
    }

    pub fn copy(&mut self, variable: &str) -> String {
        self.bind(format!("dup {variable}"))
    }

    pub fn reference(&mut self, object: &str, field: &str) -> String {
        let copy = self.copy(object);
        self.bind(format!("ref {copy} {field}"))
    }

    pub fn link(&mut self, place: &str, next: Option<String>) -> String {
        if let Some(next) = next.as_ref().filter(|_| self.links_by_store) {
            let link = self.link(place, None);
            self.store(&link, "next", next);
            return link;
        }
        let next = next.unwrap_or_else(|| self.bind("new false"));
        self.bind(format!("new {place} Link# (next {next})"))
    }

    pub fn home(&mut self) -> Home {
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

    pub fn place(&mut self, home: Home, neighbour: &str) -> String {
        match home {
            Home::Frame => String::new(),
            Home::OwnRegions => self.region.into(),
            Home::SomeRegions if self.dice.one_in(3) => {
                self.dice.pick(&RegionType::ALL).text().into()
            }
            Home::OneRegion | Home::SomeRegions => neighbour.into(),
        }
    }

    /// Stores `value` in a field, and drops what was there.
    pub fn store(&mut self, object: &str, field: &str, value: &str) {
        let reference = self.reference(object, field);
        let old = self.bind(format!("store {reference} {value}"));
        self.drop(&old);
        self.drop(&reference);
    }

    pub fn cown(&mut self) -> String {
        let region = self.region;
        self.bind(format!(
            "when {ANY} {{ bind b (new true) bind o (new {region} Link# (next b)) return o }}"
        ))
    }

    /// A literal at a boundary of its type, and that type.
    pub fn number(&mut self) -> (String, String) {
        let bits = self.dice.pick(&[8, 16, 32, 64]);
        let number = boundary(&mut Unstructured::new(&self.dice.roll().to_le_bytes()), bits);
        let (number, sign) = match self.dice.below(2) {
            0 => (number.cast_signed(), 'u'),
            _ => (number.cast_signed() << (128 - bits) >> (128 - bits), 'i'),
        };
        (format!("{number}{sign}{bits}"), format!("{sign}{bits}"))
    }

    /// A value that is counted: `anchor`, a reference into it, an immutable object or a cown.
    pub fn counted(&mut self, anchor: &str) -> String {
        match self.dice.below(6) {
            0 if self.revision == Revision::April08 => self.reference(anchor, "next"),
            1 if self.may(RESHAPING) => {
                let object = self.link(self.region, None);
                self.bind(format!("freeze {object}"))
            }
            2 if self.may(CONCURRENCY) => self.cown(),
            _ => self.copy(anchor),
        }
    }

    /// Many values: copies of a counted one, objects, or a mixture of those and primitives.
    pub fn values(&mut self, size: usize, home: Home, anchor: &str) -> Vec<String> {
        let (kinds, shared) = (
            self.dice.pick(&[[0; 3], [0; 3], [1; 3], [1; 3], [0, 1, 2], [2, 2, 1]]),
            self.counted(anchor),
        );
        let value = |at: usize| match kinds[(size - at) % 3] {
            0 => self.copy(&shared),
            1 => {
                let place = self.place(home, anchor);
                self.link(&place, None)
            }
            _ => self.bind(format!("new {at}")),
        };
        let values = (0..size).map(value).collect();
        self.drop(&shared);
        values
    }
}
