// Step 6: downloads, and the command that gives the same plan.

import { h } from "../core/dom.js";
import { ask } from "../core/server.js";
import { store, update } from "../core/store.js";
import { panel, part, withoutPlan } from "../widgets/frame.js";
import { icon } from "../widgets/icons.js";
import { notice, noticesAt } from "../widgets/notices.js";
import { assumedNotice } from "./asking.js";
import { searching, staleNotice } from "./plan.js";

const LEAD = "Each file works offline, and can be sent on as it is.";
let commands = { key: null };
let copied = null;
const writing = new Set();

async function download(ending) {
  writing.add(ending);
  update({ refusal: null });
  const { address, refused } = await ask(`download?${new URLSearchParams({ ending })}`, {});
  if (address) Object.assign(document.createElement("a"), { href: address, download: "" }).click();
  writing.delete(ending);
  update(refused ? { refusal: { at: ending, text: refused } } : {});
}

function offer({ ending, label, help, obstacle }) {
  return h(
    "li",
    { key: ending },
    h(
      "button.download",
      { disabled: Boolean(obstacle), onclick: () => writing.has(ending) || download(ending) },
      writing.has(ending) ? h("div.spinner") : icon("download"),
      h("span", {}, h("strong", {}, label), h("small", {}, obstacle ?? help)),
      h("code", {}, ending.slice(ending.lastIndexOf(".") + 1)),
    ),
    noticesAt(ending),
  );
}

/** Fetch the commands that give the plan, once no search is running, since that writes their files. */
function fetchCommands() {
  const { key } = store.view.plan;
  if (commands.key === key || store.view.search) return;
  commands = { key };
  ask("command", {}).then((found) => {
    if (commands.key === key) commands = { key, ...found };
    update();
  });
}

function command({ label, line }) {
  const copy = async ({ currentTarget }) => {
    getSelection().selectAllChildren(currentTarget.closest(".command").querySelector("code"));
    await navigator.clipboard.writeText(line).then(
      () => (copied = line),
      () => {},
    );
    update();
  };
  return h(
    "div.command",
    { key: label },
    h(
      "header",
      {},
      h("span", {}, label),
      h(
        "button.small",
        { "aria-label": `Copy: ${label}`, onclick: copy },
        copied === line ? "Copied" : "Copy",
      ),
    ),
    h("code", {}, line),
  );
}

export function sharePanel() {
  const { outcome } = store.parts;
  if (!outcome) return withoutPlan("Share", LEAD);
  fetchCommands();
  const isCurrent = commands.key === store.view.plan.key;
  return panel(
    "Share",
    LEAD,
    [
      staleNotice(),
      assumedNotice(),
      outcome.downloads.map(([title, offers]) => part(title, h("ul.downloads", {}, offers.map(offer)))),
      part(
        "On the command line",
        isCurrent && commands.refused
          ? notice({ level: "error", text: commands.refused })
          : isCurrent && commands.lines
            ? commands.lines.map(command)
            : h(
                "p.hint",
                {},
                store.view.search ? "The command comes when the search ends." : "Writing its files…",
              ),
      ),
    ],
    searching(),
  );
}
