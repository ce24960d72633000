// The table of steps. Only the rows in view are made, and the search covers them all.

const PAGE = 50;
const MOST_PRINTED = 2000;
let rowsShown = PAGE;
let searchable;

const folded = (text) => text.normalize("NFD").replace(/\p{M}/gu, "").toLowerCase();

function stepRow(step, query) {
  const time = (value) => element("td", dateAt(value) ?? figure(value), "number");
  const names = connectedBy(step);
  // What was searched for must not be among the names that are cut.
  if (query) names.sort((one, other) => folded(other).includes(query) - folded(one).includes(query));
  const spare = step >= steps.needed;
  const state = steps.start[step] >= data.now ? "planned" : steps.finish[step] > data.now ? "under way" : "done";
  const ends = atNode.has(step) ? (hasLineWork ? ["", ""] : []) : [links.source, links.target].map((end) => nodes.name[end[step]]);
  const row = element("tr", "", spare ? "spare" : state === "done" ? "done" : "");
  row.dataset.step = step;
  row.append(
    element("td", figure(step + 1), "number"),
    ...(steps.crew ? [crews.names.some(Boolean) ? element("td", crewName(steps.crew[step])) : element("td", figure(steps.crew[step]), "number")] : []),
    element("td", links.name[step]),
    ...ends.map((name) => element("td", name)),
    ...(journeys ? [state === "planned" ? time(departOf(step)) : element("td", "")] : []),
    time(steps.start[step]),
    time(steps.finish[step]),
    ...(data.now ? [element("td", state)] : []),
    element("td", someOf(names, 8) + (spare ? " (not needed for the demand)" : "")),
  );
  return row;
}

function markCurrentRow() {
  for (const row of byId("steps").tBodies[0].rows) row.classList.toggle("now", isInWork(Number(row.dataset.step)));
}

function listHeading(crew) {
  const row = element("tr", "", "list");
  row.append(Object.assign(element("th", crewName(crew)), { colSpan: 10 }));
  return row;
}

/** On paper, each crew's steps are a list of their own. */
function drawSteps(most = rowsShown, printed = false) {
  const query = folded(byId("search").value.trim());
  let found = [...steps.finish.keys()];
  if (query) {
    searchable ??= found.map((step) => folded([links.name[step], endsOf(step), ownName(crewOf(step)), ...connectedBy(step)].join("\n")));
    found = found.filter((step) => searchable[step].includes(query));
  }
  const crew = Number(byId("crew")?.value);
  if (crew) found = found.filter((step) => steps.crew[step] === crew);
  const shown = found.slice(0, most);
  const inLists = printed && steps.crew;
  if (inLists) shown.sort((one, other) => steps.crew[one] - steps.crew[other]);
  const opensList = (at) => inLists && steps.crew[shown[at]] !== steps.crew[shown[at - 1]];
  const rows = shown.flatMap((step, at) => [...(opensList(at) ? [listHeading(steps.crew[step])] : []), stepRow(step, query)]);
  byId("steps").tBodies[0].replaceChildren(...rows);
  byId("found").textContent = `Showing ${figure(shown.length)} of ${figure(found.length)} ${query ? "matching " : ""}step${found.length === 1 ? "" : "s"}.`;
  byId("more").hidden = found.length <= most;
  markCurrentRow();
}

byId("search").oninput = () => drawSteps((rowsShown = PAGE));
if (byId("crew")) byId("crew").onchange = byId("search").oninput;
byId("more").onclick = () => drawSteps((rowsShown += 4 * PAGE));
