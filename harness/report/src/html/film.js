// Reads the states that `film.rs` has packed.
/* exported unpack, title, rowText */

/**
 * @typedef {[key: string, text: string, targets: string[]]} Row
 * @typedef {{cards: number[], total: number}} Packed
 * @typedef {{step: number, move: string, rules: string[], line: number, output: string | null,
 *   left: Packed, right: Packed | null}} Moment
 * @typedef {{boxes: string[], diverges: boolean, culprits: string[], leftOnly: boolean,
 *   cards: [name: string, kind: string, rows: Row[]][], moments: Moment[]}} Film
 * @typedef {{name: string, kind: string, rows: Row[], isBox: boolean, home: string, place: string}} Card
 * @typedef {Map<string, Card>} State
 */

/**
 * One side of one moment: its nodes by name, each knowing the box that it is in.
 * @param {Film} film
 * @param {Packed} packed
 * @returns {State}
 */
function unpack(film, packed) {
  /** @type {State} */
  const nodes = new Map();
  for (const position of packed.cards) {
    const [name, kind, rows] = film.cards[position];
    nodes.set(name, { name, kind, rows, isBox: film.boxes.includes(kind), home: "", place: "" });
  }
  for (const node of nodes.values()) {
    const location = node.rows.find(([key]) => key === "location");
    const home = location && nodes.get(location[2][0]);
    node.home = home && home.isBox && !node.isBox ? home.name : "";
    node.place = JSON.stringify([node.home, node.name]);
    node.rows = node.rows.filter((row) => !(node.home && row === location));
  }
  return nodes;
}

/** @param {Card} node */
const title = (node) => (node.name === "root" ? "root" : `${node.kind} ${node.name}`);

/** @param {Row} row */
const rowText = ([key, text]) => `${key} ${text}`;
