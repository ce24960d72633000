// Step 4: moving jobs by hand, and comparing plans.

import { h } from "../core/dom.js";
import { edit } from "../core/server.js";
import { store, update } from "../core/store.js";
import { figures, nextStep, panel, part, withoutPlan } from "../widgets/frame.js";
import { icon } from "../widgets/icons.js";
import { noticesAt } from "../widgets/notices.js";
import { searching, staleNotice } from "./plan.js";

const LEAD =
  "Drag a job to another place or crew. What that costs is shown before you let go. It is then pinned to that crew, and to be first if you put it at the top.";

async function compare(change) {
  if (await edit(change, "compare"))
    update({ tabs: { ...store.ui.tabs, adjust: "Comparison" }, isDockShut: false });
}

function keptPlan(name) {
  return h(
    "li",
    { key: name },
    h("strong", {}, name),
    h(
      "button.small",
      {
        "aria-label": `Go back to the plan for ${name}`,
        onclick: () => edit({ do: "restore", name }, "compare"),
      },
      "Go back to it",
    ),
    h(
      "button.bare",
      { "aria-label": `Remove the plan for ${name}`, onclick: () => edit({ do: "forget", name }, "compare") },
      icon("close"),
    ),
  );
}

export function adjustPanel() {
  const {
    view,
    parts: { outcome },
  } = store;
  if (!outcome) return withoutPlan("Adjust", LEAD);
  const tryCrews = (event) => {
    event.preventDefault();
    compare({ do: "try_crews", count: event.target.elements.count.valueAsNumber });
  };
  const key = (name) => h("kbd", {}, name);
  return panel(
    "Adjust",
    LEAD,
    [
      h(
        "p.hint",
        {},
        "By keyboard: ",
        key("Space"),
        " picks a job up and puts it down, the arrows move it, and ",
        key("Esc"),
        " puts it back.",
      ),
      staleNotice(),
      part(
        "Compare",
        h(
          "form.inline",
          { onsubmit: tryCrews },
          h("label", { for: "other-count" }, "What if we had"),
          h("input", {
            id: "other-count",
            name: "count",
            type: "number",
            min: 1,
            max: 500,
            required: true,
            value: view.crews.length + 2,
          }),
          "crews?",
          h("button", {}, "Compare"),
        ),
        h(
          "p.hint",
          {},
          "Or ",
          h("button.link", { onclick: () => compare({ do: "keep" }) }, "keep this plan"),
          ", change anything, and see the two side by side.",
        ),
        noticesAt("compare"),
        h("ul.entries", {}, view.kept.map(keptPlan)),
      ),
      part("This plan", figures(outcome.headlines)),
    ],
    searching() || nextStep("follow", "Follow the work"),
  );
}
