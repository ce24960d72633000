// Each crew's list of jobs, side by side. In Adjust a job can be moved, and in Follow it can be marked.

import { h } from "../core/dom.js";
import { edit, listen } from "../core/server.js";
import { store, update } from "../core/store.js";
import { bringIntoSight } from "../map/stage.js";
import { titled } from "../shared/wording.js";
import { numberInput, select, withUnit } from "../widgets/fields.js";
import { icon } from "../widgets/icons.js";
import { noticesAt } from "../widgets/notices.js";
import { crewTag } from "./crews.js";
import { handlersOf, lanesAsHeld, moving } from "./moving.js";

const MORE = 100;

function marking(job, crew) {
  const mark = (changes) =>
    edit(
      { do: "mark", plan: store.view.plan.key, job: job.id, state: job.state, crew: job.by, ...changes },
      `job-${job.id}`,
    );
  const states = ["done", "under way", ...(job.isStarted ? [] : ["not started"])];
  const crews = store.parts.board.lanes.map(({ crew: each, name }) => [String(each), name]);
  const isGoing = job.state === "under way" || job.state === "stopped";
  // The crew is asked only of the job in hand, since most are done by their own.
  const asksCrew = crews.length > 1 && (job.isMarked || job.id === store.ui.job || job.by !== crew);
  const goesOn = (changes) => mark(isGoing ? { state: "under way", left: job.left, ...changes } : changes);
  return [
    select(
      { value: job.state, "aria-label": `How job ${job.number} has gone` },
      [...new Set([...states, job.state])].map((state) => [state, titled(state)]),
      (state) => mark({ state }),
    ),
    isGoing &&
      h(
        "label",
        {},
        withUnit("Work left"),
        numberInput({ value: job.left }, (text) => goesOn({ left: Number(text) })),
      ),
    asksCrew &&
      job.state !== "not started" &&
      h(
        "label",
        {},
        isGoing && job.isStarted ? "The rest by" : "By",
        select({ value: String(job.by) }, crews, (text) => goesOn({ crew: Number(text) })),
      ),
  ];
}

function pin(job) {
  const unpin = () => edit({ do: "unpin", plan: store.view.plan.key, job: job.id }, `job-${job.id}`);
  return h(
    "button.pin",
    {
      title: "Later searches keep it so. Click to set it free.",
      "aria-label": `Unpin job ${job.number}`,
      onclick: unpin,
    },
    job.pin,
    icon("close"),
  );
}

function card(job, crew) {
  const { step, job: chosen } = store.ui;
  const canMove = step === "adjust" && !job.isStarted && !store.view.search;
  const canMark = step === "follow" && store.view.progress;
  const show = () => {
    update({ job: job.id, selected: null });
    if (store.parts.plan) bringIntoSight(store.parts.plan.repairs[job.steps[0]]);
  };
  const classes = [
    job.id === chosen && "chosen",
    moving.held?.job === job.id && "held",
    canMark && job.state.replace(" ", "-"),
    job.isDue && "due",
    !job.isNeeded && "spare",
  ];
  return h(
    "li.job",
    { key: job.id, "data-job": job.number, class: classes.filter(Boolean).join(" ") },
    h(
      "div.words",
      {
        id: `job-${job.id}`,
        role: "button",
        tabindex: 0,
        title: `${job.title}, ${job.where}; ${job.start} to ${job.finish}`,
        class: canMove && "movable",
        ...handlersOf(job.id, canMove, show),
      },
      canMove && h("span.grip", {}, icon("grip")),
      crewTag(crew, job.number),
      h(
        "span.what",
        {},
        h("span", {}, h("strong", {}, job.title), " ", h("small", {}, job.where)),
        h(
          "small",
          {},
          !canMark && job.news && h("b.news", {}, `${job.news}. `),
          canMark
            ? `To ${job.finish}`
            : job.isStarted
              ? `Under way until ${job.finish}`
              : `Starts ${job.start}, takes ${job.length}`,
          !job.isNeeded && `; ${store.parts.board.serves} no one`,
        ),
      ),
    ),
    canMark ? marking(job, crew) : job.pin?.length > 0 && pin(job),
    noticesAt(`job-${job.id}`),
  );
}

function lane({ crew, name, summary, jobs, more }) {
  const showMore = () => {
    update({ jobsShown: store.ui.jobsShown + MORE });
    listen(true);
  };
  return h(
    "section.lane",
    { key: crew, "data-crew": crew, "aria-label": name },
    h("h3", {}, h("span", {}, name), h("small", {}, summary)),
    h(
      "ol",
      {},
      jobs.map((job) => card(job, crew)),
      !jobs.length && h("li.hint", { key: "none" }, "Nothing to do."),
      more > 0 &&
        h(
          "li",
          { key: "more" },
          h("button.link", { onclick: showMore }, `Show more (${more.toLocaleString("en")} left)`),
        ),
    ),
  );
}

let scrolledFor = null;

/** When the time is set, bring each list to the job that its crew should be on. */
export function scrollToNow() {
  const now = store.ui.step === "follow" && document.querySelector(".lane") && store.view.progress?.text;
  if (now && now !== scrolledFor)
    for (const list of document.querySelectorAll(".lane ol")) {
      const job = list.querySelector(".job:not(.done)");
      if (job) list.scrollTop += job.getBoundingClientRect().top - list.getBoundingClientRect().top - 54;
    }
  scrolledFor = now;
}

export const board = () => h("div.board", {}, lanesAsHeld().map(lane));
