// Draws one side of one moment.
/* global title, rowText, clipped, Router, ROW, PAD, MAX_ROWS */
/* exported drawState */

/** The most that a small picture is enlarged to fill its pane. */
const MAX_SCALE = 1.7;

let picturesDrawn = 0;

/**
 * @param {Element | null} parent
 * @param {string} tag
 * @param {Record<string, string | number>} attributes
 * @param {string} [text]
 */
function shape(parent, tag, attributes, text) {
  const element = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, String(value));
  if (text !== undefined) element.textContent = text;
  parent?.append(element);
  return element;
}

/**
 * @param {Card | undefined} node
 * @param {string} key
 */
const valueIn = (node, key) => node?.rows.find((row) => row[0] === key)?.[1];

/**
 * Returns the arrows that leave the node.
 * @param {Element} svg
 * @param {Card} node
 * @param {Place} place
 * @param {{other: State, earlier: State | undefined, culprits: string[]}} context
 */
function drawNode(svg, node, place, { other, earlier, culprits }) {
  const twin = other.get(node.name);
  /** @param {Row} row */
  const rowDiffers = ([key, text]) => twin !== undefined && valueIn(twin, key) !== text;
  const differs = !twin || twin.home !== node.home || twin.rows.length !== node.rows.length
    || node.rows.some(rowDiffers) || culprits.includes(node.name);
  const group = shape(svg, "g", { class: `node${node.isBox ? " box" : ""}${differs ? " differs" : ""}`, "data-name": node.name });
  shape(group, "title", {}, [title(node), ...node.rows.map(rowText)].join("\n"));
  shape(group, "rect", { x: place.x, y: place.y, width: place.width, height: place.height, rx: node.isBox ? 8 : 3 });
  const isNew = earlier && !earlier.has(node.name), x = place.x + PAD;
  /** @param {number} row */
  const top = (row) => place.y + PAD + row * ROW;
  shape(group, "text", { x, y: top(0) + 11, class: "name" }, `${differs ? "≠ " : isNew ? "• " : ""}${clipped(title(node))}`);
  // Where rows must be cut, those that differ are kept.
  const isCut = node.rows.length > MAX_ROWS;
  const rows = isCut ? [...node.rows].sort((a, b) => Number(rowDiffers(b)) - Number(rowDiffers(a))).slice(0, MAX_ROWS - 1) : node.rows;
  if (isCut) shape(group, "text", { x, y: top(MAX_ROWS) + 11 }, `  … ${node.rows.length - rows.length} more`);
  return rows.flatMap((row, index) => {
    const y = top(index + 1), isOdd = rowDiffers(row);
    const hasChanged = earlier && !isNew && valueIn(earlier.get(node.name), row[0]) !== row[1];
    const line = shape(group, "g", { class: isOdd ? "row differs" : "row" });
    if (isOdd) shape(line, "rect", { x: x - 3, y, width: place.textWidth - 2 * PAD + 6, height: ROW });
    shape(line, "text", { x, y: y + 11 }, `${isOdd ? "≠" : hasChanged ? "•" : " "} ${clipped(rowText(row))}`);
    return [...new Set(row[2])].map((target) => ({ from: place, y: y + ROW / 2, target, isOdd }));
  });
}

/**
 * @param {Layout} layout
 * @param {State} state
 * @param {{other: State, earlier: State | undefined, culprits: string[]}} context
 */
function drawState(layout, state, context) {
  const svg = shape(null, "svg", { viewBox: `0 0 ${layout.width} ${layout.height}`, role: "img" });
  svg.style.maxWidth = `${layout.width * MAX_SCALE}px`;
  const id = `arrow-${++picturesDrawn}`;
  const marker = shape(svg, "marker", { id, viewBox: "0 0 8 8", refX: 8, refY: 4, markerWidth: 7, markerHeight: 7, markerUnits: "userSpaceOnUse", orient: "auto" });
  shape(marker, "path", { d: "M0 0L8 4L0 8z" });
  /** @param {Card} node */
  const placeOf = (node) => /** @type {Place} */ (layout.places.get(node.place));
  // Boxes first, so that their members lie on top.
  const nodes = [...state.values()].sort((a, b) => Number(b.isBox) - Number(a.isBox));
  const arrows = nodes.flatMap((node) => drawNode(svg, node, placeOf(node), context));
  const router = new Router(layout, nodes.map(placeOf));
  // Those that differ come last, so that the others take the same ways on both sides.
  for (const { from, y, target, isOdd } of arrows.sort((a, b) => Number(a.isOdd) - Number(b.isOdd))) {
    const node = state.get(target);
    if (node) shape(svg, "path", { class: isOdd ? "edge differs" : "edge", d: router.route(from, y, placeOf(node)), "marker-end": `url(#${id})` });
  }
  return svg;
}
