#!/usr/bin/env python3
"""Measures the figures of docs/figures.md that name a section of this script.

Usage: scripts/figures.py [SECTION...]. With no argument it runs all, for about two hours.
$TWINSTEP names a binary to measure instead of building one.
"""

from __future__ import annotations

import itertools
import json
import os
import random
import re
import resource
import statistics
import subprocess
import sys
import tempfile
import time
from collections import Counter
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any

ROOT = Path(__file__).resolve().parent.parent
TWINSTEP = os.environ.get("TWINSTEP", str(ROOT / "target/release/twinstep"))
LANGUAGES = ["verona", "verona-0331", "arete", "lambda-ref", "psamathe"]
WITH_UNSEEN_FAULTS = ["verona", "arete", "lambda-ref", "psamathe"]
SEEDS = [1, 2, 3]
RULE_FILE = "examples/rules/lambda-ref.md"
Json = dict[str, Any]


def output(*command: str) -> str:
    return subprocess.run(command, cwd=ROOT, check=True, stdout=subprocess.PIPE, text=True).stdout


def twinstep(words: str, *more: str) -> Json:
    command = [TWINSTEP, "--json", *words.split(), *more]
    done = subprocess.run(command, cwd=ROOT, capture_output=True, text=True, check=False)
    if done.returncode not in (0, 1):
        sys.exit(f"{words}: {done.stderr}")
    result: Json = json.loads(done.stdout)
    return result


def fuzz(words: str) -> Json:
    with tempfile.TemporaryDirectory() as folder:
        return twinstep(f"fuzz {words}", "--out", folder)


def rate(campaign: Json) -> float:
    return float(campaign["steps"] / campaign["cpu_seconds"])


def spread(values: list[float]) -> str:
    return f"median {statistics.median(values):.3g}, most {max(values):.3g}"


def hunts(faults: list[Json]) -> str:
    found = sum(fault["found"] for fault in faults)
    times = [fault["cpu_seconds"] for fault in faults]
    return f"{found} of {len(faults)} found; CPU s {spread(times)}, total {sum(times):.1f}"


def middle(values: list[float], form: str) -> str:
    return f"{statistics.median(values):{form}} ({min(values):{form}} to {max(values):{form}})"


def speed() -> None:
    """Default campaigns on one core, and where their time goes."""
    runs = [[fuzz(f"{name} --seed {seed} --jobs 1") for name in LANGUAGES] for seed in SEEDS]
    for language, own in zip(LANGUAGES, zip(*runs, strict=True), strict=True):
        fired = min(run["rules"]["fired"] for run in own)
        rates = middle([rate(run) for run in own], ",.0f")
        print(f"{language}: {rates} steps per CPU s, {fired} of {own[0]['rules']['total']} rules")
    print(output(TWINSTEP, "bench", "--time", "2"), end="")


def jobs() -> None:
    """Two jobs against one in wall time, and what two separate processes get from the machine."""
    for language, cases in [("verona", 4_000), ("lambda-ref", 60_000)]:
        words, threads, processes = f"{language} --seed 1 --cases {cases} --jobs", [], []
        for _ in range(5):
            one = fuzz(f"{words} 1")["seconds"]
            threads.append(one / fuzz(f"{words} 2")["seconds"])
            with ThreadPoolExecutor(2) as pool:
                pair = pool.map(fuzz, [f"{words} 1"] * 2)
                processes.append(sum(one / run["seconds"] for run in pair))
        print(f"{language}: {middle(threads, '.2f')}; two processes {middle(processes, '.2f')}")


def redex() -> None:
    """Checked steps per CPU second against PLT Redex, in turns."""
    ours, theirs = [], []
    for _ in range(3):
        peer = json.loads(output("racket", "scripts/redex-benchmark.rkt", "6", "3", "1"))
        theirs.append(peer["checked_steps_per_s"])
        ours.append(rate(fuzz("lambda-ref --seed 1 --jobs 1 --time 6")))
    sizes = [p["size"] for p in twinstep("gen lambda-ref --seed 1 --cases 5000")["programs"]]
    print(f"Redex {middle(theirs, ',.0f')} at mean size {peer['checked_mean_size']}")
    print(f"Twinstep {middle(ours, ',.0f')} at mean size {statistics.mean(sizes):.1f}")
    print(middle([a / b for a, b in zip(ours, theirs, strict=True)], ".0f"), "times")


def targets() -> None:
    """Each crate's own benchmark."""
    command = ["cargo", "bench", "--quiet", "--no-fail-fast", "--workspace", "--bench", "targets"]
    # A missed target fails its benchmark, which says so itself.
    subprocess.run(command, cwd=ROOT, check=False)


