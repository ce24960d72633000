// Step 5: what has really happened, and the plan from there.

import { h } from "../core/dom.js";
import { edit } from "../core/server.js";
import { store, update } from "../core/store.js";
import { field, timeInput, timeLabel } from "../widgets/fields.js";
import { nextStep, panel, part, withoutPlan } from "../widgets/frame.js";
import { errorsElsewhere, noticesAt } from "../widgets/notices.js";
import { makePlan, searching } from "./plan.js";

const LEAD = "Say how the work has gone. What is done stands, and the rest is planned again.";

const localTime = () =>
  new Date(Date.now() - 60_000 * new Date().getTimezoneOffset()).toISOString().slice(0, 16);

export function followPanel() {
  const {
    view,
    parts: { outcome, board, survey },
  } = store;
  if (!outcome) return withoutPlan("Follow", LEAD);
  const { progress, plan } = view;
  const setNow = (now) => edit({ do: "set_now", plan: plan.key, now }, "now");
  const since = outcome.facts.filter(([label]) => label === "Now" || label === "Changes");
  return panel(
    "Follow",
    LEAD,
    [
      errorsElsewhere(),
      view.notices.some(({ at, level }) => at === "plan" && level !== "warning") && noticesAt("plan"),
      !progress &&
        since.length > 0 &&
        h(
          "dl.facts.boxed",
          {},
          since.map(([label, sentence]) => [h("dt", {}, label), h("dd", {}, sentence)]),
        ),
      part(
        "1. What time is it?",
        field(
          "now",
          timeLabel("Time now"),
          (props) => timeInput({ ...props, value: progress?.text ?? "" }, setNow),
          outcome.period,
        ),
        survey.hasDates &&
          h("button.link", { onclick: () => setNow(localTime()) }, "Take this computer's time"),
      ),
      part(
        "2. Mark the jobs",
        h("p.hint", {}, "Mark each in the crews' lists. A job without a mark counts as not started."),
        h(
          "button",
          { disabled: !progress, onclick: () => edit({ do: "mark_as_planned", plan: plan.key }, "marks") },
          "All went as planned until now",
        ),
        progress && h("p.tally", { role: "status" }, board.tally),
        noticesAt("marks"),
      ),
      part(
        "3. Add any new damage",
        h(
          "button",
          {
            "aria-pressed": store.ui.tool === "damage",
            disabled: !progress,
            onclick: () => update({ tool: store.ui.tool === "damage" ? "select" : "damage" }),
          },
          "Click on the map to mark damage",
        ),
      ),
      noticesAt("go-on"),
    ],
    searching() || [
      h(
        "button",
        {
          id: "go-on",
          class: progress && "primary",
          disabled: !progress || !view.canPlan,
          onclick: () => makePlan("go-on"),
        },
        "Plan on from now",
      ),
      !progress && nextStep("share", "Share"),
    ],
  );
}
