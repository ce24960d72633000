// Errors, warnings and notes, each beside the control that settles it.

import { h } from "../core/dom.js";
import { goToStep, store } from "../core/store.js";

const WORDS = { error: "Error", warning: "Check", note: "Note" };
const STEP_OF_GROUP = {
  crews: "correct",
  plan: "plan",
  search: "plan",
  service: "plan",
  forecast: "plan",
  marks: "follow",
};

export function notice({ level, text }, ...more) {
  return h(
    "p.notice",
    { class: level, role: level === "error" ? "alert" : null },
    h("b", {}, `${WORDS[level]}: `),
    text,
    more,
  );
}

export function noticesFor(at) {
  const { refusal } = store.ui;
  return [
    ...(refusal?.at === at ? [{ ...refusal, level: "error" }] : []),
    ...store.view.notices.filter((each) => each.at === at),
  ];
}

export const noticesAt = (at) => noticesFor(at).map((each) => notice(each));

export function stepOf({ at }) {
  const control = store.view.controls.find(({ key }) => key === at);
  return control?.isAsked ? "load" : (STEP_OF_GROUP[control?.group ?? at] ?? "load");
}

export const errorsIn = (step) =>
  store.view.notices.filter((each) => each.level === "error" && stepOf(each) === step);

/** Warnings about the files, for the steps in which their controls are out of sight. */
export function fileWarnings() {
  const isInSight = ({ at }) => store.ui.step === "load" && store.view.sentences.some(([key]) => key === at);
  const count = store.view.notices.filter(
    (each) => each.level === "warning" && stepOf(each) === "load" && !isInSight(each),
  ).length;
  const text = `There ${count === 1 ? "is 1 warning" : `are ${count} warnings`} about how the files were read.`;
  const show = () => {
    goToStep("load");
    queueMicrotask(() =>
      document
        .querySelector("#panel .field .warning, #panel .slot .warning")
        ?.scrollIntoView({ block: "center" }),
    );
  };
  return count > 0 && notice({ level: "warning", text }, " ", h("button.link", { onclick: show }, "Show"));
}

/** What stands in the way of a plan and is settled in another step, with the way there. */
export function errorsElsewhere() {
  const way = (step, label) => h("button.link", { onclick: () => goToStep(step) }, label);
  return [
    ["load", "correct"].map((step) =>
      errorsIn(step).map((each) => notice(each, " ", way(step, "Settle this"))),
    ),
    store.view.lacksDepot &&
      notice(
        { level: "warning", text: "A plan needs a depot, where service comes from." },
        " ",
        way("correct", "Place one"),
      ),
  ];
}