def scaling() -> None:
    """Time and memory of `run` for ten times the program."""
    shapes: dict[str, Callable[[int], str]] = {
        "vsem": lambda n: (
            "type T\nfunc main(): T {\n"
            + "bind a (new RegionRC T)\ndrop a\n" * n
            + "bind a (new RegionRC T)\nreturn a\n}"
        ),
        "rte": lambda n: "fun main() {\nvar x = 0;\n" + "x = x + 1;\n" * n + "return x;\n}",
        "lam": lambda n: "(\\r:Ref Nat. " + balanced("r := succ (!r)", n) + "; !r) (ref 0)",
        "flow": lambda n: ";\n0 --> var x : nat\n" + "1 --> x\n" * n,
    }
    with tempfile.TemporaryDirectory() as folder:
        for extension, shape in shapes.items():
            costs = []
            for size in (20_000, 200_000):
                file = Path(folder, f"large.{extension}")
                file.write_text(shape(size))
                usage = measured([TWINSTEP, "run", str(file)], {}, 0)
                costs.append((usage.ru_utime + usage.ru_stime, usage.ru_maxrss))
            (time_1, memory_1), (time_10, memory_10) = costs
            ratios = f"{time_10 / time_1:.1f} times the time, {memory_10 / memory_1:.1f} the memory"
            print(f".{extension}: {ratios} ({time_10:.2f} s, {memory_10 // 1024} MB)")


def balanced(statement: str, count: int) -> str:
    """A sequence that stays within the limit on nesting."""
    if count == 1:
        return statement
    return f"({balanced(statement, count // 2)}; {balanced(statement, count - count // 2)})"


def measured(command: list[str], variables: dict[str, str], code: int) -> resource.struct_rusage:
    quiet = subprocess.DEVNULL
    child = subprocess.Popen(command, env=os.environ | variables, stdout=quiet, stderr=quiet)
    _, status, usage = os.wait4(child.pid, 0)
    if os.waitstatus_to_exitcode(status) != code:
        raise ChildProcessError(command, usage)
    return usage


def hunted(words: str) -> list[Json]:
    return [f for seed in SEEDS for f in twinstep(f"faults {words} --seed {seed}")["faults"]]


def faults() -> None:
    """The faults that were planted with the generators in view, on three seeds."""
    for language in LANGUAGES:
        runs = hunted(f"{language} --batch 0")
        found = [fault for fault in runs if fault["found"]]
        sizes, shrinks = [f["size"] for f in found], [f["shrink_seconds"] for f in found]
        print(f"{language}: {hunts(runs)}; size {spread(sizes)}; shrink s {spread(shrinks)}")
        odd = [f for f in runs if not f["found"] or f["size"] > 30]
        print("".join(f"  {f['name']}: size {f['size']}\n" for f in odd), end="")


def unseen() -> None:
    """The faults that were written without a look at the generators, with feedback and blind."""
    for batch, language in itertools.product((1, 2), WITH_UNSEEN_FAULTS):
        for option in ("", "--blind"):
            runs = hunted(f"{language} --batch {batch} {option}")
            sizes = [fault["size"] for fault in runs if fault["found"]] or [0]
            missed = Counter(fault["name"] for fault in runs if not fault["found"])
            print(f"batch {batch}, {language} {option}: {hunts(runs)}; size {spread(sizes)}")
            print(f"  missed: {dict(missed)}", flush=True)


def pairs() -> None:
    """A deep fault behind a known shallow one, for 50 random pairs."""
    listed = {name: twinstep(f"list {name}")["faults"] for name in WITH_UNSEEN_FAULTS}
    deep = [(name, fault) for name, own in listed.items() for fault in own if fault["deep"]]
    dice, chosen = random.Random(1), []
    for language, fault in dice.sample(deep, 50):
        shallow = dice.choice([other for other in listed[language] if not other["deep"]])
        chosen.append((language, shallow["name"], fault["name"]))
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        runs = list(pool.map(lambda pair: hunt_behind(*pair), chosen))
    print(hunts(runs))
    print("missed:", [pair for pair, run in zip(chosen, runs, strict=True) if not run["found"]])


def hunt_behind(language: str, shallow: str, deep: str) -> Json:
    first = fuzz(f"{language} --seed 2 --cases 300 --jobs 1 --right fast+{shallow}")["findings"]
    with tempfile.NamedTemporaryFile("w") as known:
        known.writelines(f"{v['signature']}\n" for f in first for v in [f, *f["variants"]])
        known.flush()
        words = f"faults {language} --seed 1 --only {deep} --beside {shallow} --known"
        result: Json = twinstep(words, known.name)["faults"][0]
        return result


def outcomes() -> None:
    """Verona's faults, comparing final outcomes alone."""
    print(hunts(twinstep("faults verona --batch 0 --seed 1 --outcomes-only")["faults"]))


