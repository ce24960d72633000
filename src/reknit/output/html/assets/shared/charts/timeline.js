// The timeline, with Plotly: bars for the work, and over them the journeys, set-ups and time off.

import { BLUE, countReached, INK, LIGHT_BLUE, ORANGE, range, shortened } from "../basics.js";
import { axis, chartFrame, escapeForPlotly, SETTINGS } from "./curves.js";

const MOST_BARS = 30;
const MOST_LANE_BARS = 600;
const SHADES = {
  Driving: "#e69f00",
  "Waiting to start": "#f7e3b0",
  "Setting up": "#009e73",
  "Driving home": "#cc79a7",
  "Time off": "#e3e8ec",
  "Repair paused": "#5b7486",
};

/** The time at the middle of the bar that was clicked. */
export const timeOfBar = ({ points: [bar] }) =>
  bar.data.base[bar.pointNumber] + bar.data.x[bar.pointNumber] / 2;

export function timelineOf(facts) {
  const {
    data,
    stepCount,
    end,
    visits,
    ownVisits,
    figure,
    when,
    someOf,
    endsOf,
    crewName,
    timeOffOf,
    aboutJourney,
    aboutWayTo,
  } = facts;
  const { links, steps, crews, days } = data;
  const hasDays = days && (steps.crew || crews.timeOff.some((off) => off.length));

  /** A bar a step; or, of many steps, a bar for each run of them. */
  function timelineBars() {
    const run = stepCount <= 2 * MOST_BARS ? 1 : Math.ceil(stepCount / MOST_BARS);
    const bars = [];
    for (let first = 0; first < stepCount; ) {
      const next = Math.min(first + run, first < steps.needed ? steps.needed : stepCount);
      const [start, finish] = [steps.start[first], steps.finish[next - 1]];
      const label = run > 1 ? `Steps ${figure(first + 1)}–${figure(next)}` : `${next}. ${links.name[first]}`;
      const detail = run > 1 ? `${steps.share[next]}% ${data.service.served} by then` : endsOf(first);
      const lines = [label, detail, `${when(start)} to ${when(finish)}`, run === 1 && aboutJourney(first)];
      bars.push({
        start,
        finish,
        label,
        lines,
        lane: bars.length,
        crew: 1,
        own: range(countReached(visits.step, first - 1), countReached(visits.step, next - 1)),
        spare: first >= steps.needed,
      });
      first = next;
    }
    return bars;
  }

  /** By day, if any work is done on it: its name, and the times between which crews are out. */
  function workedDays() {
    const found = [];
    for (const [visit, depart] of hasDays ? visits.depart.entries() : []) {
      for (let day = countReached(days.bounds, depart) - 1; days.bounds[day] < visits.home[visit]; day++) {
        const [from, to] = [
          Math.max(depart, days.bounds[day]),
          Math.min(visits.home[visit], days.bounds[day + 1]),
        ];
        const known = found[day] ?? { from, to };
        found[day] = { name: days.names[day], from: Math.min(from, known.from), to: Math.max(to, known.to) };
      }
    }
    return found.filter(Boolean);
  }

  /** A lane a crew, and a bar a visit. Of many visits, those that a crew makes without a break share a bar. */
  function crewBars({ from, to }) {
    const isShown = (visit) => visits.depart[visit] <= to && visits.home[visit] >= from;
    const isSpare = (visit) => visits.step[visit] >= steps.needed;
    const run = Math.ceil(range(0, visits.step.length).filter(isShown).length / MOST_LANE_BARS);
    const unseen = crews.arePlain ? 0 : (to - from) / 1000; // A break that is narrower than a pixel.
    return [...ownVisits].flatMap(([crew, all], lane) => {
      const runs = [];
      for (const visit of all.filter(isShown)) {
        const last = runs.at(-1);
        const goesOn =
          last?.length < run &&
          visits.depart[visit] - visits.stop[last.at(-1)] <= unseen &&
          isSpare(last[0]) === isSpare(visit);
        if (goesOn) last.push(visit);
        else runs.push([visit]);
      }
      return runs.map((own, turn) => {
        const [start, finish, label] = [visits.begin[own[0]], visits.stop[own.at(-1)], crewName(crew)];
        const [first, last] = [visits.step[own[0]], visits.step[own.at(-1)]];
        const names = someOf([...new Set(own.map((visit) => links.name[visits.step[visit]]))], 3);
        const isOne = own.length === 1;
        const lines = [
          `${label}: ${names}`,
          isOne ? endsOf(first) : `${own.length} steps`,
          `${when(start)} to ${when(finish)}`,
          isOne && aboutWayTo(own[0]),
          visits.step[own[0] - 1] === first && `Goes on with the repair begun at ${when(steps.start[first])}`,
          visits.step[own.at(-1) + 1] === last &&
            `Left unfinished until ${when(visits.begin[own.at(-1) + 1])}`,
        ];
        return {
          start,
          finish,
          label,
          lane,
          lines,
          crew,
          own,
          spare: isSpare(own[0]),
          light: turn % 2,
          name: isOne ? names : "",
        };
      });
    });
  }

  /** Each kind of shade is one shape, which Plotly draws at once however many boxes it has. */
  function shades(bars, laneCrews, shown) {
    const boxes = Object.fromEntries(Object.keys(SHADES).map((name) => [name, { x: [], y: [] }]));
    const add = (name, from, to, top, bottom = top, half = 0.44) => {
      if (Math.min(to, shown.to) <= Math.max(from, shown.from)) return;
      boxes[name].x.push(from, to, to, from, from, null);
      boxes[name].y.push(top - half, top - half, bottom + half, bottom + half, top - half, null);
    };
    for (const { lane, own } of data.visits ? bars : []) {
      for (const visit of own) {
        add("Driving", visits.depart[visit], visits.arrive[visit], lane);
        add("Waiting to start", visits.arrive[visit], visits.setUp[visit], lane);
        add("Setting up", visits.setUp[visit], visits.begin[visit], lane);
        add("Driving home", visits.stop[visit], visits.home[visit], lane);
      }
    }
    const offs = laneCrews.map(timeOffOf);
    for (let top = 0, bottom = 0; top < offs.length; top = ++bottom) {
      while (offs[bottom + 1] === offs[top]) bottom++;
      for (let at = 0; at < offs[top].length; at += 2)
        add("Time off", offs[top][at], offs[top][at + 1], top, bottom);
    }
    const lanes = new Map(bars.flatMap(({ lane, own }) => own.map((visit) => [visits.step[visit], lane])));
    for (let at = 0; at < crews.pauses.length; at += 3) {
      const [step, from, to] = crews.pauses.slice(at, at + 3);
      if (lanes.has(step)) add("Repair paused", from, to, lanes.get(step), lanes.get(step), 0.05);
    }
    return Object.entries(boxes)
      .filter(([, { x }]) => x.length)
      .map(([name, { x, y }]) => ({
        name,
        x,
        y,
        mode: "none",
        fill: "toself",
        fillcolor: SHADES[name],
        hoverinfo: "skip",
        showlegend: true,
      }));
  }

  /** The middle and the length of a bar's longest stretch without time off, where its name can be read. */
  function longestOnDuty({ crew, ...bar }, shown) {
    const [start, finish] = [Math.max(bar.start, shown.from), Math.min(bar.finish, shown.to)];
    const off = timeOffOf(crew);
    let [best, from] = [[start, start], start];
    const consider = (to) => {
      if (to - from > best[1] - best[0]) best = [from, to];
    };
    for (let at = 0; off[at] < finish; at += 2) {
      consider(off[at]);
      from = Math.max(from, off[at + 1]);
    }
    consider(finish);
    return { middle: (best[0] + best[1]) / 2, length: best[1] - best[0] };
  }

  /** Marks at whole hours, for the axis of one day. */
  function hourMarks({ from, to }, width) {
    const day = countReached(days.bounds, from) - 1;
    const hour = days.length / 24;
    const every = Math.ceil((70 * (to - from)) / hour / width);
    // Counted back from the day's end, as clocks change in the night.
    const hours = range(0, 25).filter((each) => each % every === 0);
    return Object.fromEntries(hours.map((each) => [`${each}:00`, days.bounds[day + 1] - (24 - each) * hour]));
  }

  /** Put a list of the days above the chart. The choice is kept on the chart's element. */
  function offerDays(target, choices, redraw) {
    const list = target.querySelector("select") ?? document.createElement("select");
    if (!choices.length) return list.remove();
    list.replaceChildren(new Option("All days", ""), ...choices.map(({ name }) => new Option(name)));
    list.selectedIndex = 1 + choices.findIndex(({ name }) => name === target.dataset.day);
    list.setAttribute("aria-label", "Day of the timeline");
    list.onchange = () => {
      target.dataset.day = list.value;
      redraw();
    };
    if (!list.isConnected) target.querySelector(".plot-container").prepend(list);
  }

  async function draw(target, width, room = 570) {
    const worked = workedDays();
    const choices = worked.length > 1 ? worked : [];
    const day = choices.find(({ name }) => name === target.dataset.day);
    const shown = day ?? { from: 0, to: end };
    const isByCrew = steps.crew || day;
    const bars = isByCrew ? crewBars(shown) : timelineBars();
    const labels = isByCrew ? crews.numbers.map(crewName) : bars.map((bar) => bar.label);
    const colours = bars.map((bar) => (bar.spare ? "#7d8b96" : bar.light ? LIGHT_BLUE : BLUE));
    const laneHeight = isByCrew
      ? Math.max(14, Math.min(34, (room - (choices.length ? 120 : 90)) / labels.length))
      : 19;
    const named = bars.filter(
      (bar) =>
        bar.name &&
        !bar.spare &&
        (longestOnDuty(bar, shown).length / (shown.to - shown.from)) * (width - 90) > 7 * bar.name.length + 6,
    );
    const most = width < 500 ? 20 : 40;
    const work = {
      type: "bar",
      orientation: "h",
      showlegend: false,
      y: bars.map((bar) => bar.lane),
      base: bars.map((bar) => bar.start),
      x: bars.map((bar) => bar.finish - bar.start),
      hovertext: bars.map((bar) => bar.lines.filter(Boolean).map(escapeForPlotly).join("<br>")),
      hoverinfo: "text",
      marker: {
        color: colours,
        line: { color: colours, width: 1 },
        pattern: { shape: bars.map((bar) => (bar.spare ? "/" : "")), size: 5 },
      },
    };
    const names = {
      mode: "text",
      showlegend: false,
      hoverinfo: "skip",
      x: named.map((bar) => longestOnDuty(bar, shown).middle),
      y: named.map((bar) => bar.lane),
      text: named.map((bar) => escapeForPlotly(bar.name)),
      textfont: { color: named.map((bar) => (bar.light ? INK : "white")) },
    };
    const over = shades(bars, isByCrew ? crews.numbers : bars.map((bar) => bar.crew), shown);
    if (data.now && (!day || (day.from <= data.now && data.now <= day.to)))
      over.push({
        name: "Now",
        x: [data.now, data.now],
        y: [-0.5, labels.length],
        mode: "lines",
        line: { color: ORANGE, width: 2 },
        hoverinfo: "skip",
      });
    const marks = day ? hourMarks(day, width) : crews.days;
    const marked = marks && {
      ...axis(""),
      tickvals: Object.values(marks),
      ticktext: Object.keys(marks),
      ticks: "outside",
    };
    const layout = {
      ...chartFrame(width, 60 + laneHeight * labels.length + (over.length ? 30 : 0)),
      hovermode: "closest",
      showlegend: over.length > 0,
      legend: {
        orientation: "h",
        x: 0,
        y: 1,
        yanchor: "bottom",
        itemclick: false,
        itemdoubleclick: false,
        traceorder: "normal",
      },
      xaxis: {
        ...(marked || axis(data.unit ? `Time (${data.unit})` : "Time")),
        range: [shown.from, shown.to],
      },
      yaxis: {
        ...axis(""),
        range: [labels.length - 0.5, -0.5],
        zeroline: false,
        showgrid: !isByCrew,
        tickvals: [...labels.keys()],
        ticklabelstandoff: 6,
        ticktext: labels.map((label) => escapeForPlotly(shortened(label, most))),
      },
    };
    await Plotly.react(target, [work, ...over, names], layout, SETTINGS);
    offerDays(target, choices, () => draw(target, width, room));
  }

  return draw;
}
