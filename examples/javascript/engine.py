"""Runs Twinstep's programs on Js2Py: python3 engine.py

With a file, it runs that one program and prints its outcome.
"""

import contextlib
import json
import sys
import traceback
from pathlib import Path
from typing import Any

import js2py  # type: ignore
from js2py.base import PyJsException  # type: ignore


def answer(program: str) -> dict[str, Any]:
    context = js2py.EvalJs()
    try:
        # Js2Py prints notes of its own, and standard output is for replies.
        with contextlib.redirect_stdout(sys.stderr):
            context.execute(program)
        return {"outcome": {"value": str(context.out)}}
    except PyJsException:
        return {"outcome": {"value": "uncaught exception"}}
    except Exception:  # noqa: BLE001 (any other failure is a crash of the engine)
        return {"crash": traceback.format_exc()}


js2py.disable_pyimport()
if len(sys.argv) > 1:
    result = answer(Path(sys.argv[1]).read_text())
    crash = str(result.get("crash", "")).splitlines()
    print(f"crash: {crash[-1]}" if crash else result["outcome"]["value"])
else:
    for line in sys.stdin:
        message = json.loads(line)
        is_hello = message["type"] == "hello"
        reply = {"protocol": 1, "outcomes_only": True} if is_hello else answer(message["program"])
        print(json.dumps(reply), flush=True)
