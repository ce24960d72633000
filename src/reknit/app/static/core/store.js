// All that the page knows. `view` and `parts` are the server's; `ui` is this tab's own, and is not worth saving.

export const STEPS = ["load", "correct", "plan", "adjust", "follow", "share"];

export const store = {
  view: null,
  parts: {},
  ui: {
    step: STEPS.includes(location.hash.slice(1)) ? location.hash.slice(1) : null,
    busy: null, // What the page is waiting for.
    refusal: null, // Why the last change was not made, and beside which control to say so.
    banner: null,
    isLost: false,
    tool: "select",
    selected: null, // What the server says of the link or node that is chosen on the map.
    job: null, // The id of the job that is chosen in a crew's list.
    network: null, // Of a joined problem, the position of the network that is shown alone.
    tabs: {},
    isDockShut: false,
    jobsShown: 40,
  },
};

const listeners = [];
let isDue = false;

export const onChange = (listener) => listeners.push(listener);

export function update(changes = {}) {
  Object.assign(store.ui, changes);
  if (isDue) return;
  isDue = true;
  queueMicrotask(() => {
    isDue = false;
    if (store.view) for (const listener of listeners) listener();
  });
}

export function goToStep(step) {
  history.replaceState(null, "", `#${step}`);
  update({ step, refusal: null, tool: "select", selected: null, job: null });
}
