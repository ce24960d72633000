// Step 5: what has really happened, and the plan from there.

import { h } from "../core/dom.js";
import { edit } from "../core/server.js";
import { store } from "../core/store.js";
import { controlFor, field, timeInput, timeLabel } from "../widgets/fields.js";
import { boxedFacts, nextStep, panel, part, withoutPlan } from "../widgets/frame.js";
import { errorsElsewhere, noticesAt } from "../widgets/notices.js";
import { sentence } from "./asking.js";
import { makePlan, searching, staleNotice } from "./plan.js";
import { chooseFiles } from "./uploads.js";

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
  const link = (role, words) =>
    h("button.link", { "data-role": role, onclick: () => chooseFiles(role) }, words);
  const canGoOn = Boolean(progress) || plan.isStale;
  return panel(
    "Follow",
    LEAD,
    [
      errorsElsewhere(),
      !progress && [staleNotice(), noticesAt("plan"), boxedFacts(["Now", "Changes", "Later"])],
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
      progress && [
        part(
          "2. What did not go to plan?",
          h(
            "p.hint",
            {},
            "Change those jobs in the crews' lists, or ",
            link("marks", "bring back a marked work list"),
            ". The tab Crews is for those who leave, join or change their hours.",
          ),
          h("p.tally", { role: "status" }, board.tally),
          noticesAt("marks"),
        ),
        part(
          "3. Is there new damage?",
          h(
            "p.hint",
            {},
            "Mark it with the tools above the map, even on a repaired road, or ",
            link("damage_from", "add a file of damage"),
            ".",
          ),
          controlFor("above").value && sentence(["above", "Water closes a link above", "m"]),
          noticesAt("file:damage_from"),
        ),
      ],
      noticesAt("go-on"),
    ],
    searching() || [
      h(
        "button",
        {
          id: "go-on",
          class: canGoOn && "primary",
          disabled: !canGoOn || !view.canPlan,
          onclick: () => makePlan("go-on"),
        },
        "Plan on from now",
      ),
      !canGoOn && nextStep("share", "Share"),
    ],
  );
}
