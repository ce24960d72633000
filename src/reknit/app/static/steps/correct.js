// Step 2: what the planner knows better than the files.

import { h } from "../core/dom.js";
import { edit } from "../core/server.js";
import { store, update } from "../core/store.js";
import { showThing } from "../map/choosing.js";
import { control, controlFor } from "../widgets/fields.js";
import { figures, nextStep, panel, part } from "../widgets/frame.js";
import { icon } from "../widgets/icons.js";
import { notice, noticesFor } from "../widgets/notices.js";

const MOST_UNFOLDED = 3;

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

/** The depots or the bases. A long list is folded. */
function sites(site, title, remark) {
  const listed = store.parts.survey.sites[site];
  const list = h(
    "ul.entries",
    {},
    listed.map((each) =>
      entry(each, `Remove the ${site} at`, { do: "correct", repair: each.repair, [site]: false }),
    ),
  );
  const count = store.parts.survey.nodes[`${site}s`].length;
  return part(
    title,
    remark,
    count > MOST_UNFOLDED ? h("details.plain", {}, h("summary", {}, `${count} ${site}s`), list) : list,
  );
}

export function correctPanel() {
  const { survey } = store.parts;
  const place = (tool) => h("button.link", { onclick: () => update({ tool }) }, `Place a ${tool}`);
  const hidden = survey.correctionCount - survey.corrections.length;
  return panel(
    "Correct",
    "Click a link or a place on the map to change it, or pick a tool above the map.",
    [
      figures(survey.figures),
      noticesFor("nothing_damaged").length > 0 && control(controlFor("nothing_damaged")),
      sites(
        "depot",
        "Where does service come from?",
        store.view.lacksDepot &&
          notice(
            { level: "warning", text: "A plan needs a depot, such as a clinic or a source." },
            " ",
            place("depot"),
            ", then click on the map.",
          ),
      ),
      (survey.hasTravel || survey.sites.base.length > 0) &&
        sites(
          "base",
          "Where do crews start?",
          !survey.sites.base.length &&
            h("p.hint", {}, "At the depots in turn. ", place("base"), " if they start elsewhere."),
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
