// Which part of the network is in sight, and where on the canvas each point falls.

const MARGIN = 30;
const MOST_ZOOM = 2000;
const MOST_FRAMED_ZOOM = 10;

export class View {
  size = [1, 1];
  zoom = 1;
  x = 0.5;
  y = 0.5;
  width = 0;
  height = 0;
  covered = { left: 0, top: 0 }; // Pixels that the page's own controls lie over.

  /** A view that is `pansFreely` can be dragged, and made smaller, even when all of the network is in sight. */
  constructor({ pansFreely = false } = {}) {
    this.pansFreely = pansFreely;
  }

  /** The pixel in the middle of what is not covered. */
  get middle() {
    return [(this.width + this.covered.left) / 2, (this.height + this.covered.top) / 2];
  }

  get scale() {
    const fit = (pixels, size) => Math.max(1, pixels - 2 * MARGIN) / Math.max(1, size);
    return (
      this.zoom *
      Math.min(
        fit(this.width - this.covered.left, this.size[0]),
        fit(this.height - this.covered.top, this.size[1]),
      )
    );
  }

  /** Functions from a list of points, and a position in it, to pixels. They hold until the view changes. */
  placing() {
    const { scale, x, y } = this;
    const [left, top] = this.middle;
    return {
      across: (points, at) => left + (points[2 * at] - x) * scale,
      down: (points, at) => top - (points[2 * at + 1] - y) * scale,
    };
  }

  pointAt(across, down) {
    return [this.x + (across - this.middle[0]) / this.scale, this.y - (down - this.middle[1]) / this.scale];
  }

  fit() {
    Object.assign(this, { zoom: 1, x: this.size[0] / 2, y: this.size[1] / 2 });
  }

  /** Fill most of the view with these points, but keep some of their surroundings. Without any, show all. */
  frame(points) {
    this.fit();
    if (!points.length) return;
    const [[left, right], [bottom, top]] = [0, 1].map((axis) =>
      [Math.min, Math.max].map((end) =>
        points.reduce((found, point) => end(found, point[axis]), points[0][axis]),
      ),
    );
    const room = Math.min(
      (this.width - this.covered.left) / (right - left),
      (this.height - this.covered.top) / (top - bottom),
    );
    const zoom = Math.min(MOST_FRAMED_ZOOM, (0.7 * room) / this.scale);
    if (zoom > 1) Object.assign(this, { zoom, x: (left + right) / 2, y: (bottom + top) / 2 });
  }

  /** About a pixel that stays where it is. */
  zoomBy(factor, across = this.middle[0], down = this.middle[1]) {
    const before = this.pointAt(across, down);
    this.zoom = Math.max(this.pansFreely ? 0.5 : 1, Math.min(MOST_ZOOM, this.zoom * factor));
    const after = this.pointAt(across, down);
    this.panBy((after[0] - before[0]) * this.scale, (before[1] - after[1]) * this.scale);
  }

  panBy(right, down) {
    const within = (value, size) => Math.max(0, Math.min(size, value));
    const { scale } = this;
    Object.assign(this, {
      x: within(this.x - right / scale, this.size[0]),
      y: within(this.y + down / scale, this.size[1]),
    });
    if (!this.pansFreely && this.zoom < 1.001) this.fit();
  }
}
