//! Forms of expression that stand for their operand, `X`, so that any form can stand anywhere.

use super::*;

/// These also name the place that `X` names.
const OF_PLACES: &[(usize, Needs, &str)] = &[
    (2, ALWAYS, "(«true|false|1 < 2» ? X : X)"),
    (2, ALWAYS, "(«let|var|ref|inout» it = 1 in X)"),
    (1, ALWAYS, "(*(&X))"),
];

/// These keep a number or a Boolean.
const OF_SCALARS: &[(usize, Needs, &str)] = &[
    (1, ALWAYS, "(let it = X in copy(it))"),
    (1, ALWAYS, "⟨0, X⟩[1]"),
    (1, ARRAYS, "[2 of X][1]"),
    (1, CLOSURES, "(fun () «&|» { return X; })()"),
    (1, CLOSURES, "(fun (t) «&|» { return t; })(X)"),
    (1, FUTURES, "(wait spawn X)"),
];

/// These may move or lend what `X` holds, or fail.
const RECKLESS: &[(usize, Needs, &str)] = &[
    (1, ALWAYS, "X"),
    (1, ALWAYS, "copy(X)"),
    (2, ALWAYS, "(«let|var|ref|inout» it = X in it)"),
    (2, CLOSURES, "(fun («let|var|ref|inout» t) «&|» { return t; })(X)"),
    (2, FRACTIONS, "«⟨1/2 of X⟩[0]|split(X)[«0|1»]|join(X, X)»"),
];

impl Generator<'_, '_> {
    fn wrap(&mut self, table: &[(usize, Needs, &str)], text: &str) -> String {
        let form = self.weighted(table).unwrap_or("X");
        self.expand(form, 0).replace('X', text)
    }

    /// The place, now and then by a longer way.
    pub(super) fn disguised_place(&mut self, text: String) -> String {
        if self.has(CORNERS) && self.one_in(16) { self.wrap(OF_PLACES, &text) } else { text }
    }

    /// The same for a number or a Boolean that is only read.
    pub(super) fn disguised_scalar(&mut self, text: String) -> String {
        match self.below(40) {
            38 if self.has(CORNERS) => self.wrap(OF_PLACES, &text),
            39 if self.has(CORNERS) => self.wrap(OF_SCALARS, &text),
            _ => text,
        }
    }

    /// `text`, which has the type `?`, inside one or two forms of any kind.
    pub(super) fn in_any_form(&mut self, mut text: String) -> String {
        for _ in 0..=usize::from(self.one_in(4)) {
            let table = [OF_PLACES, OF_SCALARS, RECKLESS][self.below(3)];
            text = self.wrap(table, &text);
        }
        text
    }
}
