// Runs Twinstep's programs on one engine: node engine.js NAME
// With a file as well, it runs that one program and prints its outcome.
"use strict";

const { spawnSync } = require("node:child_process");
const fs = require("node:fs");
const os = require("node:os");
const path = require("node:path");
const readline = require("node:readline");
const vm = require("node:vm");

const UNCAUGHT = "uncaught exception";

/** The engine's own failure, as opposed to an exception of the program. */
class Crash extends Error {}

/**
 * An engine with no way to clear its globals gets a process for each program.
 * @param {string} command
 * @returns {(program: string) => unknown}
 */
function shell(command) {
  const folder = fs.mkdtempSync(path.join(os.tmpdir(), "twinstep-"));
  process.on("exit", () => fs.rmSync(folder, { recursive: true }));
  const file = path.join(folder, "program.js");
  const probe = spawnSync(command, ["/dev/null"]);
  if (probe.error) throw probe.error;
  return (program) => {
    fs.writeFileSync(file, `${program}\nprint(out);`);
    const { signal, status, stdout, stderr } = spawnSync(command, [file], { encoding: "utf8" });
    if (signal) throw new Crash(`${signal}\n${stderr}`);
    return status === 0 ? stdout.slice(0, -1) : UNCAUGHT;
  };
}

/**
 * Each loads an engine, and gives a function from a program to the value of its last statement.
 * @type {Record<string, () => (program: string) => unknown>}
 */
const ENGINES = {
  v8: () => (program) => vm.runInContext(program, vm.createContext(vm.constants.DONT_CONTEXTIFY)),
  sval() {
    // Its types describe an ES module, and this is the other build.
    const Sval = /** @type {typeof import("sval").default} */ (/** @type {unknown} */ (require("sval")));
    return (program) => {
      const interpreter = new Sval({ ecmaVer: 5, sourceType: "script", sandBox: true });
      interpreter.run(`${program}\nexports.out = out;`);
      return interpreter.exports.out;
    };
  },
  eval5() {
    const { Interpreter } = require("eval5");
    return (program) => {
      const global = {};
      return new Interpreter(global, { globalContextInFunction: global }).evaluate(program);
    };
  },
  "js-interpreter"() {
    // @ts-expect-error: it comes with no types.
    const Interpreter = require("js-interpreter");
    return (program) => {
      const interpreter = new Interpreter(program);
      interpreter.run();
      return interpreter.value;
    };
  },
  mujs: () => shell("mujs"),
  duktape: () => shell("duk"),
};

const [name = "", file] = process.argv.slice(2);
if (!Object.hasOwn(ENGINES, name)) {
  console.error(`usage: node engine.js ${Object.keys(ENGINES).join("|")} [FILE]`);
  process.exit(2);
}
const run = ENGINES[name]();

/**
 * @param {string} program
 * @returns {{ outcome: { value: string } } | { crash: string }}
 */
function answer(program) {
  try {
    return { outcome: { value: String(run(program)) } };
  } catch (thrown) {
    return thrown instanceof Crash ? { crash: thrown.message } : { outcome: { value: UNCAUGHT } };
  }
}

if (file) {
  const reply = answer(fs.readFileSync(file, "utf8"));
  console.log("crash" in reply ? `crash: ${reply.crash}` : reply.outcome.value);
} else {
  readline.createInterface({ input: process.stdin }).on("line", (line) => {
    const { type, program } = JSON.parse(line);
    const reply = type === "hello" ? { protocol: 1, outcomes_only: true } : answer(program);
    console.log(JSON.stringify(reply));
  });
}
