// Finds each arrow a way round all text: the cheapest path on the layout's grid.
/* global CELL, ROW, PAD */
/* exported Router */

/** Right, down, left and up. */
const HEADINGS = [[1, 0], [0, 1], [-1, 0], [0, -1]];

// Beside a step's cost of 1. Running along another arrow hides where each one goes.
const BEND_COST = 4, SHARED_COST = 6, CROSSING_COST = 2, BORDER_COST = 2;

class Router {
  /**
   * @param {Layout} layout
   * @param {Place[]} shown
   */
  constructor(layout, shown) {
    /** @type {number} */
    this.columns = layout.width / CELL + 1;
    const size = this.columns * (layout.height / CELL + 1);
    this.blocked = new Uint8Array(size);
    this.onBorder = new Uint8Array(size);
    /** For each point and axis, the place that the arrow through it leads to.
     * @type {(Place | undefined)[]} */
    this.taken = new Array(2 * size);
    this.costs = new Int32Array(4 * size);
    this.before = new Int32Array(4 * size);
    for (const { x, y, width, height, textWidth, textHeight } of shown) {
      for (let across = 0; across <= width; across += CELL) {
        for (let down = 0; down <= height; down += CELL) {
          const point = this.point(x + across, y + down);
          if (across <= textWidth && down <= textHeight) this.blocked[point] = 1;
          if (across % width === 0 || down % height === 0) this.onBorder[point] = 1;
        }
      }
    }
  }

  /**
   * @param {number} x
   * @param {number} y
   * @returns {number}
   */
  point(x, y) {
    return (y / CELL) * this.columns + x / CELL;
  }

  /** @param {number} point */
  position(point) {
    return [(point % this.columns) * CELL, Math.floor(point / this.columns) * CELL];
  }

  /**
   * The ways into a place, as point and heading: its title from either side, or its top.
   * @param {Place} to
   */
  entrances(to) {
    const middle = to.y + PAD + ROW / 2, entrances = new Set([4 * this.point(to.x, middle)]);
    entrances.add(4 * this.point(to.x + to.textWidth, middle) + 2);
    for (let across = 2 * CELL; across <= to.textWidth - 2 * CELL; across += CELL) entrances.add(4 * this.point(to.x + across, to.y) + 1);
    // Beside a box's text lies the inside of the box.
    if (to.textWidth < to.width) entrances.delete(4 * this.point(to.x + to.textWidth, middle) + 2);
    return entrances;
  }

  /**
   * An A* search over points and headings, from either end of the row at height `y`.
   * @param {Place} from
   * @param {number} y
   * @param {Place} to
   * @returns {number[]} The points and headings on the way.
   */
  search(from, y, to) {
    const entrances = this.entrances(to), { costs, before } = this;
    /** The ways that wait, by their estimated cost.
     * @type {number[][]} */
    const queue = [];
    /** @type {(way: number, cost: number, last: number) => void} */
    const offer = (way, cost, last) => {
      if (costs[way] !== 0 && costs[way] <= cost) return;
      [costs[way], before[way]] = [cost, last];
      const [x, y] = this.position(way >> 2);
      const distance = Math.max(0, to.x - x, x - to.x - to.textWidth) + Math.max(0, to.y - y, y - to.y - ROW);
      (queue[cost + distance / CELL] ??= []).push(way);
    };
    costs.fill(0);
    offer(4 * this.point(from.x + from.textWidth, y), 1, -1);
    offer(4 * this.point(from.x, y) + 2, 1, -1);
    for (let estimate = 0; estimate < queue.length; estimate++) {
      for (let way = queue[estimate]?.pop(); way !== undefined; way = queue[estimate].pop()) {
        if (entrances.has(way)) {
          const ways = [way];
          while (before[ways[0]] >= 0) ways.unshift(before[ways[0]]);
          return ways;
        }
        for (const turn of before[way] < 0 ? [0] : [0, 1, 3]) {
          const heading = (way + turn) & 3, [across, down] = HEADINGS[heading];
          const column = ((way >> 2) % this.columns) + across, next = (way >> 2) + across + down * this.columns;
          // An arrow runs straight before its head.
          const isOpen = this.blocked[next] === 0 || (turn === 0 && entrances.has(4 * next + heading));
          if (column < 0 || column >= this.columns || !isOpen) continue;
          const [along, athwart] = [this.taken[2 * next + (heading & 1)], this.taken[2 * next + 1 - (heading & 1)]];
          const company = (along && along !== to ? SHARED_COST : 0) + (athwart && athwart !== to ? CROSSING_COST : 0);
          offer(4 * next + heading, costs[way] + 1 + (turn ? BEND_COST : 0) + company + this.onBorder[next] * BORDER_COST, way);
        }
      }
    }
    return [];
  }

  /**
   * The data of an SVG path with rounded corners. Later arrows keep off it.
   * @param {Place} from
   * @param {number} y
   * @param {Place} to
   */
  route(from, y, to) {
    const ways = this.search(from, y, to), radius = CELL / 2;
    return ways.map((way, at) => {
      this.taken[2 * (way >> 2) + (way & 1)] = to;
      const [x, y] = this.position(way >> 2);
      if (at === 0 || at === ways.length - 1) return `${at === 0 ? "M" : "L"}${x} ${y}`;
      const [arriving, leaving] = [HEADINGS[way & 3], HEADINGS[ways[at + 1] & 3]];
      if (arriving === leaving) return "";
      return `L${x - radius * arriving[0]} ${y - radius * arriving[1]}Q${x} ${y} ${x + radius * leaving[0]} ${y + radius * leaving[1]}`;
    }).join("");
  }
}
