"""An interpreter for lambda-ref, as a `cmd:` side and as an `exec:` client.

python3 lambda_ref.py FILE      prints the program's value
python3 lambda_ref.py --serve   speaks the protocol of docs/protocol.md
--bug                           plants a mistake: substitution ignores shadowing
"""

from __future__ import annotations

import argparse
import json
import re
import sys
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

Json = dict[str, Any]


@dataclass(frozen=True)
class Term:
    """`kind` is a node kind of the snapshot, or one of VALUES, or `var`."""

    kind: str
    of: tuple[Term, ...] = ()
    name: str = ""
    number: int = 0
    annotation: tuple[str, ...] = ()


VALUES = {"abs", "unit", "true", "false", "nat", "loc"}
PREFIXES = {"ref": "ref", "!": "deref", "succ": "succ", "pred": "pred", "iszero": "iszero"}
SPELLINGS = {"\\": "λ", "lambda": "λ", "->": "→", "≔": ":="}
CLOSERS = {"", ")", ";", ":=", "then", "else"}


def make(kind: str, *parts: Term) -> Term:
    """Builds a term. `succ` of a numeral is the next numeral, and takes no step."""
    if kind == "succ" and parts[0].kind == "nat":
        return Term("nat", number=parts[0].number + 1)
    return Term(kind, parts)


class Parser:
    def __init__(self, text: str) -> None:
        words = re.findall(r"[A-Za-z0-9_']+|:=|->|\S", re.sub(r"#.*", "", text))
        self.words = [""] + [SPELLINGS.get(word, word) for word in reversed(words)]

    def accept(self, word: str) -> bool:
        return self.words[-1] == word and self.words.pop() == word

    def expect(self, word: str) -> None:
        if not self.accept(word):
            raise SyntaxError(f"expected `{word}`, found `{self.words[-1]}`")

    def until(self, closer: str) -> Term:
        term = self.sequence()
        self.expect(closer)
        return term

    def sequence(self) -> Term:
        first = self.term()
        return make("seq", first, self.sequence()) if self.accept(";") else first

    def term(self) -> Term:
        if self.accept("λ"):
            name = self.words.pop()
            self.expect(":")
            annotation = self.annotation()
            self.expect(".")
            return Term("abs", (self.sequence(),), name, annotation=annotation)
        if self.accept("if"):
            return make("if", self.until("then"), self.until("else"), self.term())
        term = self.operand()
        while self.words[-1] not in CLOSERS:
            term = make("app", term, self.operand())
        return make("assign", term, self.term()) if self.accept(":=") else term

    def operand(self) -> Term:
        if self.words[-1] in ("λ", "if"):
            return self.term()
        word = self.words.pop()
        if word in PREFIXES:
            return make(PREFIXES[word], self.operand())
        if word == "(":
            return self.until(")")
        if word.isdigit():
            return Term("nat", number=int(word))
        return Term(word) if word in ("unit", "true", "false") else Term("var", name=word)

    def annotation(self) -> tuple[str, ...]:
        left = self.simple_type()
        return ("Fun", *left, *self.annotation()) if self.accept("→") else left

    def simple_type(self) -> tuple[str, ...]:
        if self.accept("("):
            inner = self.annotation()
            self.expect(")")
            return inner
        return ("Ref", *self.simple_type()) if self.accept("Ref") else (self.words.pop(),)


