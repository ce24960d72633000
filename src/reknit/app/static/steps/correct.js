// Step 2: what the planner knows better than the files.

import { h } from "../core/dom.js";
import { edit } from "../core/server.js";
import { store, update } from "../core/store.js";
import { showThing } from "../map/choosing.js";
import { figures, nextStep, panel, part } from "../widgets/frame.js";
import { icon } from "../widgets/icons.js";
import { notice } from "../widgets/notices.js";

function entry({ repair, name, words }, label, change) {
  return h(
    "li",
    { key: repair },
    h(
      "button.entry",
      { onclick: () => showThing(repair) },
      h("strong", {}, name),
      words && h("small", {}, words),
    ),
    h(
      "button.bare",
      { "aria-label": `${label} ${name}`, title: label, onclick: () => edit(change) },
      icon("close"),
    ),
  );
}

export function correctPanel() {
  const { survey } = store.parts;
  const placeDepot = h("button.link", { onclick: () => update({ tool: "depot" }) }, "Place a depot");
  const hidden = survey.correctionCount - survey.corrections.length;
  return panel(
    "Correct",
    "Click a link or a place on the map to change it, or pick a tool above the map.",
    [
      figures(survey.figures),
      part(
        "Depots",
        store.view.lacksDepot &&
          notice(
            { level: "warning", text: "Crews need a depot to start from." },
            " ",
            placeDepot,
            ", then click on the map.",
          ),
        h(
          "ul.entries",
          {},
          survey.depotList.map((each) =>
            entry(each, "Remove the depot at", { do: "correct", repair: each.repair, depot: false }),
          ),
        ),
      ),
      part(
        "Your corrections",
        !survey.corrections.length &&
          h("p.hint", {}, "None yet. Each one is listed here, and can be taken back."),
        h(
          "ul.entries",
          {},
          survey.corrections.map((each) =>
            entry(each, "Take back the correction of", { do: "revert", repair: each.repair }),
          ),
        ),
        hidden > 0 && h("p.hint", {}, `And ${hidden.toLocaleString("en")} earlier.`),
      ),
    ],
    nextStep("plan", "Go on to the plan"),
  );
}
