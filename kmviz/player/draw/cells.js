// The outlines of Voronoi cells, and of the band along their borders, on the camera's plane.
// They are only drawn. Which point belongs to which center always comes from the engine.

/** The visible part of the plane, a little enlarged so that its edges stay out of sight. */
export function viewport(camera) {
  const [right, bottom] = [camera.width + 8, camera.height + 8];
  const corners = [
    [-8, -8],
    [right, -8],
    [right, bottom],
    [-8, bottom],
  ];
  return corners.map((corner) => camera.screenToPlane(corner));
}

/** The part of a convex polygon that is no farther from `site` than from `other`. */
export function nearerPart(polygon, site, other) {
  const [nx, ny] = [other[0] - site[0], other[1] - site[1]];
  const limit = (nx * (site[0] + other[0]) + ny * (site[1] + other[1])) / 2;
  const excess = (corner) => corner[0] * nx + corner[1] * ny - limit;
  if (polygon.every((corner) => excess(corner) <= 0)) return polygon;
  const kept = [];
  polygon.forEach((from, at) => {
    const to = polygon[(at + 1) % polygon.length];
    const [here, there] = [excess(from), excess(to)];
    if (here <= 0) kept.push(from);
    if (here <= 0 !== there <= 0) kept.push(between(from, to, here / (here - there)));
  });
  return kept;
}

export function cells(sites, frame) {
  return sites.map((site, index) => {
    let polygon = frame;
    for (let other = 0; other < sites.length && polygon.length; other++) {
      const coincide = sites[other][0] === site[0] && sites[other][1] === site[1];
      if (!coincide) polygon = nearerPart(polygon, site, sites[other]);
      else if (other < index) return [];
    }
    return polygon;
  });
}

/**
 * The part of a cell where leave[index]·|x − site|² ≤ join[other]·|x − other|² for every other
 * site. It is an intersection of disks about the site, traced along rays to the cell's border.
 */
export function core(cell, index, sites, /** @type {Sent.Factors} */ { leave, join }, flat) {
  const site = sites[index];
  const steps = flat ? 1 : Math.ceil(400 / Math.max(sites.length, 10));
  const border = cell.flatMap((from, at) =>
    Array.from({ length: steps }, (_, step) =>
      between(from, cell[(at + 1) % cell.length], step / steps),
    ),
  );
  return border.map((edge) => {
    const ray = [edge[0] - site[0], flat ? 0 : edge[1] - site[1]];
    let share = 1;
    sites.forEach((other, at) => {
      if (at === index || !leave[index]) return;
      const ratio = join[at] / leave[index];
      const gap = [other[0] - site[0], other[1] - site[1]];
      // The positive root of (1 − ratio)·|ray|²·t² + 2·ratio·(ray·gap)·t − ratio·|gap|².
      const a = (1 - ratio) * (ray[0] ** 2 + ray[1] ** 2);
      const b = ratio * (ray[0] * gap[0] + ray[1] * gap[1]);
      const c = ratio * (gap[0] ** 2 + gap[1] ** 2);
      const root = c / (b + Math.sqrt(b * b + a * c));
      if (root < share) share = root;
    });
    return [site[0] + share * ray[0], flat ? edge[1] : site[1] + share * ray[1]];
  });
}

export function between(from, to, share) {
  return from.map((value, axis) => value + (to[axis] - value) * share);
}
