// The user's places: when each is served, and the jobs that it waits for. Only the rows in view are made.
//
// `places` is what `place_data` gives in Python. A place is known by its position in that table.

import { element, folded, pointOf, range } from "../basics.js";
import { titled } from "../wording.js";

const CHOSEN = "#c4007a";
const FIRST_PLACES = 12;
const MORE_PLACES = 100;

const chanceText = (chance) =>
  chance > 0.99 ? "over 99%" : chance < 0.01 ? "under 1%" : `${Math.round(100 * chance)}%`;

export function placeFactsOf(facts, places) {
  const { data, figure, elapsed, dateAt, when } = facts;
  const { nodes, links, steps, service } = data;
  const { ways, district, noun } = places;
  const nodesOf = (at) => (places.ends ? pointOf(places.ends, places.row[at]) : [places.row[at]]);
  const nameOf = (at) =>
    nodesOf(at)
      .map((node) => nodes.name[node])
      .join(" to ");
  const districtOf = (at) => district?.names[district.of[at]] ?? "";
  const timeText = (time) => (time === null ? "" : time ? (dateAt(time) ?? elapsed(time)) : "from the start");
  const shareOf = (at) => `${Math.floor(100 * places.supplied[at])}%`;
  const isShort = (at) => (places.supplied[at] ?? 1) < 1;

  /** The steps that a place waits for, in order of finish; their jobs; and the needs on its way, in words. */
  function waitsOf(at) {
    const [seen, waiting, own, needs] = [new Set(), [ways.last[places.row[at]]], new Set(), new Set()];
    while (waiting.length)
      for (let entry = waiting.pop(); entry >= 0 && !seen.has(entry); entry = ways.before[entry]) {
        seen.add(entry);
        if (ways.step[entry] >= 0) {
          own.add(ways.step[entry]);
          continue;
        }
        needs.add(`${nodes.name[ways.node[entry]]} needs ${nodes.name[ways.needed[entry]]}`);
        waiting.push(ways.last[ways.needed[entry]]);
      }
    const inOrder = [...own].sort((one, other) => steps.finish[one] - steps.finish[other]);
    const jobs = [...new Set(inOrder.map((step) => places.job[step]).reverse())].reverse();
    return { steps: inOrder, jobs, needs: [...needs] };
  }

  function waitsText(at) {
    const { jobs, needs } = waitsOf(at);
    const listed =
      jobs.length > 4
        ? `${figure(jobs.length)} ${noun}s, the last ${jobs.at(-1)}`
        : jobs.length && `${noun}${jobs.length > 1 ? "s" : ""} ${jobs.join(", ")}`;
    return [listed, facts.someOf(needs, 1)].filter(Boolean).join("; ");
  }

  /** Sentences that say when a place is served, how sure that is, and why it is not sooner. */
  function about(at) {
    const [time, { steps: own, jobs, needs }] = [places.time[at] ?? null, waitsOf(at)];
    const phrase = (each) =>
      data.calendar ? `on ${when(each)}` : `${data.unit ? "after" : "at"} ${when(each)}`;
    if (time === null) return [`${nameOf(at)} is never ${service.served} in this plan.`];
    const state = isShort(at) ? `gets only ${shareOf(at)} of its demand,` : `is ${service.served}`;
    const lastJob = () => `${noun} ${jobs.at(-1)} (${links.name[own.at(-1)]}${facts.byCrew(own.at(-1))})`;
    return [
      `${nameOf(at)} ${state} ${time ? phrase(time) : "from the start"}.`,
      places.late[at] > 0 && `Likely ${phrase(places.likely[at])}; nine in ten by ${when(places.late[at])}.`,
      places.on_time[at] != null &&
        `The chance of meeting its deadline is ${chanceText(places.on_time[at])}.`,
      jobs.length === 1 && `It waits for ${lastJob()}.`,
      jobs.length > 1 && `It waits for the ${figure(jobs.length)} marked ${noun}s. The last is ${lastJob()}.`,
      needs.length > 0 && `On its way, ${facts.someOf(needs, 6)}.`,
    ].filter(Boolean);
  }

  const numbers = (heading, column, text) =>
    column.length > 0 && {
      heading,
      text: (at) => (column[at] === null ? "" : text(column[at], at)),
      isNumber: true,
    };
  const withId = (at) =>
    nameOf(at) + ([nameOf(at), undefined].includes(places.id[at]) ? "" : ` (${places.id[at]})`);
  const columns = [
    { heading: places.ends ? "Pair" : "Place", text: withId },
    {
      heading: titled(service.served),
      text: (at) => timeText(places.time[at] ?? null) || "never",
      isNumber: true,
    },
    places.supplied.some((share) => share < 1) && numbers("Gets", places.supplied, (_, at) => shareOf(at)),
    numbers("Likely", places.likely, timeText),
    numbers("Nine in ten", places.late, timeText),
    numbers("Due", places.due, (due) => dateAt(due) ?? elapsed(due)),
    numbers("On time", places.on_time, chanceText),
    places.weight.some((weight) => weight !== 1) && numbers(titled(places.weighs), places.weight, figure),
    district && { heading: "District", text: districtOf },
    { heading: "Waits for", text: waitsText },
  ].filter(Boolean);

  let searchable;
  /** The places whose name, id or district has this text. Those that are called just that come first. */
  function find(text) {
    const [query, all] = [folded(text.trim()), range(0, places.row.length)];
    if (!query) return all;
    const textsOf = (at) => [nameOf(at), places.id[at] ?? "", districtOf(at)].map(folded);
    searchable ??= all.map(textsOf);
    const found = all.filter((at) => searchable[at].some((each) => each.includes(query)));
    // Places that share a node have their names in one text.
    const isExact = new Set(
      found.filter((at) => searchable[at].some((each) => each.split(", ").includes(query))),
    );
    return [...isExact, ...found.filter((at) => !isExact.has(at))];
  }

  /** Mark a place and its jobs on the map, and bring them into view. Without a place, take the marks off. */
  function showOn(map, at) {
    const own = at === null ? [] : waitsOf(at).steps;
    const rings =
      at === null
        ? []
        : [...nodesOf(at), ...own.filter((step) => facts.atNode.has(step)).map((step) => links.source[step])];
    map.highlight = ({ across, down }, pen) => {
      Object.assign(pen, { strokeStyle: CHOSEN, lineWidth: 5, lineCap: "round", lineJoin: "round" });
      map.traceLinks(own, () => pen.stroke(), pen);
      for (const [rank, node] of rings.entries()) {
        const isPlace = rank < nodesOf(at).length;
        pen.lineWidth = isPlace ? 4 : 2;
        pen.beginPath();
        pen.arc(across(nodes.points, node), down(nodes.points, node), isPlace ? 14 : 11, 0, 2 * Math.PI);
        pen.stroke();
      }
    };
    const shown = [...rings, ...own.flatMap((step) => [links.source[step], links.target[step]])];
    map.view.frame(shown.map((node) => pointOf(nodes.points, node)));
    map.draw();
  }

  return { columns, about, find, nodesOf, showOn, waitsOf };
}

