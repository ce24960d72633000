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

function marking(job) {
  const mark = (status, delay = 0) =>
    edit({ do: "mark", plan: store.view.plan.key, job: job.number, status, delay }, `job-${job.number}`);
  const choose = (status) => mark(status, status === "late" ? job.usualDelay : 0);
  return [
    select(
      { value: job.status, "aria-label": `How job ${job.number} has gone` },
      job.choices.map((status) => [status, titled(status)]),
      choose,
    ),
    job.status === "late" &&
      h(
        "label",
        {},
        withUnit(job.choices.includes("under way") ? "Later than planned by" : "Will take another"),
        numberInput({ value: job.delay }, (text) => mark("late", Number(text))),
      ),
  ];
}

function card(job, crew) {
  const { step, job: chosen } = store.ui;
  const canMove = step === "adjust" && !job.isStarted && !store.view.search;
  const canMark = step === "follow" && store.view.progress;
  const show = () => {
    update({ job: job.number, selected: null });
    bringIntoSight(store.parts.plan.repairs[job.steps[0]]);
  };
  const classes = [
    job.number === chosen && "chosen",
    moving.held?.job === job.number && "held",
    job.status.replace(" ", "-"),
    !job.isNeeded && "spare",
  ];
  return h(
    "li.job",
    { key: job.number, "data-job": job.number, class: classes.filter(Boolean).join(" ") },
    h(
      "div.words",
      {
        id: `job-${job.number}`,
        role: "button",
        tabindex: 0,
        title: `${job.title}, ${job.where}`,
        class: canMove && "movable",
        ...handlersOf(job.number, canMove, show),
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
          canMark
            ? `To finish ${job.finish}`
            : job.isStarted
              ? `Under way until ${job.finish}`
              : `Starts ${job.start}, takes ${job.length}`,
          !job.isNeeded && `; ${store.parts.board.serves} no one`,
        ),
      ),
    ),
    canMark && marking(job),
    noticesAt(`job-${job.number}`),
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

export const board = () => h("div.board", {}, lanesAsHeld().map(lane));
