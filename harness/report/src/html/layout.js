// Gives each node one place for its whole life, on both sides, so that nothing moves between steps.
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

// Puts each place as high, and then as far left, as it fits. Two places may share room if they are
// never shown in the same moment. Returns the size that they take.
function pack(places, width) {
  const placed = [];
  for (const place of places) {
    const rivals = placed.filter((other) => other.first <= place.last && place.first <= other.last);
    const overlaps = (x, y, other) =>
      x < other.x + other.width + GAP && other.x < x + place.width + GAP &&
      y < other.y + other.height + GAP && other.y < y + place.height + GAP;
    const corners = rivals.flatMap(({ x, y, width, height }) => [[x + width + GAP, y], [x, y + height + GAP], [0, y + height + GAP]]);
    [place.x, place.y] = [[0, 0], ...corners]
      .filter(([x]) => x === 0 || x + place.width <= width)
      .sort(([ax, ay], [bx, by]) => ay - by || ax - bx)
      .find(([x, y]) => !rivals.some((other) => overlaps(x, y, other)));
    placed.push(place);
  }
  const extent = (end) => Math.max(0, ...placed.map(end));
  return [extent((place) => place.x + place.width), extent((place) => place.y + place.height)];
}

// `moments` has the two sides of each moment.
function layOut(moments) {
  const places = new Map();
  // From the end, so that the state that matters most gets the best places.
  for (let at = moments.length - 1; at >= 0; at--) {
    for (const node of moments[at].flatMap((state) => [...state.values()])) {
      const { name, kind, home } = node;
      const place = places.get(node.place) ?? { name, kind, home, width: 0, height: 0, last: at };
      const longest = node.rows.reduce((most, row) => Math.max(most, rowText(row).length), title(node).length);
      place.width = Math.max(place.width, (Math.min(longest, MAX_CHARS) + 2) * CHAR + 2 * PAD);
      place.height = Math.max(place.height, (Math.min(node.rows.length, MAX_ROWS) + 1) * ROW + 2 * PAD);
      place.first = at;
      places.set(node.place, place);
    }
  }
  const within = (home) => [...places.values()].filter((place) => place.home === home);
  const kinds = [...places.values()].map((place) => place.kind);
  const outer = within("").sort((a, b) => b.last - a.last || kinds.indexOf(a.kind) - kinds.indexOf(b.kind));
  for (const box of outer) {
    const members = within(box.name);
    const [width, height] = pack(members, WIDTH - box.width - PAD);
    box.ownWidth = box.width;
    box.width += members.length ? width + PAD : 0;
    box.height = Math.max(box.height, height + 2 * PAD);
  }
  const [width, height] = pack(outer, WIDTH);
  for (const box of outer) {
    for (const member of within(box.name)) {
      [member.x, member.y] = [box.x + box.ownWidth + member.x, box.y + PAD + member.y];
    }
  }
  return { places, width: Math.max(width, WIDTH), height };
}
