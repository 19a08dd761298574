//! Recursion, deep stacks, and long lists of parameters, methods and branches.

use super::writer::{Home, Writer, spaced};
use crate::generate::features::*;
use crate::generate::types::ANY;
use crate::syntax::{Condition, NESTING_LIMIT, Revision};

/// What one level of a stack does around its call. Each has a parameter `kept`, which it hands on.
struct Level {
    before: String,
    after: String,
}

impl Writer<'_> {
    fn level(&mut self, is_short: bool) -> Level {
        let object =
            |place: &str| format!("bind b (new true) bind own (new {place} Link# (next b))");
        let before = match self.dice.below(if is_short { 12 } else { 6 }) {
            0 => object(""),
            1 => object(self.region),
            2 => "bind own (dup kept)".into(),
            // An object of each frame points at one of the frame before.
            3 => "bind own (new Hold# (next kept)) bind kept (dup own)".into(),
            _ => String::new(),
        };
        let pass_on = self.pass_on("x");
        let uses_own = !before.is_empty() && self.dice.one_in(2);
        let work = match self.dice.below(if is_short { 12 } else { 5 }) {
            0 => format!("bind y (new {} Hold# (next x)) bind x (dup y)", self.region),
            1 => "drop x bind x (new true)".into(),
            _ => String::new(),
        };
        let look = if uses_own { "bind seen (typetest Link# own)" } else { "" };
        Level { before, after: format!("{pass_on} {look} {work} return x") }
    }

    /// What the deepest frame does, to its end.
    fn bottom(&mut self) -> String {
        let store = |place: &str| {
            format!(
                "bind is (typetest Link# kept) cond is {{
                   bind k (dup kept) bind at (ref k next) bind b (new true)
                   bind young (new {place} Link# (next b)) bind old (store at young)
                 }} {{ }}"
            )
        };
        let fails = self.features.has(ERRORS);
        let work = match self.dice.below(8) {
            0 | 1 => self.ordinary(),
            2 => store(self.region),
            3 if fails => store(""),
            4 if fails => "bind lost (new Hold# (next kept)) bind kept (dup lost)".into(),
            5 => "drop kept bind kept (new true)".into(),
            _ => String::new(),
        };
        let ending = self.dice.pick(&[Condition::Return, Condition::Raise, Condition::Throw]);
        let has_conditions = self.revision == Revision::March31 || self.may(CONDITIONS);
        format!(
            "{work} {} return kept",
            if has_conditions { ending.keyword(self.revision) } else { "" }
        )
    }

    /// Calls the top of a stack with one more argument, a value of any kind.
    fn enter(&mut self, call: &str) {
        let place = self.dice.pick(&["", self.region, self.region]);
        let anchor = self.link(place, None);
        let kept = self.counted(&anchor);
        if self.dice.one_in(2) {
            self.drop(&anchor);
        }
        let returned = self.bind(format!("call {call} {kept}"));
        let pass_on = self.pass_on(&returned);
        self.body += &format!("{pass_on} ");
    }

    /// Functions that call each other down a list, by name or as its method, or through behaviours.
    pub fn recursion(&mut self, size: usize) {
        let home = self.home();
        let (head, end) = self.list(size, home);
        self.drop(&end);
        let (functions, slot, result) = (self.dice.between(1, 3), self.slot(), self.result_type());
        let (bottom, is_dynamic) = (self.bottom(), self.dice.one_in(3));
        self.methods = "walk = walk#_0";
        for index in 0..functions {
            let Level { before, mut after } = self.level(size > 100);
            let mut call = format!("bind x (call walk#_{} m kept)", (index + 1) % functions);
            if is_dynamic && index + 1 == functions {
                call = format!(
                    "bind more (typetest Link# m) cond more {{ bind x (call .walk m kept) }} {{ {call} }}"
                );
            }
            if size < 100 && self.dice.one_in(4) {
                let work = self.dice.pick(&["bind again (load r)", "bind old (store r t)"]);
                after = after.replace("return x", &format!("{work} return x"));
            }
            let mut step = format!("bind m (load r) {before} {call} {after}");
            if matches!(home, Home::OwnRegions) && self.may(CONCURRENCY) && self.dice.one_in(3) {
                step = format!(
                    "bind m (store r t) bind next (when {result} (capture m) {{
                       bind kept (new true) {call} rethrow x return x
                     }}) return kept"
                );
            }
            // Any level may be the one whose result has the wrong type.
            let may_fail = self.features.has(ERRORS) && self.features.has(TYPE_ERRORS);
            let result = if may_fail && self.dice.one_in(8) { "Hold#" } else { &result };
            self.declarations += &format!(
                "func walk#_{index}(n: {ANY}, kept: {slot}): {result} {{
                   bind t (typetest Link# n)
                   cond t {{ bind r (ref n next) {step} }} {{ {bottom} }}
                 }} "
            );
        }
        self.enter(&format!("walk#_0 {head}"));
    }

    /// A deep stack of distinct functions, which needs no list. One of them may catch.
    pub fn descent(&mut self, size: usize) {
        let (slot, result, bottom) = (self.slot(), self.result_type(), self.bottom());
        let levels = [self.level(size > 100), self.level(false)];
        let (odd, catches) = (self.dice.below(size), self.may(CONDITIONS) && self.dice.one_in(2));
        for index in 0..size {
            let Level { before, after } = &levels[usize::from(index == odd)];
            let catch = if catches && index == odd { "catch" } else { "" };
            self.declarations += &format!(
                "func down#_{index}(kept: {slot}): {result} {{
                   {before} bind x (call down#_{} kept) {catch} {after}
                 }} ",
                index + 1
            );
        }
        self.declarations += &format!("func down#_{size}(kept: {slot}): {result} {{ {bottom} }} ");
        self.enter("down#_0");
    }

    /// A call with many arguments. The last may have the wrong type, or be one too many.
    pub fn parameters(&mut self, size: usize) {
        let (home, anchor) = (self.home(), self.link(self.region, None));
        let (slot, arguments) = (self.slot(), self.values(size, home, &anchor).join(" "));
        let may_fail = self.features.has(ERRORS) && self.features.has(TYPE_ERRORS);
        let params = spaced(size - 1, |at| format!("p{at}: {slot}"));
        let last = match self.dice.below(8) {
            0 | 1 if may_fail => "last: u8".into(),
            2 if may_fail => String::new(),
            _ => format!("last: {slot}"),
        };
        let returned = self.dice.pick(&["p0", if last.is_empty() { "p1" } else { "last" }]);
        self.declarations +=
            &format!("func many#(self: {ANY} {params} {last}): {slot} {{ return {returned} }} ");
        self.methods = "many = many#";
        let (callee, receiver) = (self.dice.pick(&["many#", ".many"]), self.copy(&anchor));
        let result = self.bind(format!("call {callee} {receiver} {arguments}"));
        let pass_on = self.pass_on(&result);
        self.body += &format!("{pass_on} ");
    }

    /// Many supertypes, methods and globals, a wide union, and integers at the ends of their types.
    pub fn types(&mut self, size: usize) {
        self.declarations += &spaced(size, |at| format!("type Super#_{at}: Super#_{}", at + 1));
        let listed = self.dice.pick(&[1, size, size]);
        let supertypes = spaced(listed, |at| format!("Super#_{at}"));
        let methods = spaced(size, |at| format!("m{at} = answer#_{}", at % 3));
        self.declarations +=
            &format!(" type Super#_{size} type Sub#: {supertypes} {{ {methods} }} ");
        for index in 0..3 {
            let (number, kind) = self.number();
            self.declarations += &format!(
                "func answer#_{index}(self: Sub#): {kind} {{ bind n (new {number}) return n }} "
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
            for at in 0..size {
                let (number, _) = self.number();
                self.declarations += &format!("global g#_{at} = {number} ");
            }
            self.bind("global g#_0");
            self.bind(format!("global g#_{}", size - 1));
        }
    }

    /// One call and one `ref` that meet many classes, which keep the field at different offsets.
    pub fn classes(&mut self, size: usize) {
        self.declarations += &format!(
            "func visit#(o: {ANY}): {ANY} {{
               bind c (dup o) bind r (ref c next) bind v (load r) bind x (call .which o) return x
             }} "
        );
        for at in (0..size).chain([0]) {
            let (one, other) = (self.bind("new true"), self.bind("new false"));
            let object =
                self.bind(format!("new {} Kind#_{at} (next {one}) (other {other})", self.region));
            let answer = self.bind(format!("call visit# {object}"));
            self.drop(&answer);
        }
        self.declarations += &spaced(size, |at| {
            let [first, second] = if at % 3 == 0 { ["next", "other"] } else { ["other", "next"] };
            format!(
                "type Kind#_{at}: {ANY} {{ {first}: Bool {second}: Bool which = which#_{at} }}
                 func which#_{at}(self: {ANY}): i64 {{ bind n (new {at}) return n }} "
            )
        });
    }

    /// `cond` nested as deep as it may be, or with a long branch to run or to jump over.
    pub fn branches(&mut self, size: usize) {
        let (truth, home) = (self.dice.one_in(2), self.home());
        let (test, anchor) = (self.bind(format!("new {truth}")), self.link(self.region, None));
        let (depth, length) = self.dice.pick(&[(size.min(NESTING_LIMIT - 4), 1), (1, size)]);
        let is_first = if depth == 1 { self.dice.one_in(2) } else { truth };
        let (open, close) = if is_first { ("{", "} { }") } else { ("{ } {", "}") };
        self.body += &format!("cond {test} {open} ").repeat(depth);
        for _ in 0..length {
            let place = self.place(home, &anchor);
            let object = self.link(&place, None);
            if length > 1 {
                self.drop(&object);
            }
        }
        if self.dice.one_in(2) {
            self.body += &format!("return {test} ");
        }
        self.body += &format!("{close} ").repeat(depth);
        self.drop(&anchor);
    }
}
