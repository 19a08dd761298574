// Replays findings/*.term, and writes what they give into reports/javascript.md.
// Usage: node findings.js TWINSTEP [--check]. With --check, it fails if the report would change.
"use strict";

const { spawnSync } = require("node:child_process");
const fs = require("node:fs");
const os = require("node:os");
const path = require("node:path");

const ENGINES = ["sval", "eval5", "js-interpreter", "js2py", "mujs", "duktape"];
const KINDS = { bug: "Bugs", unsupported: "What engines say that they do not support" };
const REPORT = path.join(__dirname, "../../reports/javascript.md");
const MARKER = "<!-- findings.js writes the rest. -->\n";
const PATIENCE = 15_000;
const STANDARD = "https://262.ecma-international.org/5.1/#sec-";

/**
 * @typedef {object} Finding
 * @property {string} name
 * @property {Record<string, string>} notes Its comments `# key: text`
 * @property {string} body The program, less its two fixed lines
 * @property {string} right
 * @property {Map<string, string>} wrong What each engine that has the bug gives
 */

const [twinstep, flag] = process.argv.slice(2);
if (!twinstep) {
  console.error("usage: node findings.js TWINSTEP [--check]");
  process.exit(2);
}
const scratch = fs.mkdtempSync(path.join(os.tmpdir(), "twinstep-"));
process.on("exit", () => fs.rmSync(scratch, { recursive: true }));

/**
 * @param {string} command
 * @param {string[]} words
 * @param {number} [timeout] In milliseconds
 */
function output(command, words, timeout) {
  const { error, status, stdout, stderr } = spawnSync(command, words, { encoding: "utf8", timeout });
  if (error && "code" in error && error.code === "ETIMEDOUT") return "no end";
  if (status !== 0) throw error ?? new Error(`${command}: ${stderr}`);
  return stdout.replace(/\n$/, "");
}

/**
 * What an engine gives for a file, with no Twinstep in between.
 * @param {string} engine
 * @param {string} file
 */
function directly(engine, file) {
  const [command, script, ...names] =
    engine === "js2py"
      ? [path.join(__dirname, ".venv/bin/python"), "engine.py"]
      : [process.execPath, "engine.js", engine];
  return output(command, [path.join(__dirname, script), ...names, file], PATIENCE);
}

/**
 * @param {string} name
 * @returns {Finding}
 */
function replay(name) {
  const term = path.join(__dirname, "findings", name);
  const comments = fs.readFileSync(term, "utf8").matchAll(/^# (\w+): (.*)$/gm);
  const notes = Object.fromEntries([...comments].map(([, key, text]) => [key, text]));
  const language = ["--lang", `rules:${path.join(__dirname, "core.md")}`];
  const program = output(twinstep, ["print", term, "--format", "concrete", ...language]);
  const right = JSON.parse(output(twinstep, ["run", term, "--json", ...language])).outcome.value;
  const file = path.join(scratch, "program.js");
  fs.writeFileSync(file, program);
  if (directly("v8", file) !== right) throw new Error(`${name}: V8 and the rules differ`);
  const wrong = new Map(notes.engines.split(", ").map((engine) => [engine, directly(engine, file)]));
  for (const [engine, answer] of wrong) {
    if (answer === right) throw new Error(`${name}: ${engine} gets it right`);
  }
  return { name, notes, body: program.split("\n").slice(1, -1).join("\n"), right, wrong };
}

/**
 * An outcome as code, without the variables that are `undefined` at its end.
 * @param {string} outcome
 */
function shown(outcome) {
  const short = outcome.includes("|") ? outcome.replace(/( undefined)*$/, "") : outcome;
  const text = short.replace(/ ?\|$/, "").replaceAll("\n", "\\n");
  return text ? `\`${text.replaceAll("|", "\\|")}\`` : "ends, with nothing to show";
}

/** @param {Finding} finding */
function entry({ name, notes, body, right, wrong }) {
  const rows = [...wrong].map(([engine, answer]) => `| ${engine} | ${shown(answer)} |`);
  const sources = `[§${notes.section}](${STANDARD}${notes.section}), [the case](../examples/javascript/findings/${name})`;
  const table = ["| Engine | Gives |", "|---|---|", `| The rules, and V8 | ${shown(right)} |`, ...rows];
  return `### ${notes.title}\n\n\`\`\`js\n${body}\n\`\`\`\n\n${table.join("\n")}\n\n${notes.why} (${sources})\n`;
}

/** @param {Finding[]} bugs */
function overview(bugs) {
  /** @param {string} first @param {(engine: string) => string} cell */
  const row = (first, cell) => `| ${first} | ${ENGINES.map(cell).join(" | ")} |`;
  /** @param {string} engine */
  const count = (engine) => bugs.filter(({ wrong }) => wrong.has(engine)).length;
  const total = ENGINES.reduce((sum, engine) => sum + count(engine), 0);
  return [
    row("Bug", (engine) => engine),
    `|---|${":-:|".repeat(ENGINES.length)}`,
    ...bugs.map(({ notes, wrong }) => row(notes.title, (engine) => (wrong.has(engine) ? "✗" : ""))),
    row(`**${total} in all, of ${bugs.length} kinds**`, (engine) => `**${count(engine)}**`),
  ].join("\n");
}

const findings = fs.readdirSync(path.join(__dirname, "findings")).sort().map(replay);
/** @param {string} kind */
const ofKind = (kind) => findings.filter(({ notes }) => (notes.kind ?? "bug") === kind);
const sections = Object.entries(KINDS)
  .filter(([kind]) => ofKind(kind).length > 0)
  .map(([kind, heading]) => [`## ${heading}\n`, ...ofKind(kind).map(entry)].join("\n"));
const old = fs.readFileSync(REPORT, "utf8");
const written = [`## Overview\n\n${overview(ofKind("bug"))}\n`, ...sections].join("\n");
const report = `${old.split(MARKER)[0]}${MARKER}\n${written}`;
if (flag !== "--check") {
  fs.writeFileSync(REPORT, report);
} else if (report !== old) {
  console.error("reports/javascript.md is out of date; run examples/javascript/findings.js");
  process.exitCode = 1;
}
console.log(`${findings.length} findings replayed`);