def feedback() -> None:
    """Feedback against blind generation and cargo-fuzz, on Verona."""
    for name, option in [("feedback", ""), ("blind", "--blind")]:
        runs = twinstep(f"faults verona --batch 0 --seed 1 {option}")["faults"]
        shapes = fuzz(f"verona --seed 1 --jobs 1 {option}")["shapes"]
        print(f"{name}: {hunts(runs)}; {shapes} pairs in 10 s")
    output("cargo", "fuzz", "build", "-s", "none", "verona")
    target = str(next(ROOT.glob("fuzz/target/*/release/verona")))

    def hunt(fault: Json) -> Json:
        with tempfile.TemporaryDirectory() as folder:
            command = [target, "-seed=1", "-max_total_time=10", f"-artifact_prefix={folder}/"]
            variables = {"TWINSTEP_RIGHT": f"fast+{fault['name']}", "TWINSTEP_OUT": folder}
            try:
                usage = measured(command, variables | {"RUST_BACKTRACE": "0"}, 0)
            except ChildProcessError as crash:
                usage = crash.args[1]
            found = Path(folder, "findings").exists()
        return {"found": found, "cpu_seconds": usage.ru_utime + usage.ru_stime}

    with ThreadPoolExecutor(os.cpu_count()) as pool:
        print(f"cargo-fuzz, shrinking included: {hunts(list(pool.map(hunt, runs)))}")


def grouping() -> None:
    """Findings in a 10-second campaign, for each of Verona's faults."""
    names = [f["name"] for f in twinstep("list verona")["faults"] if not f["unseen_batch"]]

    def count(name: str) -> int:
        return len(fuzz(f"verona --seed 1 --jobs 1 --right fast+{name}")["findings"])

    with ThreadPoolExecutor(os.cpu_count()) as pool:
        counts = dict(zip(names, pool.map(count, names), strict=True))
    many = {name: count for name, count in counts.items() if count > 3}
    print(f"{len(counts)} faults: {spread([*counts.values()])}; over 3: {many}")


def errata() -> None:
    """Witnesses, and hunts from nothing."""
    for language in LANGUAGES:
        listed = twinstep(f"audit {language} --hunt")["errata"]
        missed = [erratum["name"] for erratum in listed if not erratum["rediscovered"]]
        reproduced = sum(erratum["reproduced"] for erratum in listed)
        print(f"{language}: {reproduced} of {len(listed)} reproduce; not rediscovered: {missed}")


def campaigns() -> None:
    """Long campaigns on one core, with their memory."""
    for words in [
        "verona --cases 200000",
        "verona --cases 200000 --with always-concurrent",
        "verona-0331 --cases 200000",
        "arete --cases 200000",
        "psamathe --cases 200000",
        "lambda-ref --cases 1000000",
        f"lambda-ref --cases 10000 --left rules:{RULE_FILE}",
    ]:
        long_campaign(words)


def long_campaign(words: str) -> None:
    with tempfile.TemporaryDirectory() as folder:
        command = [TWINSTEP, "fuzz", *words.split(), "--seed=1", "--jobs=1", "--out", folder]
        quiet, megabytes = subprocess.DEVNULL, []
        child = subprocess.Popen(command, cwd=ROOT, stdout=quiet, stderr=quiet)
        while child.poll() is None:
            time.sleep(1)
            tree = ["ps", "-o", "rss=", "--pid", str(child.pid), "--ppid", str(child.pid)]
            listed = subprocess.run(tree, capture_output=True, text=True, check=False).stdout
            megabytes.append(sum(int(size) for size in re.findall(r"\d+", listed)) // 1024)
        run = twinstep("report", folder)
    share = {key: f"{100 * count / run['programs']:.2f}%" for key, count in run["outcomes"].items()}
    print(
        f"{words}: {len(run['findings'])} findings, {run['inconclusive']} inconclusive, "
        f"{share.get('value')} values, median {run['median_steps']} steps, {run['rules']}, "
        f"{run['cpu_seconds']:.0f} CPU s, {max(megabytes[: len(megabytes) // 2 + 1])} MB "
        f"in the first half and {max(megabytes)} MB at most",
        flush=True,
    )


def main() -> None:
    timed = [speed, jobs, redex, targets, scaling]
    searches = [faults, unseen, pairs, outcomes, feedback, grouping, errata, campaigns]
    sections = {section.__name__: section for section in timed + searches}
    if unknown := set(sys.argv[1:]) - set(sections):
        sys.exit(f"unknown section {unknown.pop()}; choose from {', '.join(sections)}")
    if "TWINSTEP" not in os.environ:
        output("cargo", "build", "--quiet", "--release")
    for name in sys.argv[1:] or sections:
        print(f"\n## {name}: {sections[name].__doc__}", flush=True)
        sections[name]()


if __name__ == "__main__":
    main()
