// Moving a job, by pointer or by keyboard. While it is held, the server says what each place would cost.

import { h } from "../core/dom.js";
import { ask, edit } from "../core/server.js";
import { store, update } from "../core/store.js";
import { byId } from "../shared/basics.js";

const DRAG_THRESHOLD = 6;
const EDGE = 30; // Pixels from the edge of a list within which a drag scrolls it.
const ARROWS = { ArrowUp: [0, -1], ArrowDown: [0, 1], ArrowLeft: [-1, 0], ArrowRight: [1, 0] };

/** `held` has the `job`, the `lane` and `place` where it now is, and the `plan` and `lanes` that it was taken from. */
export const moving = { held: null, verdict: null };
let isAsking = false;

function placeOf(id, lanes) {
  const lane = lanes.findIndex(({ jobs }) => jobs.some((job) => job.id === id));
  return { lane, place: lanes[lane].jobs.findIndex((job) => job.id === id) };
}

const others = (lane) => moving.held.lanes[lane].jobs.filter(({ id }) => id !== moving.held.job);

export function lanesAsHeld() {
  const { held } = moving;
  if (!held) return store.parts.board.lanes;
  const from = placeOf(held.job, held.lanes);
  return held.lanes.map((lane, at) => ({
    ...lane,
    jobs:
      at === held.lane
        ? others(at).toSpliced(held.place, 0, held.lanes[from.lane].jobs[from.place])
        : others(at),
  }));
}

/** The change that putting it down would ask for; null where it came from. */
function requestedMove() {
  const { job, lane, place, plan, lanes } = moving.held;
  const from = placeOf(job, lanes);
  if (from.lane === lane && from.place === place) return null;
  return {
    do: "move",
    plan,
    job,
    crew: lanes[lane].crew,
    before: others(lane)[place]?.id ?? lanes[lane].next,
  };
}

/** Ask the server what the move would cost, one request at a time, until the answer is for where the job is. */
async function askCost() {
  const move = moving.held && requestedMove();
  if (isAsking || !move) return;
  isAsking = true;
  const answer = await ask("try", move);
  isAsking = false;
  if (!moving.held) return;
  if (JSON.stringify(requestedMove()) !== JSON.stringify(move)) return askCost();
  moving.verdict = answer.refused ? { tone: "refused", text: `Cannot be done. ${answer.refused}` } : answer;
  update();
}

function pickUp(job) {
  const { lanes } = store.parts.board;
  Object.assign(moving, {
    held: { job, plan: store.view.plan.key, lanes, ...placeOf(job, lanes) },
    verdict: { text: "Move it to see the cost." },
  });
  update({ job });
}

function shift(lane, place) {
  const { held } = moving;
  if (held.isDropped) return;
  lane = Math.max(0, Math.min(held.lanes.length - 1, lane));
  place = Math.max(
    others(lane).filter(({ isStarted }) => isStarted).length,
    Math.min(others(lane).length, place),
  );
  if (lane === held.lane && place === held.place) return;
  Object.assign(held, { lane, place });
  moving.verdict = { text: requestedMove() ? "Working out the cost…" : "This is where it was." };
  update();
  askCost();
}

function focusOn(job) {
  update();
  queueMicrotask(() => byId(`job-${job}`)?.focus());
}

function putBack() {
  const { job } = moving.held;
  Object.assign(moving, { held: null, verdict: null });
  focusOn(job);
}

async function putDown() {
  const [move, { lane, place, job }] = [requestedMove(), moving.held];
  if (!move) return putBack();
  if (moving.held.isDropped) return;
  moving.held.isDropped = true;
  const cost = await ask("try", move);
  const isDone = !cost.refused && (await edit(move, "move"));
  const text = isDone ? `Moved. ${cost.text}` : `Not moved. ${cost.refused ?? store.ui.refusal?.text ?? ""}`;
  Object.assign(moving, {
    held: null,
    verdict: { tone: isDone ? cost.tone : "refused", text, plan: store.view.plan?.key },
  });
  // Ids go by the order of start, so it may have a new one.
  const id = isDone ? store.parts.board.lanes[lane].jobs[place]?.id : job;
  update({ job: id });
  focusOn(id);
}

