// Step 3: one button, and the plan as it gets better.

import { h } from "../core/dom.js";
import { ask, edit } from "../core/server.js";
import { store } from "../core/store.js";
import { controlFor, controls, field, foldedControls, numberInput } from "../widgets/fields.js";
import { boxedFacts, figures, nextStep, panel } from "../widgets/frame.js";
import { errorsElsewhere, fileWarnings, notice, noticesAt, noticesFor } from "../widgets/notices.js";
import { assumedNotice, sentence } from "./asking.js";

export const makePlan = (at) => edit({ do: "plan" }, at);

export function compiling() {
  const share = store.view.compiling;
  return (
    share !== null &&
    h(
      "div.notice.note",
      { key: "compiling" },
      h("b", {}, "Preparing the search for this computer. "),
      "Reknit turns it into machine code, which takes a minute or two and happens only once. You can go on working, and a plan that you ask for comes as soon as it can.",
      h("progress", {
        key: share > 0,
        max: 1,
        value: share || undefined,
        "aria-label": "Preparing the search",
      }),
    )
  );
}

/** While a search runs: how it is going, and the button that ends it. */
export function searching() {
  const { search, compiling: share } = store.view;
  const words = !search
    ? ""
    : search.best
      ? `Best so far: ${search.best}`
      : share !== null
        ? "Waiting for the search to be prepared"
        : "Making a first plan";
  return (
    search &&
    h(
      "div.searching",
      { key: "searching" },
      h("div.spinner"),
      h("p", {}, h("strong", {}, `Searching, ${search.seconds} s`), h("small", {}, words)),
      h("button", { id: "stop", onclick: () => ask("stop", {}) }, "Stop and keep"),
    )
  );
}

export function staleNotice() {
  const { plan, search } = store.view;
  return (
    plan?.isStale &&
    !search &&
    notice({
      level: "warning",
      text: "This plan was made before your latest changes. Plan again to take them in.",
    })
  );
}

/** The spread of repair times, and what follows from it. */
function howSure(outcome) {
  const isComing = controlFor("spread").value && !outcome.spread && !store.view.search;
  return [
    sentence(["spread", "One repair in ten takes over", "times as long"]),
    isComing && h("p.hint", { key: "coming", role: "status" }, "Working out how sure the times are…"),
    boxedFacts(["Inspect first", "Forecast"]),
  ];
}

export function planPanel() {
  const {
    view,
    parts: { outcome },
  } = store;
  const again = view.progress
    ? "Plan on from now"
    : !view.plan
      ? "Make a plan"
      : view.plan.isStale
        ? "Plan again"
        : "Search further";
  const isSettled = outcome && !view.plan.isStale && !view.progress;
  const asksWithin = view.canLimitDrive || controlFor("within").value || noticesFor("within").length > 0;
  const count = (props) =>
    numberInput({ ...props, min: 1, step: 1, value: view.crews.length }, (text) =>
      edit({ do: "set_crew_count", count: Math.round(Number(text)) }, "count"),
    );
  return panel(
    "Plan",
    outcome ? outcome.scope : "A first plan comes at once, and gets better as the search goes on.",
    [
      errorsElsewhere(),
      fileWarnings(),
      compiling(),
      staleNotice(),
      assumedNotice(),
      view.plan?.fault && notice({ level: "error", text: view.plan.fault }),
      view.plan?.isOpening && h("p.empty", {}, "Opening the saved plan…"),
      outcome && h("div", { id: "headlines" }, figures(outcome.headlines)),
      boxedFacts(["Changes", "Later"]),
      h("div.request", { key: "request" }, field("count", "Crews", count), controls("plan")),
      asksWithin && sentence(["within", "A place is served when it is within", "of a depot"]),
      outcome && howSure(outcome),
      outcome?.idle && h("p.notice.note", { id: "idle" }, h("b", {}, "Idle: "), `${outcome.idle}.`),
      noticesAt("plan"),
      outcome &&
        h(
          "details",
          { key: "facts" },
          h("summary", {}, "The result in full"),
          h(
            "dl.facts",
            {},
            outcome.facts.map(([label, sentence]) => [h("dt", {}, label), h("dd", {}, sentence)]),
          ),
        ),
      foldedControls("search", "More ways to plan"),
      view.canDiscard &&
        h("button.link", { key: "discard", onclick: () => edit({ do: "discard" }) }, "Discard the plan"),
    ],
    searching() || [
      h(
        "button",
        {
          id: "plan",
          class: !isSettled && "primary",
          disabled: !view.canPlan,
          onclick: () => makePlan("plan"),
        },
        again,
      ),
      isSettled && nextStep("adjust", "Adjust"),
    ],
  );
}
