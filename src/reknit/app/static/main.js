// The page: each change of the store draws all of it again.

import { isTyping, patch } from "./core/dom.js";
import { listen } from "./core/server.js";
import { onChange, store, update } from "./core/store.js";
import { loadPlotly } from "./dock/charts.js";
import { drawDock } from "./dock/dock.js";
import { moving } from "./dock/moving.js";
import { acceptAreas } from "./map/area.js";
import { refreshSelected } from "./map/choosing.js";
import { inspector } from "./map/inspector.js";
import { drawStage } from "./map/stage.js";
import { tools } from "./map/tools.js";
import { byId } from "./shared/basics.js";
import { adjustPanel } from "./steps/adjust.js";
import { correctPanel } from "./steps/correct.js";
import { followPanel } from "./steps/follow.js";
import { loadPanel, welcome } from "./steps/load.js";
import { planPanel } from "./steps/plan.js";
import { sharePanel } from "./steps/share.js";
import { acceptDrops } from "./steps/uploads.js";
import { banners, topBar, turn } from "./widgets/frame.js";

const PANELS = {
  load: loadPanel,
  correct: correctPanel,
  plan: planPanel,
  adjust: adjustPanel,
  follow: followPanel,
  share: sharePanel,
};
let lastError = null;

/** Bring a new error into sight. */
function showNewError() {
  const error = document.querySelector("#panel .notice.error");
  if (error && error.textContent !== lastError)
    (error.closest(".field") ?? error).scrollIntoView({ block: "nearest" });
  lastError = error?.textContent;
}

function draw() {
  const { view, ui } = store;
  ui.step = view.isRead ? (ui.step ?? (view.plan ? "plan" : "load")) : "load";
  if (ui.step !== "adjust") moving.held = null;
  patch(byId("top"), topBar());
  patch(byId("banners"), banners());
  patch(byId("panel"), PANELS[ui.step]());
  patch(byId("welcome"), welcome());
  patch(byId("tools"), tools());
  patch(byId("inspector"), inspector());
  drawDock();
  drawStage();
  refreshSelected();
  showNewError();
  if (!document.body.dataset.ready) setTimeout(loadPlotly, 300);
  Object.assign(document.body.dataset, {
    ready: "true",
    busy: Boolean(ui.busy),
    searching: Boolean(view.search),
  });
}

addEventListener("keydown", (event) => {
  const key = event.key.toLowerCase();
  if (key === "escape" && !event.defaultPrevented) update({ tool: "select", selected: null });
  // In a field that is being typed in, the keys undo the typing.
  if (!(event.ctrlKey || event.metaKey) || !["z", "y"].includes(key) || isTyping() || !store.view) return;
  event.preventDefault();
  turn(key === "y" || event.shiftKey ? "redo" : "undo");
});

onChange(draw);
acceptDrops();
acceptAreas();
listen();
