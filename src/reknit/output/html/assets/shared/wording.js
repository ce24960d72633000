// Numbers, times and dates, as the Python side writes them.

const SMALLER = { weeks: ["days", 7], days: ["hours", 24], minutes: ["s", 60] };
const DATES = new Intl.DateTimeFormat("en-GB", { dateStyle: "medium", timeStyle: "short", timeZone: "UTC" });

export const titled = (text) => text[0].toUpperCase() + text.slice(1);

export function wordingOf(data) {
  const figure = new Intl.NumberFormat("en", {
    maximumSignificantDigits: data.unit ? 3 : 4,
    maximumFractionDigits: 0,
    roundingPriority: "morePrecision",
  }).format;

  /** As `lasting` in Python. */
  function span(time, unit = data.unit) {
    if (!unit) return figure(time);
    if (time < 0) return `-${span(-time, unit)}`;
    if (SMALLER[unit] && time < 1 && Number(time.toPrecision(12)) !== Number(time.toFixed(2)))
      return span(time * SMALLER[unit][1], SMALLER[unit][0]);
    if (unit === "s" || (unit === "hours" && time > 0 && 60 * time < 1 - 1e-12))
      return `${Number((unit === "s" ? time : 3600 * time).toPrecision(2))} s`;
    if (unit === "hours" && time < 100) {
      const minutes = Math.round(60 * time);
      if (minutes % 60) return `${minutes > 60 ? `${Math.floor(minutes / 60)} h ` : ""}${minutes % 60} min`;
      time = minutes / 60;
    }
    return `${figure(time)} ${figure(time) === "1" ? unit.slice(0, -1) : unit}`;
  }

  /** Time that passes, as `elapsed` in Python. */
  function elapsed(time) {
    const hours = time * { hours: 1, minutes: 1 / 60 }[data.unit];
    return hours >= 48 ? span(hours / 24, "days") : span(time);
  }

  /** A time in a table, as `TimeFormat` in Python. */
  function clockText(time) {
    const { decimals, sixtieths, hasDays } = data.clock;
    if (decimals === null) return String(Number(time.toPrecision(6)));
    if (!sixtieths)
      return time.toLocaleString("en", { minimumFractionDigits: decimals, maximumFractionDigits: decimals });
    let [rest, parts] = [Math.round(time * 60 ** sixtieths), ""];
    for (let part = 0; part < sixtieths; part++)
      [rest, parts] = [Math.floor(rest / 60), `:${String(rest % 60).padStart(2, "0")}${parts}`];
    return (hasDays && rest >= 24 ? `${figure(Math.floor(rest / 24))} d ${rest % 24}` : figure(rest)) + parts;
  }

  /** The local time at the site, as if it were UTC. */
  function localDate(time) {
    if (!data.calendar) return null;
    const second = Math.round(time * data.calendar.seconds);
    const ahead = data.calendar.changes.findLast(([from]) => from <= second)?.[1] ?? 0;
    const date = new Date(Date.parse(data.calendar.start) + (second + ahead) * 1000);
    return Number.isNaN(date.getTime()) ? null : date;
  }

  const dateAt = (time) => localDate(time) && DATES.format(localDate(time + 30 / data.calendar.seconds)); // To the nearest minute.
  const when = (time) => dateAt(time) ?? (data.unit ? elapsed(time) : `time ${figure(time)}`);
  const someOf = (names, most) =>
    names.slice(0, most).join("; ") + (names.length > most ? ` and ${figure(names.length - most)} more` : "");
  return { figure, span, elapsed, clockText, dateAt, when, someOf };
}