function follow({ clientX: x, clientY: y }) {
  const lanes = [...document.querySelectorAll(".lane")];
  const away = lanes
    .map((each) => each.getBoundingClientRect())
    .map(
      ({ left, right, top, bottom }) => Math.max(left - x, x - right, 0) + Math.max(top - y, y - bottom, 0),
    );
  const lane = away.indexOf(Math.min(...away));
  const list = lanes[lane].querySelector("ol");
  const [box, whole] = [list.getBoundingClientRect(), lanes[0].parentElement.getBoundingClientRect()];
  list.scrollTop += y < box.top + EDGE / 2 ? -10 : y > box.bottom - EDGE / 2 ? 10 : 0;
  lanes[0].parentElement.scrollLeft += x < whole.left + EDGE ? -14 : x > whole.right - EDGE ? 14 : 0;
  lanes[0].parentElement.scrollTop += y < whole.top + EDGE ? -14 : y > whole.bottom - EDGE ? 14 : 0;
  const middles = [...list.querySelectorAll(".job:not(.held)")]
    .map((each) => each.getBoundingClientRect())
    .map(({ top, height }) => top + height / 2);
  shift(lane, middles.filter((middle) => middle < y).length);
}

/** Drag a job. The window takes the events, since the card is made anew in another lane. */
function drag(first, job) {
  const watching = new AbortController();
  const on = (type, listener) => addEventListener(type, listener, { signal: watching.signal });
  let last = first;
  const scrolling = setInterval(() => moving.held && follow(last), 40);
  const end = (finish) => () => {
    watching.abort();
    clearInterval(scrolling);
    if (moving.held) finish();
  };
  on("pointermove", (event) => {
    last = event;
    if (
      !moving.held &&
      Math.hypot(event.clientX - first.clientX, event.clientY - first.clientY) > DRAG_THRESHOLD
    )
      pickUp(job);
    if (moving.held) follow(event);
  });
  on("pointerup", end(putDown));
  on("pointercancel", end(putBack));
  on("keydown", ({ key }) => key === "Escape" && end(putBack)());
}

export function handlersOf(job, canMove, show) {
  function onkeydown(event) {
    const [{ held }, way, { lanes }] = [moving, ARROWS[event.key], store.parts.board];
    if (held && (event.key === "Escape" || event.key === "Tab")) putBack();
    else if (held && (event.key === " " || event.key === "Enter")) putDown();
    else if (held && way) {
      shift(held.lane + way[0], held.place + way[1]);
      focusOn(job);
    } else if (way) {
      const { lane, place } = placeOf(job, lanes);
      const jobs = lanes[lane + way[0]]?.jobs ?? [];
      byId(`job-${jobs[Math.min(jobs.length - 1, place + way[1])]?.id}`)?.focus();
    } else if (event.key === " " && canMove) pickUp(job);
    else if (event.key === " " || event.key === "Enter") show();
    else return;
    event.preventDefault();
  }

  // A finger on the card scrolls the list, and one on its grip drags.
  const onpointerdown = (event) => {
    if (moving.held) putBack();
    if (canMove && !event.button && (event.pointerType === "mouse" || event.target.closest(".grip")))
      drag(event, job);
  };
  return { onkeydown, onpointerdown, onclick: () => moving.held || show() };
}

export function verdict() {
  if (store.view.search)
    return h(
      "p",
      { id: "verdict", role: "status" },
      "Jobs can be moved once the search has ended, or you stop it.",
    );
  const { verdict: said } = moving;
  const isCurrent = said && (moving.held || said.plan === store.view.plan.key);
  return h(
    "p",
    { id: "verdict", role: "status", class: isCurrent && (said.tone ?? "plain") },
    isCurrent && said.text,
  );
}
