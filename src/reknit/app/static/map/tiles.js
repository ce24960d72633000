// Map tiles under the network, if the user has given their address. Each is stretched onto the map's own projection.

const TILE = 256;
const MOST_LEVEL = 19;
const MOST_TILES = 80;
const MOST_KEPT = 400;

/** Between the map's grid and longitude and latitude, in radians: stereographic, as in Python. */
function projection({ east, north, corner, radius }, metres) {
  const [sin, cos] = [Math.sin(north), Math.cos(north)];
  return {
    toGrid(longitude, latitude) {
      const facing = Math.cos(latitude) * Math.cos(longitude - east);
      const scale = (2 * radius) / (1 + sin * Math.sin(latitude) + cos * facing);
      return [
        (scale * Math.cos(latitude) * Math.sin(longitude - east) - corner[0]) / metres,
        (scale * (cos * Math.sin(latitude) - sin * facing) - corner[1]) / metres,
      ];
    },
    toGlobe(point) {
      const [x, y] = point.map((value, axis) => value * metres + corner[axis]);
      const far = Math.hypot(x, y) || 1e-9;
      const arc = 2 * Math.atan(far / (2 * radius));
      return [
        east + Math.atan2(x * Math.sin(arc), far * cos * Math.cos(arc) - y * sin * Math.sin(arc)),
        Math.asin(Math.cos(arc) * sin + (y * Math.sin(arc) * cos) / far),
      ];
    },
  };
}

export function tilesFrom(address) {
  const images = new Map();
  return (map) => {
    const { pen, view, data, across, down } = map;
    if (!data.globe) return;
    const { toGrid, toGlobe } = projection(data.globe, data.metres);
    const girth = 2 * Math.PI * data.globe.radius * Math.cos(data.globe.north);
    const level = Math.max(
      0,
      Math.min(MOST_LEVEL, Math.round(Math.log2((girth * view.scale) / data.metres / TILE))),
    );
    const count = 2 ** level;
    const corners = [
      [0, 0],
      [view.width, 0],
      [0, view.height],
      [view.width, view.height],
    ].map((pixel) => toGlobe(view.pointAt(...pixel)));
    const columns = corners.map(([longitude]) => Math.floor((longitude / (2 * Math.PI) + 0.5) * count));
    const rows = corners.map(([, latitude]) =>
      Math.max(
        0,
        Math.min(count - 1, Math.floor((0.5 - Math.asinh(Math.tan(latitude)) / (2 * Math.PI)) * count)),
      ),
    );
    const [left, right, top, bottom] = [
      Math.min(...columns),
      Math.max(...columns),
      Math.min(...rows),
      Math.max(...rows),
    ];
    if ((right - left + 1) * (bottom - top + 1) > MOST_TILES) return;
    if (images.size > MOST_KEPT) images.clear();
    const pixelOf = (column, row) => {
      const point = toGrid(
        (column / count - 0.5) * 2 * Math.PI,
        Math.atan(Math.sinh((0.5 - row / count) * 2 * Math.PI)),
      );
      return [across(point, 0), down(point, 0)];
    };
    for (let column = left; column <= right; column++) {
      for (let row = top; row <= bottom; row++) {
        const src = address
          .replaceAll("{z}", level)
          .replaceAll("{x}", (column + count) % count)
          .replaceAll("{y}", row);
        if (!images.has(src)) images.set(src, Object.assign(new Image(), { src, onload: () => map.moved() }));
        if (!images.get(src).naturalWidth) continue;
        const [origin, east, south] = [
          pixelOf(column, row),
          pixelOf(column + 1, row),
          pixelOf(column, row + 1),
        ];
        pen.save();
        pen.globalAlpha = 0.55;
        pen.transform(
          east[0] - origin[0],
          east[1] - origin[1],
          south[0] - origin[0],
          south[1] - origin[1],
          ...origin,
        );
        pen.drawImage(images.get(src), 0, 0, 1, 1);
        pen.restore();
      }
    }
  };
}
