// The pane under the map, for what needs width: the crews, their lists, and the charts.

import { h, patch } from "../core/dom.js";
import { store, update } from "../core/store.js";
import { byId } from "../shared/basics.js";
import { icon } from "../widgets/icons.js";
import { board, scrollToNow } from "./board.js";
import { chartBox, drawCharts } from "./charts.js";
import { comparison } from "./comparison.js";
import { crewTable } from "./crews.js";
import { verdict } from "./moving.js";
import { districtTable, drawPlaces, placeTable } from "./places.js";

const LISTS = "Crews' lists";

function tabsOf(step) {
  const { outcome, plan, places } = store.parts;
  if (step === "correct") return { Crews: crewTable };
  if (!outcome || step === "load" || step === "share") return {};
  const curves = Object.fromEntries(
    outcome.charts.map(({ title }, at) => [title, () => chartBox(`curves-${at}`)]),
  );
  if (step === "adjust") return { [LISTS]: board, Comparison: comparison };
  const who = plan && { Places: placeTable, ...(places?.districts.length && { Districts: districtTable }) };
  if (step === "follow") return { [LISTS]: board, Crews: crewTable, ...who };
  return { [LISTS]: board, ...who, ...(plan && { Timeline: () => chartBox("timeline") }), ...curves };
}

export function drawDock() {
  const { step, isDockShut } = store.ui;
  const tabs = tabsOf(step);
  const names = Object.keys(tabs);
  const open = names.includes(store.ui.tabs[step]) ? store.ui.tabs[step] : names[0];
  const tab = (name) =>
    h(
      "button",
      {
        key: name,
        "aria-pressed": name === open && !isDockShut,
        onclick: () => update({ tabs: { ...store.ui.tabs, [step]: name }, isDockShut: false }),
      },
      name,
    );
  Object.assign(byId("dock"), { hidden: !names.length, className: isDockShut ? "shut" : step });
  // Under a tall network, the dock would leave the map a sliver.
  const [wide, high] = store.parts.network?.size ?? [];
  byId("dock").classList.toggle(
    "beside",
    !isDockShut && step !== "correct" && names.length > 0 && high > 1.1 * wide,
  );
  patch(
    byId("dock"),
    names.length > 0 && [
      h(
        "header",
        {},
        h("div.tabs", {}, names.map(tab)),
        step === "adjust" && open === LISTS && verdict(),
        h(
          "button.bare",
          {
            key: "fold",
            "aria-label": isDockShut ? "Show the details" : "Hide the details",
            onclick: () => update({ isDockShut: !isDockShut }),
          },
          icon(isDockShut ? "up" : "down"),
        ),
      ),
      !isDockShut && h("div.content", { key: open }, tabs[open]()),
    ],
  );
  drawCharts();
  drawPlaces();
  scrollToNow();
}
