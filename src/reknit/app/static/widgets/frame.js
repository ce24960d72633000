// The bar at the top, the banners under it, and the parts that each step's panel has.

import { h } from "../core/dom.js";
import { edit, listen } from "../core/server.js";
import { goToStep, STEPS, store, update } from "../core/store.js";
import { titled } from "../shared/wording.js";
import { icon } from "./icons.js";
import { errorsIn } from "./notices.js";

export const turn = (way) => store.view[way] && edit({ do: way });

export function topBar() {
  const { view, ui } = store;
  const tab = (step, at) =>
    h(
      "button",
      {
        key: step,
        "aria-current": step === ui.step && "step",
        disabled: at > 0 && !view.isRead,
        onclick: () => goToStep(step),
      },
      h(
        "span.number",
        { "aria-hidden": true, class: errorsIn(step).length > 0 && "faulty" },
        errorsIn(step).length ? "!" : at + 1,
      ),
      h("span.name", {}, titled(step)),
    );
  const button = (way) =>
    h(
      "button.turn",
      {
        id: way,
        disabled: !view[way],
        title: view[way] && `${titled(way)}: ${view[way]}`,
        "aria-label": titled(way),
        onclick: () => turn(way),
      },
      icon(way),
      h("span", {}, titled(way)),
    );
  const status = ui.isLost ? "Not connected" : ui.busy ? `${ui.busy}…` : [icon("check"), "Saved"];
  return [
    h("h1", {}, h("img", { src: "icon.svg", alt: "" }), h("span", {}, "Reknit")),
    h("nav", { "aria-label": "Steps" }, STEPS.map(tab)),
    h(
      "div.history",
      {},
      button("undo"),
      button("redo"),
      h("span", { id: "saved", role: "status", title: `The project is in ${view.folder}` }, status),
    ),
  ];
}

export function banners() {
  const { isLost, banner } = store.ui;
  const lost =
    "Reknit is no longer running. Your work is saved. Start the app again, and go on in the page that it opens.";
  if (isLost)
    return h(
      "p.banner.error",
      { role: "alert" },
      lost,
      h("button", { onclick: () => listen(true) }, "Try again"),
    );
  return (
    banner &&
    h(
      "p.banner",
      { role: "alert" },
      banner,
      h("button", { onclick: () => update({ banner: null }) }, "Dismiss"),
    )
  );
}

/** `action` is the step's one main button, which stays in sight. */
export function panel(title, lead, content, action = null) {
  return [
    h(
      "div.body",
      { key: store.ui.step },
      h("h2", { id: "panel-title" }, title),
      h("p.lead", {}, lead),
      content,
    ),
    action && h("div.action", { key: "action" }, action),
  ];
}

export const part = (title, ...content) => h("section.part", { key: title }, h("h3", {}, title), content);
export const nextStep = (step, label) =>
  h(
    "button.primary",
    { key: "next", disabled: !store.view.isRead, onclick: () => goToStep(step) },
    label,
    icon("next"),
  );

/** Figures, each between its label and a remark. */
export function figures(rows) {
  return h(
    "dl.figures",
    {},
    rows.map(([label, figure, remark]) =>
      h(
        "div",
        { key: label },
        h("dt", {}, label),
        h("dd", {}, h("strong", {}, figure), h("small", {}, remark)),
      ),
    ),
  );
}

/** Sentences of the plan's summary: those with these labels, in a box. */
export function boxedFacts(labels) {
  const chosen = store.parts.outcome?.facts.filter(([label]) => labels.includes(label)) ?? [];
  return (
    chosen.length > 0 &&
    h(
      "dl.facts.boxed",
      { key: labels[0] },
      chosen.map(([label, sentence]) => [h("dt", {}, label), h("dd", {}, sentence)]),
    )
  );
}

/** For the steps that have nothing to show until there is a plan. */
export function withoutPlan(title, lead) {
  const isComing = store.view.search || store.view.plan?.isOpening;
  return panel(
    title,
    lead,
    h("p.empty", {}, isComing ? "The plan is on its way…" : "There is no plan yet."),
    nextStep("plan", "Go to the plan"),
  );
}
