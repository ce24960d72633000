// The timeline, with Plotly: a bar for each step, and over the bars the journeys and the time off.

import { BLUE, INK, LIGHT_BLUE, ORANGE, range, shortened } from "../basics.js";
import { axis, chartFrame, escapeForPlotly, SETTINGS } from "./curves.js";

const MOST_BARS = 30;
const MOST_LANE_BARS = 600;
const SHADES = {
  Driving: "#e69f00",
  "Waiting to start": "#f7e3b0",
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
    ownSteps,
    figure,
    when,
    someOf,
    endsOf,
    crewName,
    departOf,
    timeOffOf,
    aboutJourney,
  } = facts;
  const { links, steps, crews, journeys } = data;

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
        own: range(first, next),
        spare: first >= steps.needed,
      });
      first = next;
    }
    return bars;
  }

  /** A lane a crew. Of many steps, those that a crew does without a break share a bar. */
  function crewBars() {
    const run = Math.ceil(stepCount / MOST_LANE_BARS);
    const unseen = crews.arePlain ? 0 : end / 1000; // A break that is narrower than a pixel.
    return [...ownSteps].flatMap(([crew, all], lane) => {
      const runs = [];
      for (const step of all) {
        const last = runs.at(-1);
        const goesOn =
          last?.length < run &&
          departOf(step) - steps.finish[last.at(-1)] <= unseen &&
          last[0] < steps.needed === step < steps.needed;
        if (goesOn) last.push(step);
        else runs.push([step]);
      }
      return runs.map((own, turn) => {
        const [start, finish, label] = [steps.start[own[0]], steps.finish[own.at(-1)], crewName(crew)];
        const names = someOf(
          own.map((step) => links.name[step]),
          3,
        );
        const isOne = own.length === 1;
        const lines = [
          `${label}: ${names}`,
          isOne ? endsOf(own[0]) : `${own.length} steps`,
          `${when(start)} to ${when(finish)}`,
          isOne && aboutJourney(own[0]),
        ];
        return {
          start,
          finish,
          label,
          lane,
          lines,
          crew,
          own,
          spare: own[0] >= steps.needed,
          light: turn % 2,
          name: isOne ? names : "",
        };
      });
    });
  }

  /** Each kind of shade is one shape, which Plotly draws at once however many boxes it has. */
  function shades(bars) {
    const boxes = Object.fromEntries(Object.keys(SHADES).map((name) => [name, { x: [], y: [] }]));
    const add = (name, from, to, top, bottom = top, half = 0.44) => {
      if (to <= from) return;
      boxes[name].x.push(from, to, to, from, from, null);
      boxes[name].y.push(top - half, top - half, bottom + half, bottom + half, top - half, null);
    };
    for (const { lane, own } of journeys ? bars : []) {
      for (const step of own) {
        add("Driving", departOf(step), journeys.arrive[step], lane);
        add("Waiting to start", journeys.arrive[step], steps.start[step], lane);
      }
    }
    const offs = [...new Map(bars.map((bar) => [bar.lane, timeOffOf(bar.crew)])).values()];
    for (let top = 0, bottom = 0; top < offs.length; top = ++bottom) {
      while (offs[bottom + 1] === offs[top]) bottom++;
      for (let at = 0; at < offs[top].length; at += 2)
        add("Time off", offs[top][at], offs[top][at + 1], top, bottom);
    }
    const lanes = new Map(bars.flatMap(({ lane, own }) => own.map((step) => [step, lane])));
    for (let at = 0; at < crews.pauses.length; at += 3) {
      const [step, from, to] = crews.pauses.slice(at, at + 3);
      add("Repair paused", from, to, lanes.get(step), lanes.get(step), 0.05);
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
  function longestOnDuty({ start, finish, crew }) {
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

  function draw(target, width, room = 570) {
    const bars = steps.crew ? crewBars() : timelineBars();
    const labels = [...new Map(bars.map((bar) => [bar.lane, bar.label])).values()];
    const colours = bars.map((bar) => (bar.spare ? "#7d8b96" : bar.light ? LIGHT_BLUE : BLUE));
    const laneHeight = steps.crew ? Math.max(14, Math.min(34, (room - 90) / labels.length)) : 19;
    const named = bars.filter(
      (bar) =>
        bar.name && !bar.spare && (longestOnDuty(bar).length / end) * (width - 90) > 7 * bar.name.length + 6,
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
      x: named.map((bar) => longestOnDuty(bar).middle),
      y: named.map((bar) => bar.lane),
      text: named.map((bar) => escapeForPlotly(bar.name)),
      textfont: { color: named.map((bar) => (bar.light ? INK : "white")) },
    };
    const over = shades(bars);
    if (data.now)
      over.push({
        name: "Now",
        x: [data.now, data.now],
        y: [-0.5, labels.length],
        mode: "lines",
        line: { color: ORANGE, width: 2 },
        hoverinfo: "skip",
      });
    const days = crews.days && {
      ...axis(""),
      tickvals: Object.values(crews.days),
      ticktext: Object.keys(crews.days),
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
      xaxis: { ...(days || axis(data.unit ? `Time (${data.unit})` : "Time")), range: [0, end] },
      yaxis: {
        ...axis(""),
        range: [labels.length - 0.5, -0.5],
        zeroline: false,
        showgrid: !steps.crew,
        tickvals: [...labels.keys()],
        ticklabelstandoff: 6,
        ticktext: labels.map((label) => escapeForPlotly(shortened(label, most))),
      },
    };
    return Plotly.react(target, [work, ...over, names], layout, SETTINGS);
  }

  return draw;
}
