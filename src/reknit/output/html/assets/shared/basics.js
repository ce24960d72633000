// What all the scripts use. The report and the app share this folder: the app loads these modules, and the report
// holds them in one script, without their imports. So no two modules share a name.

export const INK = "#17242f";
export const BLUE = "#0072b2";
export const LIGHT_BLUE = "#8cc4e6";
export const ORANGE = "#d55e00";
export const FONT = '"Segoe UI", -apple-system, Roboto, "Helvetica Neue", Arial, system-ui, sans-serif';

/** The data with each list of numbers made from its bytes, and null for a number that was not given. */
export function unpacked(value) {
  if (typeof value !== "object" || value === null) return value;
  if (Array.isArray(value)) return typeof value[0] === "string" ? value : value.map(unpacked);
  const packed = value.int32 ?? value.float64;
  if (packed === undefined)
    return Object.fromEntries(Object.entries(value).map(([key, part]) => [key, unpacked(part)]));
  const text = atob(packed);
  const bytes = new Uint8Array(text.length);
  for (let at = 0; at < text.length; at++) bytes[at] = text.charCodeAt(at);
  const typed = "int32" in value ? new Int32Array(bytes.buffer) : new Float64Array(bytes.buffer);
  const list = new Array(typed.length);
  for (let at = 0; at < typed.length; at++) list[at] = Number.isNaN(typed[at]) ? null : typed[at];
  return list;
}

export const byId = (id) => document.getElementById(id);
export const range = (first, next) => Array.from({ length: next - first }, (_, at) => first + at);
export const pointOf = (points, at) => [points[2 * at], points[2 * at + 1]];
export const apart = (one, other) => Math.hypot(one[0] - other[0], one[1] - other[1]);
export const folded = (text) => text.normalize("NFD").replace(/\p{M}/gu, "").toLowerCase();
export const shortened = (text, most) => (text.length > most ? `${text.slice(0, most - 1)}…` : text);

/** An element that holds this text, which is never read as HTML. */
export function element(tag, text, className = "") {
  return Object.assign(document.createElement(tag), { textContent: text, className });
}

/** How many of some rising moments have come at a time. A slider loses the last digits of its value. */
export function countReached(moments, time) {
  let [low, high] = [0, moments.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (moments[middle] > time * (1 + 1e-12)) high = middle;
    else low = middle + 1;
  }
  return low;
}