class Machine:
    def __init__(self, text: str, has_bug: bool) -> None:
        self.term = Parser(text).until("")
        self.store: list[Term] = []
        self.has_bug = has_bug

    def substitute(self, term: Term, name: str, value: Term) -> Term:
        """Only closed values are substituted, so nothing is captured."""
        if term.kind == "var" and term.name == name:
            return value
        is_shadowed = term.kind == "abs" and term.name == name and not self.has_bug
        if is_shadowed or not term.of:
            return term
        parts = tuple(self.substitute(part, name, value) for part in term.of)
        return replace(term, of=parts) if term.kind == "abs" else make(term.kind, *parts)

    def reduce(self, term: Term, store: list[Term]) -> tuple[str, Term] | None:
        """One step: the axiom's name and the new term. It updates `store`."""
        if term.kind in VALUES:
            return None
        evaluated = term.of[:1] if term.kind in ("if", "seq") else term.of
        for at, part in enumerate(evaluated):
            if part.kind not in VALUES:
                inner = self.reduce(part, store)
                if inner is None:
                    return None
                return inner[0], make(term.kind, *term.of[:at], inner[1], *term.of[at + 1 :])
        match term.kind, term.of:
            case "app", (Term("abs", (body,), name), argument):
                return "E-AppAbs", self.substitute(body, name, argument)
            case "seq", (Term("unit"), rest):
                return "E-SeqNext", rest
            case "ref", (value,):
                store.append(value)
                return "E-RefV", Term("loc", number=len(store) - 1)
            case "deref", (Term("loc", number=cell),):
                return "E-DerefLoc", store[cell]
            case "assign", (Term("loc", number=cell), value):
                store[cell] = value
                return "E-Assign", Term("unit")
            case "if", (Term("true"), chosen, _):
                return "E-IfTrue", chosen
            case "if", (Term("false"), _, chosen):
                return "E-IfFalse", chosen
            case "pred", (Term("nat", number=n),):
                return "E-PredSucc" if n else "E-PredZero", Term("nat", number=max(n - 1, 0))
            case "iszero", (Term("nat", number=n),):
                return ("E-IszeroSucc", Term("false")) if n else ("E-IszeroZero", Term("true"))
        return None

    def step(self) -> str | None:
        """Takes a step and names its rule, unless the run has ended."""
        stepped = self.reduce(self.term, self.store)
        if stepped is None:
            return None
        rule, self.term = stepped
        return rule

    def outcome(self) -> Json:
        if self.term.kind not in VALUES:
            return {"error": "stuck"}
        texts = {"abs": "<fun>", "loc": "<loc>", "nat": str(self.term.number)}
        return {"value": texts.get(self.term.kind, self.term.kind)}

    def reply(self) -> Json:
        """The state in the layout of docs/languages/lambda-ref.md, and the outcome if the run has ended."""
        nodes: list[Json] = []

        def describe(term: Term, scope: tuple[str, ...]) -> object:
            match term.kind:
                case "unit":
                    return "unit"
                case "true" | "false":
                    return term.kind == "true"
                case "nat":
                    return term.number
                case "var":
                    return f"v{scope.index(term.name)}"
                case "loc":
                    return {"ref": f"cell {term.number}"}
            inner = (term.name, *scope) if term.kind == "abs" else scope
            attrs = {"of": [describe(part, inner) for part in term.of], "type": term.annotation}
            nodes.append({"id": len(nodes), "kind": term.kind, "attrs": attrs})
            return {"ref": len(nodes) - 1}

        for age, value in enumerate(self.store):
            content = {"value": describe(value, ())}
            nodes.append({"id": f"cell {age}", "kind": "cell", "age": age, "attrs": content})
        root = {"attrs": {"term": describe(self.term, ())}}
        reply: Json = {"state": {"root": root, "nodes": nodes}}
        if self.reduce(self.term, list(self.store)) is None:
            reply["outcome"] = self.outcome()
        return reply


def serve(has_bug: bool) -> None:
    machine = Machine("unit", has_bug)
    for line in sys.stdin.buffer:
        request = json.loads(line)
        answer: Json
        if request["type"] == "hello":
            answer = {"protocol": 1, "hidden": ["line"]}
        elif request["type"] == "start":
            machine = Machine(request["program"], has_bug)
            answer = machine.reply()
        else:
            answer = {"rule": machine.step(), **machine.reply()}
        print(json.dumps(answer), flush=True)


def run(file: Path, has_bug: bool) -> None:
    machine = Machine(file.read_text(encoding="utf-8"), has_bug)
    while machine.step():
        pass
    outcome = machine.outcome()
    if "error" in outcome:
        sys.exit(outcome["error"])
    print(outcome["value"])


def main() -> None:
    parser = argparse.ArgumentParser(description="An interpreter for lambda-ref.")
    mode = parser.add_mutually_exclusive_group(required=True)
    mode.add_argument("file", nargs="?", type=Path, help="the program to run")
    mode.add_argument("--serve", action="store_true", help="speak Twinstep's protocol")
    parser.add_argument("--bug", action="store_true", help="ignore shadowing in substitution")
    arguments = parser.parse_args()
    # Terms may nest 1,000 deep, and each level takes a few Python frames.
    sys.setrecursionlimit(10_000)
    if arguments.serve:
        serve(arguments.bug)
    else:
        run(arguments.file, arguments.bug)


if __name__ == "__main__":
    main()
