"""An interpreter of the language of imp.md, which knows nothing of Twinstep.

Usage: python3 imp.py [--bug] FILE. It prints x, y, *p and *q.
"""

import re
import sys
from collections.abc import Callable

Statement = Callable[[], None]
Expression = Callable[[], int]

with open(sys.argv[-1]) as source:
    tokens: list[str] = [*re.findall(r"\w+|==|\S", source.read()), "}"][::-1]
numbers = {"x": 0, "y": 0}
pointers = {"p": [0], "q": [0]}


def operand() -> Expression:
    token = tokens.pop()
    if token == "(":
        inner = expression()
        tokens.pop()
        return inner
    if token == "*":
        name = tokens.pop()
        return lambda: pointers[name][0]
    if token in pointers:
        return lambda: id(pointers[token])
    return lambda: numbers[token] if token in numbers else int(token)


def operation(sign: str, left: Expression, right: Expression) -> Expression:
    return {
        "+": lambda: left() + right(),
        "-": lambda: max(0, left() - right()),
        "<": lambda: left() < right(),
        "==": lambda: left() == right(),
    }[sign]


def expression() -> Expression:
    left = operand()
    while tokens[-1] in ("+", "-", "<", "=="):
        left = operation(tokens.pop(), left, operand())
    return left


def block() -> Statement:
    statements = []
    while tokens[-1] != "}":
        statements.append(statement())
    tokens.pop()

    def run() -> None:
        for each in statements:
            each()

    return run


def skip(count: int) -> None:
    del tokens[-count:]


def branch(is_loop: bool) -> Statement:
    condition = operand()
    skip(1)
    body = block()
    if not is_loop:
        skip(2)
        otherwise = block()
        return lambda: body() if condition() else otherwise()

    def loop() -> None:
        while condition():
            body()

    return loop


def assignment(first: str) -> Statement:
    name = tokens.pop() if first == "*" else first
    skip(1)
    source = tokens.pop() if tokens[-1] in ("new", *pointers) else None
    value: Expression = int if source in pointers else expression()
    skip(1)

    def run() -> None:
        if source is not None and source in pointers:
            pointers[name] = pointers[source]
        elif first in numbers:
            numbers[name] = value()
        elif first == "*" or "--bug" in sys.argv:
            # The bug: `new` reuses the old cell, though the other pointer may share it.
            pointers[name][0] = value()
        else:
            pointers[name] = [value()]

    return run


def statement() -> Statement:
    first = tokens.pop()
    return branch(first == "while") if first in ("if", "while") else assignment(first)


block()()
print(numbers["x"], numbers["y"], pointers["p"][0], pointers["q"][0])