/** Fill a table with the places that match a search. `choose` is called with the one that is clicked. */
export function drawPlaceTable({ columns, find }, { table, search, found, more, choose }) {
  let most = FIRST_PLACES;
  const cell = (tag, text, { isNumber }) => element(tag, text, isNumber ? "number" : "");
  const head = element("tr", "");
  head.append(...columns.map((column) => cell("th", column.heading, column)));
  table.replaceChildren();
  table.createTHead().append(head);
  const body = table.createTBody();

  function rowOf(at) {
    const row = element("tr", "");
    row.append(...columns.map((column) => cell("td", column.text(at), column)));
    row.firstChild.replaceChildren(
      Object.assign(element("button", columns[0].text(at), "link"), { type: "button" }),
    );
    row.onclick = () => choose(at);
    return row;
  }

  function draw() {
    const matches = find(search.value);
    body.replaceChildren(...matches.slice(0, most).map(rowOf));
    found.textContent = `Showing ${body.rows.length.toLocaleString("en")} of ${matches.length.toLocaleString("en")}.`;
    more.hidden = matches.length <= most;
  }

  search.oninput = () => {
    most = FIRST_PLACES;
    draw();
  };
  more.onclick = () => {
    most += MORE_PLACES;
    draw();
  };
  draw();
}
