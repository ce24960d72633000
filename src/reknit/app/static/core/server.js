// Talking to the server: changes go one at a time, and between them the page waits for news.

import { unpacked } from "../shared/basics.js";
import { isTyping, resetFields } from "./dom.js";
import { store, update } from "./store.js";

const TAB = crypto.randomUUID();
let queue = Promise.resolve();
let pending = 0;
let listening = null;
let revision = 0; // The last that this tab's user can be taken to have seen.

/** The answer, or `{ refused }` with the reason. */
export async function ask(path, message, options = {}) {
  try {
    const response = await fetch(path, {
      ...(message && { method: "POST", body: JSON.stringify(message) }),
      ...options,
    });
    if (response.status !== 403) return await response.json();
  } catch (error) {
    if (error.name === "AbortError") return {};
  }
  update({ isLost: true });
  return { refused: "Reknit did not answer, so this was not saved." };
}

const seen = () => ({ tick: store.view?.tick ?? -1, keys: store.view?.keys ?? {}, jobs: store.ui.jobsShown });

function applyView(view) {
  const isForeign = store.view && view.revision !== store.view.revision && view.last.tab !== TAB;
  const parts = Object.keys(view.keys).map((name) => [
    name,
    name in view.parts ? unpacked(view.parts[name]) : store.parts[name],
  ]);
  // What is half typed was begun before the other tab's change, and must not be saved over it unawares.
  if (!isTyping() || view.last.tab === TAB) revision = view.revision;
  if (view.plan?.key !== store.view?.plan?.key) store.ui.job = null;
  Object.assign(store, { view: { ...view, parts: null }, parts: Object.fromEntries(parts) });
  update({
    isLost: false,
    ...(isForeign && {
      banner: `This project was changed in another tab: ${view.last.label}. This tab now shows that change.`,
    }),
  });
}

/** Begin to wait for news, or begin again. */
export async function listen(atOnce = false) {
  listening?.abort();
  listening = new AbortController();
  const { signal } = listening;
  while (!signal.aborted && !pending) {
    const { view, refused } = await ask(
      "view",
      { seen: { ...seen(), ...(atOnce && { tick: -1 }) } },
      { signal },
    );
    if (signal.aborted) return;
    if (view) applyView(view);
    else update(store.ui.isLost ? {} : { banner: refused });
    if (!view) return;
    atOnce = false;
  }
}

/** Ask for a change. A refusal is shown at the control `at`. Resolves to whether the change was made. */
export function edit(change, at = null, busy = "Saving") {
  pending++;
  listening?.abort();
  update({ busy, refusal: null, banner: null });
  queue = queue.then(async () => {
    const { view, refused, conflict } = await ask("edit", { revision, tab: TAB, edit: change, seen: seen() });
    if (view) applyView(view);
    if (conflict) {
      revision = view.revision;
      update({
        banner: `Your change was not made, because another tab changed the project first: ${view.last.label}. Check it, and make yours again.`,
      });
    }
    if (refused) update(at ? { refusal: { at, text: refused } } : { banner: refused });
    resetFields();
    update({ busy: --pending ? busy : null });
    if (!pending && !store.ui.isLost) listen();
    return !refused && !conflict;
  });
  return queue;
}
