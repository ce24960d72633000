// The data, and the wording that the page's parts share. Names only ever reach the page as text.

/** The data with each list of numbers made from its bytes, and null for a number that was not given. */
function unpacked(value) {
  if (typeof value !== "object" || value === null) return value;
  if (Array.isArray(value)) return value.map(unpacked);
  const packed = value.int32 ?? value.float64;
  if (packed === undefined) return Object.fromEntries(Object.entries(value).map(([key, part]) => [key, unpacked(part)]));
  const text = atob(packed);
  const bytes = new Uint8Array(text.length);
  for (let at = 0; at < text.length; at++) bytes[at] = text.charCodeAt(at);
  if ("int32" in value) return Array.from(new Int32Array(bytes.buffer));
  return Array.from(new Float64Array(bytes.buffer)).map((number) => (Number.isNaN(number) ? null : number));
}

const byId = (id) => document.getElementById(id);
const data = unpacked(JSON.parse(byId("data").textContent));
const { nodes, links, steps, crews, journeys } = data;
// A repair at a node is among the links, with that node at both its ends.
const atNode = new Set(links.atNodes);
const stepCount = steps.finish.length;
const finishes = Float64Array.from(steps.finish).sort();
const end = finishes.at(-1) ?? 0;
const INK = "#17242f";
const BLUE = "#0072b2";
const LIGHT_BLUE = "#8cc4e6";
const ORANGE = "#d55e00";

const numbers = new Intl.NumberFormat("en", { maximumSignificantDigits: data.unit ? 3 : 4, maximumFractionDigits: 0, roundingPriority: "morePrecision" });
const dates = new Intl.DateTimeFormat("en-GB", { dateStyle: "medium", timeStyle: "short", timeZone: "UTC" });
const figure = numbers.format;
const SMALLER = { weeks: ["days", 7], days: ["hours", 24], minutes: ["s", 60] };

/** As `lasting` in Python. */
function span(time, unit = data.unit) {
  if (!unit) return figure(time);
  if (time < 0) return `-${span(-time, unit)}`;
  if (SMALLER[unit] && time < 1 && Number(time.toPrecision(12)) !== Number(time.toFixed(2))) return span(time * SMALLER[unit][1], SMALLER[unit][0]);
  if (unit === "s" || (unit === "hours" && time > 0 && 60 * time < 1 - 1e-12)) return `${Number((unit === "s" ? time : 3600 * time).toPrecision(2))} s`;
  if (unit === "hours" && time < 100) {
    const minutes = Math.round(60 * time);
    if (minutes % 60) return `${minutes > 60 ? `${Math.floor(minutes / 60)} h ` : ""}${minutes % 60} min`;
    time = minutes / 60;
  }
  return `${figure(time)} ${figure(time) === "1" ? unit.slice(0, -1) : unit}`;
}

/** A time in a table, as `Clock` in Python. */
function clockText(time) {
  const { decimals, sixtieths } = data.clock;
  if (decimals === null) return String(Number(time.toPrecision(6)));
  if (!sixtieths) return time.toLocaleString("en", { minimumFractionDigits: decimals, maximumFractionDigits: decimals });
  let [rest, parts] = [Math.round(time * 60 ** sixtieths), ""];
  for (let part = 0; part < sixtieths; part++) [rest, parts] = [Math.floor(rest / 60), `:${String(rest % 60).padStart(2, "0")}${parts}`];
  return figure(rest) + parts;
}

function dateAt(time) {
  if (!data.calendar) return null;
  const second = Math.round(time * data.calendar.seconds);
  const ahead = data.calendar.changes.findLast(([from]) => from <= second)?.[1] ?? 0;
  const date = new Date(Date.parse(data.calendar.start) + (second + ahead) * 1000);
  return isNaN(date) ? null : dates.format(date);
}

const when = (time) => dateAt(time) ?? (data.unit ? span(time) : `time ${figure(time)}`);
const endsOf = (link) => (atNode.has(link) ? "Repair at a node" : `${nodes.name[links.source[link]]} to ${nodes.name[links.target[link]]}`);

/** The names of the places, or pairs, that a step connects. */
function connectedBy(step) {
  const width = data.pairs ? 2 : 1;
  const names = steps.connects.slice(width * steps.offsets[step], width * steps.offsets[step + 1]).map((node) => nodes.name[node]);
  return data.pairs ? Array.from({ length: names.length / 2 }, (_, pair) => `${names[2 * pair]} to ${names[2 * pair + 1]}`) : names;
}

function someOf(names, most) {
  return names.slice(0, most).join("; ") + (names.length > most ? ` and ${figure(names.length - most)} more` : "");
}

/** How many of some rising moments have come at a time. The slider loses the last digits of its value. */
function passed(moments, time) {
  const first = moments.findIndex((moment) => moment > time * (1 + 1e-12));
  return first < 0 ? moments.length : first;
}

const doneAt = (time) => passed(finishes, time);
const crewRank = new Map(crews.numbers.map((crew, rank) => [crew, rank]));
const crewOf = (step) => steps.crew?.[step] ?? 1;
const ownName = (crew) => crews.names[crewRank.get(crew)];
const crewName = (crew) => ownName(crew) || `Crew ${crew}`;
const byCrew = (step) => (steps.crew ? `, ${ownName(steps.crew[step]) || `crew ${steps.crew[step]}`}` : "");
const departOf = (step) => (journeys?.depart ?? steps.start)[step];

/** The begins and ends of a crew's time off, in turn. */
const timeOffOf = (crew) => crews.timeOff[crews.kinds[crewRank.get(crew)]];

function aboutJourney(step) {
  if (!journeys?.driving[step]) return null;
  return `Sets out from ${nodes.name[journeys.origin[step]]} at ${when(departOf(step))}, and drives for ${span(journeys.driving[step])}`;
}

function element(tag, text, className = "") {
  return Object.assign(document.createElement(tag), { textContent: text, className });
}
