/**
 * Where things go on the map. The same network always gives the same picture, and a host or box
 * that appears moves no switch; Cytoscape's force layouts promise neither.
 */

/** @typedef {{x: number, y: number}} Point */

const ROUNDS = 120;
/** Small networks get more starts, for about the same work as one start of this many switches. */
const EFFORT = 120;
const GOLDEN_ANGLE = 2.39996;

/** @param {Point} a @param {Point} b */
function distance(a, b) {
  return Math.hypot(a.x - b.x, a.y - b.y);
}

/** Hops between each two nodes; parts that no link joins lie a little further apart than any others.
 * @param {number} size @param {[number, number][]} links */
function hopCounts(size, links) {
  /** @type {number[][]} */
  const neighbours = Array.from({ length: size }, () => []);
  for (const [a, b] of links) {
    neighbours[a].push(b);
    neighbours[b].push(a);
  }
  let longest = 0;
  const found = neighbours.map((_, start) => {
    const hops = new Map([[start, 0]]);
    for (const [node, far] of hops) {
      longest = Math.max(longest, far);
      for (const next of neighbours[node]) if (!hops.has(next)) hops.set(next, far + 1);
    }
    return hops;
  });
  return found.map((hops) => neighbours.map((_, node) => hops.get(node) ?? longest + 1));
}

/**
 * Stress majorization: distances on the map come to match hop counts.
 * @param {number[][]} hops @param {number} start which of many first positions to begin from
 */
function relax(hops, start) {
  const points = hops.map((_, index) => {
    const angle = index * (2 * Math.PI / hops.length + start * GOLDEN_ANGLE);
    const radius = 2 + index % 3 / 10;
    return { x: radius * Math.cos(angle), y: radius * Math.sin(angle) };
  });
  for (let round = 0; round < ROUNDS && points.length > 1; round++) {
    points.forEach((point, i) => {
      let [x, y, total] = [0, 0, 0];
      points.forEach((other, j) => {
        if (i === j) return;
        const weight = hops[i][j] ** -2;
        const stretch = hops[i][j] / (distance(point, other) || 1);
        x += weight * (other.x + (point.x - other.x) * stretch);
        y += weight * (other.y + (point.y - other.y) * stretch);
        total += weight;
      });
      Object.assign(point, { x: x / total, y: y / total });
    });
  }
  return points;
}

/** The best of several starts, since one can get stuck with links crossed. @param {number[][]} hops */
function leastStressed(hops) {
  const starts = Math.min(12, Math.ceil((EFFORT / hops.length) ** 2));
  return Array.from({ length: starts }, (_, start) => {
    const points = relax(hops, start);
    const stress = points.flatMap((a, i) => points.slice(0, i).map((b, j) => (distance(a, b) / hops[i][j] - 1) ** 2))
      .reduce((sum, term) => sum + term, 0);
    return { points, stress };
  }).reduce((best, next) => (next.stress < best.stress - 0.001 ? next : best)).points;
}

/** Turns the points so that their long axis is level, with the first of them on the left.
 * @param {Point[]} points */
function level(points) {
  /** @param {(point: Point) => number} term */
  const mean = (term) => points.reduce((sum, point) => sum + term(point), 0) / points.length;
  const [cx, cy] = [mean(({ x }) => x), mean(({ y }) => y)];
  const skew = 2 * mean(({ x, y }) => (x - cx) * (y - cy));
  const stretch = mean(({ x, y }) => (x - cx) ** 2 - (y - cy) ** 2);
  const round = Math.hypot(skew, stretch) < 0.05 * mean(({ x, y }) => (x - cx) ** 2 + (y - cy) ** 2);
  const [first, last] = [points[0], points[points.length - 1]];
  const angle = round ? Math.atan2(last.y - first.y, last.x - first.x) : Math.atan2(skew, stretch) / 2;
  const [cos, sin] = [Math.cos(angle), Math.sin(angle)];
  const side = (first.x - cx) * cos + (first.y - cy) * sin > 0 ? -1 : 1;
  return points.map(({ x, y }) => ({ x: side * (x * cos + y * sin), y: y * cos - x * sin }));
}

/** Pushes apart the points that are nearer than a gap. @param {Point[]} points @param {number} gap */
function separate(points, gap) {
  for (let round = 0; round < ROUNDS / 2; round++) {
    points.forEach((a, i) => points.slice(0, i).forEach((b) => {
      const apart = distance(a, b);
      if (apart >= gap) return;
      const [dx, dy] = apart ? [(a.x - b.x) / apart, (a.y - b.y) / apart] : [1, 0];
      const push = (gap - apart) / 2;
      Object.assign(a, { x: a.x + dx * push, y: a.y + dy * push });
      Object.assign(b, { x: b.x - dx * push, y: b.y - dy * push });
    }));
  }
}

/**
 * Spreads the switches over an area.
 * @param {number} size how many there are @param {[number, number][]} links between their indices
 * @param {Point} area its width and height @param {number} gap the least distance between two
 */
export function placeSwitches(size, links, area, gap) {
  if (size === 0) return [];
  const points = level(leastStressed(hopCounts(size, links)));
  const [width, height] = /** @type {const} */ (['x', 'y']).map((axis) => {
    const values = points.map((point) => point[axis]);
    return Math.max(...values) - Math.min(...values) || 1;
  });
  const even = Math.min(area.x / width, area.y / height, 3 * gap);
  const [sx, sy] = [area.x / width, area.y / height].map((full) => Math.min(full, 1.4 * even));
  const placed = points.map(({ x, y }) => ({ x: x * sx, y: y * sy }));
  separate(placed, gap);
  return placed;
}

/** @param {Point} point @param {[Point, Point]} line */
function distanceToLine(point, [a, b]) {
  const along = ((point.x - a.x) * (b.x - a.x) + (point.y - a.y) * (b.y - a.y)) / (distance(a, b) ** 2 || 1);
  const share = Math.min(1, Math.max(0, along));
  return distance(point, { x: a.x + share * (b.x - a.x), y: a.y + share * (b.y - a.y) });
}

/**
 * The clearest spot beside a switch, for a host or a box.
 * @param {Point} centre @param {number} reach @param {Point[]} taken @param {[Point, Point][]} lines
 */
export function placeBeside(centre, reach, taken, lines) {
  const nodes = taken.filter((point) => point !== centre && distance(point, centre) < 4 * reach);
  const wires = lines.filter((line) => distanceToLine(centre, line) < 3 * reach);
  let best = { spot: centre, score: -Infinity };
  for (const ring of [1, 1.5, 2]) {
    for (let step = 0; step < 24; step++) {
      const angle = Math.PI * (1 + step / 12);
      const spot = { x: centre.x + ring * reach * Math.cos(angle), y: centre.y + ring * reach * Math.sin(angle) };
      const room = Math.min(1.2 * reach, ...nodes.map((node) => distance(spot, node)));
      const clear = Math.min(reach, ...wires.map((line) => distanceToLine(spot, line)));
      const score = room + 0.4 * clear - 0.6 * ring * reach;
      if (score > best.score + 0.01) best = { spot, score };
    }
  }
  return best.spot;
}
