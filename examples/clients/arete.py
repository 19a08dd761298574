"""Runs Jeremy Siek's interpreter of Arete, unmodified, as an `exec:` side that gives outcomes only.

Usage: arete.py CHECKOUT, where CHECKOUT holds the repository jsiek/arete.
"""

import contextlib
import importlib
import json
import os
import random
import sys
import traceback
from collections.abc import Callable
from typing import Any, TypeAlias

Json = dict[str, Any]
# The interpreter has no type annotations.
Foreign: TypeAlias = Any


def load(checkout: str) -> Foreign:
    """The interpreter's main module. It reads its grammar from the working folder."""
    os.chdir(checkout)
    sys.path.insert(0, os.getcwd())
    return importlib.import_module("machine")


def shown(value: Foreign) -> str:
    """A result as Twinstep prints it."""
    kind = type(value).__name__
    if kind == "TupleValue":
        return "⟨" + ", ".join(map(shown, value.elts)) + "⟩"
    if kind in ("Pointer", "PointerOffset"):
        return "null" if value.get_address() is None else "pointer"
    if kind in ("Number", "Boolean"):
        return str(value.value).lower()
    return kind.lower()


def run(arete: Foreign, program: str) -> Foreign:
    """The steps of the interpreter's own command line."""
    # Its scheduler is random, and a finding should repeat.
    random.seed(0)
    definitions = arete.const_eval_decls(arete.desugar_decls(arete.parse(program, False), {}), {})
    arete.type_check_decls(definitions, {})
    # Its methods expect the machine in this global.
    arete.machine = arete.Machine(arete.Memory(), [], None, None, None)
    return arete.machine.run(definitions, False)


def answer(work: Callable[[], Foreign]) -> Json:
    try:
        with contextlib.redirect_stdout(sys.stderr):
            return {"outcome": {"value": shown(work())}}
    except Exception as failure:  # noqa: BLE001
        # Its command line calls any exception a failure. It means to raise only plain ones.
        is_meant = type(failure) is Exception
        print(failure if is_meant else traceback.format_exc(), file=sys.stderr, flush=True)
        return {"outcome": {"error": "error"}}


def main() -> None:
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    arete = load(sys.argv[1])
    for line in sys.stdin.buffer:
        request = json.loads(line)
        if request["type"] == "hello":
            reply: Json = {"protocol": 1, "outcomes_only": True, "hidden": ["error", "line"]}
        else:
            reply = answer(lambda: run(arete, request["program"]))  # noqa: B023
        print(json.dumps(reply), flush=True)


if __name__ == "__main__":
    main()
