// Gives each node one place for its whole life, on both sides, so that nothing moves between steps.
// A node that changes box has one place in each. All of it lies on the grid that arrows follow.
/* global title, rowText */
/* exported layOut, clipped, CELL, ROW, PAD, MAX_ROWS */

/**
 * @typedef {{x: number, y: number, width: number, height: number}} Rectangle
 * @typedef {Rectangle & {name: string, home: string, targets: Set<string>, first: number, last: number,
 *   textWidth: number, textHeight: number}} Place A box's text takes only a corner of it.
 * @typedef {{places: Map<string, Place>, width: number, height: number}} Layout
 */

const CELL = 7, ROW = 2 * CELL, PAD = CELL, GAP = 4 * CELL, MARGIN = 3 * CELL;
const MAX_CHARS = 34, MAX_ROWS = 16;

/** @param {string} text */
const clipped = (text) => (text.length > MAX_CHARS ? `${text.slice(0, MAX_CHARS - 1)}…` : text);

const ruler = /** @type {CanvasRenderingContext2D} */ (document.createElement("canvas").getContext("2d"));
ruler.font = `bold 11px ${getComputedStyle(document.documentElement).getPropertyValue("--mono")}`;

/** @param {string} text */
const widthOf = (text) => Math.ceil(ruler.measureText(`≠ ${clipped(text)}`).width / CELL) * CELL + 2 * PAD;

/**
 * Puts each place high up, and near those that it is linked with. Two places may share room if they
 * are never shown in the same moment. Returns the size that they take.
 * @param {Place[]} places
 * @param {number} room
 */
function pack(places, room) {
  /** @type {Place[]} */
  const placed = [];
  for (const place of places) {
    const rivals = placed.filter((other) => other.first <= place.last && place.first <= other.last);
    /** @param {number[]} corner */
    const isFree = ([x, y]) => rivals.every((other) =>
      x >= other.x + other.width + GAP || other.x >= x + place.width + GAP ||
      y >= other.y + other.height + GAP || other.y >= y + place.height + GAP);
    const corners = rivals.flatMap(({ x, y, width, height }) => [[x + width + GAP, y], [x, y + height + GAP], [0, y + height + GAP]]);
    const linked = rivals.filter((other) => other.targets.has(place.name) || place.targets.has(other.name));
    /** @param {number[]} corner */
    const cost = ([x, y]) => y + x / 100 + linked.reduce((sum, other) => sum + Math.hypot(other.x - x, other.y - y), 0) / Math.sqrt(linked.length || 1);
    [place.x, place.y] = [[0, 0], ...corners]
      .filter(([x]) => x === 0 || x + place.width <= room)
      .sort((a, b) => cost(a) - cost(b))
      .find(isFree) ?? [0, 0];
    placed.push(place);
  }
  return [Math.max(0, ...placed.map((place) => place.x + place.width)), Math.max(0, ...placed.map((place) => place.y + place.height))];
}

/**
 * @param {State[][]} moments The two sides of each moment.
 * @returns {Map<string, Place>}
 */
function measure(moments) {
  const places = new Map();
  // From the end, so that the state that matters most gets the best places.
  for (let at = moments.length - 1; at >= 0; at--) {
    for (const node of moments[at].flatMap((state) => [...state.values()])) {
      const place = places.get(node.place) ?? { name: node.name, home: node.home, targets: new Set(), x: 0, y: 0, width: 0, height: 0, last: at };
      const texts = [title(node), ...node.rows.map(rowText), node.rows.length > MAX_ROWS ? "… 000000 more" : ""];
      place.textWidth = place.width = texts.reduce((most, text) => Math.max(most, widthOf(text)), place.width);
      place.textHeight = place.height = Math.max(place.height, (Math.min(node.rows.length, MAX_ROWS) + 1) * ROW + 2 * PAD);
      for (const target of node.rows.flatMap((row) => row[2])) place.targets.add(target);
      place.first = at;
      places.set(node.place, place);
    }
  }
  return places;
}

/**
 * @param {State[][]} moments
 * @param {number} room The width that the picture should not pass.
 * @returns {Layout}
 */
function layOut(moments, room) {
  const places = measure(moments);
  /** @param {string} home */
  const within = (home) => [...places.values()].filter((place) => place.home === home);
  const outer = within("").sort((a, b) => b.last - a.last);
  for (const box of outer.filter((place) => within(place.name).length > 0)) {
    const members = within(box.name), inner = room - 4 * MARGIN;
    const fitsBeside = members.every((member) => box.textWidth + member.width <= inner);
    const [left, top] = fitsBeside ? [box.textWidth + MARGIN, MARGIN] : [MARGIN, box.textHeight + MARGIN];
    const [width, height] = pack(members, inner + MARGIN - left);
    for (const member of members) [member.x, member.y] = [member.x + left, member.y + top];
    box.width = Math.max(box.width, left + width + MARGIN);
    box.height = Math.max(box.height, top + height + MARGIN);
  }
  const [width, height] = pack(outer, room - 2 * MARGIN);
  for (const box of outer) {
    [box.x, box.y] = [box.x + MARGIN, box.y + MARGIN];
    for (const member of within(box.name)) [member.x, member.y] = [box.x + member.x, box.y + member.y];
  }
  return { places, width: width + 2 * MARGIN, height: height + 2 * MARGIN };
}
