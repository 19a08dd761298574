// Gives each node one place for the whole run, on both sides, so that nothing moves between steps.
// A node that changes box has one place in each.

const CHAR = 6.7, ROW = 14, PAD = 6, GAP = 18, WIDTH = 540, MAX_CHARS = 34, MAX_ROWS = 16;

// One side of one moment: its nodes by name, each knowing the box that it is in.
function unpack(film, packed) {
  const nodes = new Map();
  for (const position of packed.cards) {
    const [name, kind, rows] = film.cards[position];
    nodes.set(name, { name, kind, rows, isBox: film.boxes.includes(kind) });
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

const title = (node) => (node.name === "root" ? "root" : `${node.kind} ${node.name}`);
const rowText = ([key, text]) => `${key} ${text}`;

// Fills rows from left to right, and returns the size that they take.
function shelve(places, width) {
  let x = 0, y = 0, shelf = 0, right = 0;
  for (const place of places) {
    if (x > 0 && x + place.width > width) [x, y, shelf] = [0, y + shelf + GAP, 0];
    [place.x, place.y] = [x, y];
    right = Math.max(right, x + place.width);
    shelf = Math.max(shelf, place.height);
    x += place.width + GAP;
  }
  return [right, y + shelf];
}

function layOut(states) {
  const places = new Map();
  for (const node of states.flatMap((state) => [...state.values()])) {
    const place = places.get(node.place) ?? { name: node.name, kind: node.kind, home: node.home, width: 0, height: 0 };
    const longest = Math.max(title(node).length, ...node.rows.map((row) => rowText(row).length));
    place.width = Math.max(place.width, (Math.min(longest, MAX_CHARS) + 2) * CHAR + 2 * PAD);
    place.height = Math.max(place.height, (Math.min(node.rows.length, MAX_ROWS) + 1) * ROW + 2 * PAD);
    places.set(node.place, place);
  }
  const within = (home) => [...places.values()].filter((place) => place.home === home);
  const kinds = [...places.values()].map((place) => place.kind);
  const outer = within("").sort((a, b) => kinds.indexOf(a.kind) - kinds.indexOf(b.kind));
  for (const box of outer) {
    const members = within(box.name);
    const [width, height] = shelve(members, WIDTH - box.width - PAD);
    for (const member of members) [member.x, member.y] = [member.x + box.width, member.y + PAD];
    box.ownWidth = box.width;
    box.width += members.length ? width + PAD : 0;
    box.height = Math.max(box.height, height + 2 * PAD);
  }
  const [width, height] = shelve(outer, WIDTH);
  for (const box of outer) {
    for (const member of within(box.name)) [member.x, member.y] = [member.x + box.x, member.y + box.y];
  }
  return { places, width: Math.max(width, WIDTH), height };
}
