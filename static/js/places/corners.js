// A drawing as text, which tracking/geofences/corner_lists.py reads too.
// A path is { isHole, corners }, and a corner is [latitude, longitude].

const HOLE = "hole";
const CORNER = /^(\d{1,9}(?:\.\d+)?)°? ?N?[ ,;]+(\d{1,9}(?:\.\d+)?)°? ?E?[,;]?$/;

// `badLine` is the number of the first line that is no corner, if there is one.
export function readPaths(text) {
  const paths = [];
  let path = null;
  let badLine = null;
  text.split("\n").forEach((typed, index) => {
    const line = typed.replace(/\s+/g, " ").trim();
    const [, lat, lon] = line.match(CORNER)?.map(Number) ?? [];
    if (!line) path = null;
    else if (line.toLowerCase() === HOLE && paths.length) paths.push((path = { isHole: true, corners: [] }));
    else if (lat <= 90 && lon <= 180) {
      if (!path) paths.push((path = { isHole: false, corners: [] }));
      path.corners.push([lat, lon]);
    } else badLine ??= index + 1;
  });
  return { paths: paths.filter(({ corners }) => corners.length), badLine };
}

export function writePaths(paths) {
  const lines = ({ isHole, corners }, index) => [...(isHole && index ? [HOLE] : []), ...corners.map((corner) => corner.join(", "))];
  return paths.filter(({ corners }) => corners.length).map(lines).map((block) => block.join("\n")).join("\n\n");
}

export function geometryOf(paths, shape) {
  const flipped = ({ corners }) => corners.map(([lat, lon]) => [lon, lat]);
  if (shape === "circle") return { type: "MultiPoint", coordinates: paths.flatMap(flipped) };
  if (shape === "route") return { type: "MultiLineString", coordinates: paths.map(flipped) };
  const parts = [];
  for (const path of paths) {
    if (!path.isHole || !parts.length) parts.push([]);
    parts.at(-1).push(flipped(path));
  }
  return { type: "MultiPolygon", coordinates: parts };
}
