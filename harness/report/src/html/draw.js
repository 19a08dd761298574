// Draws one side of one moment.

function shape(parent, tag, attributes, text) {
  const element = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
  if (text !== undefined) element.textContent = text;
  parent?.append(element);
  return element;
}

const valueIn = (node, key) => node?.rows.find((row) => row[0] === key)?.[1];
const clipped = (text) => (text.length > MAX_CHARS ? `${text.slice(0, MAX_CHARS - 1)}…` : text);

// From the nearer end of a row to the nearer side of the target's title.
function edgePath(from, y, to) {
  const fromWidth = from.ownWidth ?? from.width;
  const goesRight = to.x + to.width / 2 >= from.x + fromWidth / 2;
  const startX = goesRight ? from.x + fromWidth : from.x;
  const entersLeft = goesRight ? to.x >= startX : to.x + to.width > startX;
  const endX = entersLeft ? to.x : to.x + to.width;
  const endY = to.y + PAD + ROW / 2;
  const bend = Math.min(50, 14 + Math.abs(endX - startX) / 4);
  return `M${startX} ${y}C${startX + (goesRight ? bend : -bend)} ${y} ${endX + (entersLeft ? -bend : bend)} ${endY} ${endX} ${endY}`;
}

function drawState(layout, state, other, earlier, culprits) {
  const svg = shape(null, "svg", { viewBox: `-16 -4 ${layout.width + 32} ${layout.height + 8}`, role: "img" });
  svg.style.maxWidth = `${(layout.width + 32) * 1.25}px`;
  const id = `arrow-${drawState.count = (drawState.count ?? 0) + 1}`;
  const marker = shape(svg, "marker", { id, viewBox: "0 0 8 8", refX: 8, refY: 4, markerWidth: 7, markerHeight: 7, markerUnits: "userSpaceOnUse", orient: "auto" });
  shape(marker, "path", { d: "M0 0L8 4L0 8z" });
  const edges = [];
  // Boxes first, so that their members lie on top.
  for (const node of [...state.values()].sort((a, b) => b.isBox - a.isBox)) {
    const place = layout.places.get(node.place);
    const twin = other.get(node.name);
    const rowDiffers = ([key, text]) => twin !== undefined && valueIn(twin, key) !== text;
    const differs = !twin || twin.home !== node.home || twin.rows.length !== node.rows.length
      || node.rows.some(rowDiffers) || culprits.includes(node.name);
    const group = shape(svg, "g", { class: `node${node.isBox ? " box" : ""}${differs ? " differs" : ""}`, "data-name": node.name });
    shape(group, "title", {}, [title(node), ...node.rows.map(rowText)].join("\n"));
    shape(group, "rect", { x: place.x, y: place.y, width: place.width, height: place.height, rx: node.isBox ? 8 : 3 });
    const isNew = earlier && !earlier.has(node.name);
    const x = place.x + PAD, baseline = (row) => place.y + PAD + row * ROW + 11;
    shape(group, "text", { x, y: baseline(0), class: "name" }, `${differs ? "≠ " : isNew ? "• " : ""}${clipped(title(node))}`);
    // Where rows must be cut, those that differ are kept.
    const isCut = node.rows.length > MAX_ROWS;
    const rows = isCut ? [...node.rows].sort((a, b) => rowDiffers(b) - rowDiffers(a)).slice(0, MAX_ROWS - 1) : node.rows;
    if (isCut) shape(group, "text", { x, y: baseline(MAX_ROWS) }, `  … ${node.rows.length - rows.length} more`);
    rows.forEach((row, index) => {
      const y = baseline(index + 1), isOdd = rowDiffers(row);
      const hasChanged = earlier && !isNew && valueIn(earlier.get(node.name), row[0]) !== row[1];
      const line = shape(group, "g", { class: isOdd ? "row differs" : "row" });
      if (isOdd) shape(line, "rect", { x: x - 3, y: y - 11, width: (place.ownWidth ?? place.width) - 2 * PAD + 6, height: ROW });
      shape(line, "text", { x, y }, `${isOdd ? "≠" : hasChanged ? "•" : " "} ${clipped(rowText(row))}`);
      for (const target of row[2].map((name) => state.get(name)).filter(Boolean)) {
        edges.push({ class: isOdd ? "edge differs" : "edge", d: edgePath(place, y - 4, layout.places.get(target.place)), "marker-end": `url(#${id})` });
      }
    });
  }
  for (const edge of edges) shape(svg, "path", edge);
  return svg;
}
