// The table of jobs, each of one step or more. Only the rows in view are made, and the search covers them all.

const PAGE = 50;
const MOST_PRINTED = 2000;
let rowsShown = PAGE;
let searchable;

const { jobs } = data;
const unnamed = new Set(nodes.unnamed);
const stepsOf = (job) => (jobs.words ? jobs.steps.slice(jobs.offsets[job], jobs.offsets[job + 1]) : [job]);
const jobCount = jobs.words ? jobs.name.length : stepCount;
const crewOfJob = (job) => crewOf(jobs.words ? jobs.steps[jobs.offsets[job]] : job);
const idOf = (step) => (links.id ?? links.name)[step];

/** Its name and its two ends. */
function wordsOf(job) {
  if (jobs.words) return [jobs.name, jobs.source, jobs.target].map((column) => jobs.words[column[job]]);
  return [
    links.name[job],
    ...[links.source, links.target].map((end) => (atNode.has(job) ? "" : nodes.name[end[job]])),
  ];
}

function positionOf(job) {
  const [east, north] = pointOf(jobs.at, job);
  const angle = (value, letters) => `${(Math.abs(value) / 1e5).toFixed(5)} ${letters[Number(value < 0)]}`;
  return east === null ? "" : `${angle(north, "NS")}, ${angle(east, "EW")}`;
}

/** Places that are only junctions of streets are counted, not listed. */
function gainsOf(own, query) {
  const reached = data.pairs
    ? []
    : own.flatMap((step) => steps.connects.slice(steps.offsets[step], steps.offsets[step + 1]));
  const names = data.pairs
    ? own.flatMap(servedBy)
    : reached.filter((node) => !unnamed.has(node)).map((node) => nodes.name[node]);
  // What was searched for must not be among the names that are cut.
  if (query) names.sort((one, other) => folded(other).includes(query) - folded(one).includes(query));
  const others = reached.filter((node) => unnamed.has(node));
  if (!others.length) return someOf(names, 8);
  const people = data.served === "people" ? others.reduce((sum, node) => sum + nodes.weight[node], 0) : 0;
  const [count, one, many] =
    people >= 1 ? [Math.round(people), "person", "people"] : [others.length, "place", "places"];
  return `${names.length ? `${someOf(names, 8)}; and ` : ""}${figure(count)} ${count === 1 ? one : many}`;
}

/** Why a job is there, unless it serves someone itself. After the first two purposes, nobody waits for it. */
function purposeOf(job) {
  const { words, of } = data.places.purposes;
  return of[job] > 1 ? `Nobody: it ${words[of[job]]}` : words[of[job]];
}

/** A cell whose text may break only after a comma. */
function inParts(text, className) {
  const cell = element("td", "", `${className} parts`);
  cell.append(...text.split(/(?<=,) /).flatMap((part, at) => [at ? " " : "", element("span", part)]));
  return cell;
}

function jobRow(job, query) {
  const time = (value) => inParts(dateAt(value) ?? clockText(value), "number");
  const own = stepsOf(job);
  const [first, last, [name, ...ends]] = [own[0], own.at(-1), wordsOf(job)];
  const spare = first >= steps.needed;
  const state =
    steps.start[first] >= data.now ? "planned" : steps.finish[last] > data.now ? "under way" : "done";
  const row = element("tr", "", spare ? "spare" : state === "done" ? "done" : "");
  row.dataset.job = job;
  row.append(
    element("td", figure(data.places.job[first]), "number"),
    ...(steps.crew
      ? [
          crews.names.some(Boolean)
            ? element("td", crewName(steps.crew[first]))
            : element("td", figure(steps.crew[first]), "number"),
        ]
      : []),
    element("td", name, "name"),
    ...(hasLineWork || links.id ? ends.map((end) => element("td", end, jobs.words ? "end" : "")) : []),
    ...(jobs.at.length ? [inParts(positionOf(job), "position")] : []),
    ...(journeys ? [state === "planned" ? time(departOf(first)) : element("td", "")] : []),
    time(steps.start[first]),
    time(steps.finish[last]),
    ...(data.now ? [element("td", state)] : []),
    ...(jobs.words
      ? [own.map((step) => step + 1), own.map(idOf)].map((list) => element("td", list.join(", "), "ids"))
      : []),
    element(
      "td",
      purposeOf(job) ||
        (gainsOf(own, query) || "Part of the demand") + (spare ? " (not needed for the demand)" : ""),
    ),
  );
  return row;
}

function markCurrentRow() {
  for (const row of byId("steps").tBodies[0].rows)
    row.classList.toggle(
      "now",
      "job" in row.dataset && stepsOf(Number(row.dataset.job)).some(moment.isInWork),
    );
}

function listHeading(crew) {
  const row = element("tr", "", "list");
  row.append(Object.assign(element("th", crewName(crew)), { colSpan: 14 }));
  return row;
}

/** Fill the table with the first jobs that match the search. If `printed`, each crew has its own list. */
function drawSteps(most = rowsShown, printed = false) {
  const query = folded(byId("search").value.trim());
  let found = [...Array(jobCount).keys()];
  if (query) {
    const about = (step) => [idOf(step), endsOf(step), ...servedBy(step)];
    searchable ??= found.map((job) =>
      folded([...wordsOf(job), ownName(crewOfJob(job)), ...stepsOf(job).flatMap(about)].join("\n")),
    );
    found = found.filter((job) => searchable[job].includes(query));
  }
  const crew = Number(byId("crew")?.value);
  if (crew) found = found.filter((job) => crewOfJob(job) === crew);
  const shown = found.slice(0, most);
  const inLists = printed && steps.crew;
  if (inLists) shown.sort((one, other) => crewOfJob(one) - crewOfJob(other));
  const opensList = (at) => inLists && (!at || crewOfJob(shown[at]) !== crewOfJob(shown[at - 1]));
  const rows = shown.flatMap((job, at) => [
    ...(opensList(at) ? [listHeading(crewOfJob(job))] : []),
    jobRow(job, query),
  ]);
  byId("steps").tBodies[0].replaceChildren(...rows);
  byId("found").textContent =
    `Showing ${figure(shown.length)} of ${figure(found.length)} ${query ? "matching " : ""}${jobs.words ? "job" : "step"}${found.length === 1 ? "" : "s"}.`;
  byId("more").hidden = found.length <= most;
  markCurrentRow();
}

byId("search").oninput = () => {
  rowsShown = PAGE;
  drawSteps();
};
if (byId("crew")) byId("crew").onchange = byId("search").oninput;
byId("more").onclick = () => {
  rowsShown += 4 * PAGE;
  drawSteps();
};
