// The card on the map for the link or the node that is chosen.

import { h } from "../core/dom.js";
import { edit } from "../core/server.js";
import { store } from "../core/store.js";
import { field, numberInput, timeInput, timeLabel, withUnit } from "../widgets/fields.js";
import { icon } from "../widgets/icons.js";
import { noticesAt } from "../widgets/notices.js";
import { selectThing } from "./choosing.js";
import { reachBy, whenReached } from "./reaching.js";

const repairTime = ({ duration }, correct) =>
  duration > 0 &&
  field("thing-duration", withUnit("Repair time"), (props) =>
    numberInput({ ...props, value: duration }, (text) => correct({ duration: Number(text) })),
  );

function nodeFields(thing, correct) {
  const site = (key, checked, label) =>
    h(
      "label.switch",
      { key },
      h("input", { type: "checkbox", checked, onchange: ({ target }) => correct({ [key]: target.checked }) }),
      label,
    );
  const { hasTravel } = store.parts.survey;
  const damage = ({ target }) =>
    target.checked ? edit({ do: "damage", repair: thing.repair }, "thing") : correct({ duration: 0 });
  const reach = reachBy(thing);
  return [
    whenReached(thing),
    reach,
    h(
      "label.switch",
      { key: "damage" },
      h("input", { type: "checkbox", checked: thing.duration > 0, onchange: damage }),
      "Damaged itself",
    ),
    repairTime(thing, correct),
    site("depot", thing.isDepot, "A depot: service comes from here"),
    (hasTravel || thing.isBase) && site("base", thing.isBase, "A base: crews start here"),
    !reach &&
      field("thing-due", timeLabel("Deadline"), (props) =>
        timeInput({ ...props, value: thing.due, placeholder: "None" }, (due) => correct({ due })),
      ),
    thing.weight !== null &&
      field("thing-weight", thing.weightLabel, (props) =>
        numberInput({ ...props, value: thing.weight }, (text) =>
          correct({ weight: text ? Number(text) : null }),
        ),
      ),
  ];
}

export function inspector() {
  const thing = store.ui.selected;
  if (!thing?.name || !store.parts.survey) return null;
  const { repair, duration } = thing;
  const correct = (values) => edit({ do: "correct", repair, ...values }, "thing");
  const markStreet = (damaged, word) =>
    h(
      "button.link",
      {
        "aria-label": `Mark the whole street ${word}`,
        onclick: () => edit({ do: "mark_links", links: thing.street, damaged }, "thing"),
      },
      word,
    );
  return h(
    "aside.card",
    { key: repair, "aria-label": thing.name },
    h(
      "header",
      {},
      h("div", {}, h("h3", {}, thing.name), h("small", {}, thing.where)),
      h("button.bare", { "aria-label": "Close", onclick: () => selectThing(null) }, icon("close")),
    ),
    thing.ends &&
      h(
        "div.segments",
        { role: "group", "aria-label": "State" },
        h(
          "button",
          { "aria-pressed": !duration, onclick: () => duration && correct({ duration: 0 }) },
          "Clear",
        ),
        h(
          "button.danger",
          {
            "aria-pressed": duration > 0,
            onclick: () => duration || edit({ do: "damage", repair }, "thing"),
          },
          "Damaged",
        ),
      ),
    thing.ends && repairTime(thing, correct),
    thing.street?.length > 1 &&
      h(
        "p.hint",
        { key: "street" },
        `Mark the whole street, ${thing.street.length} links, `,
        markStreet(true, "damaged"),
        " or ",
        markStreet(false, "clear"),
      ),
    noticesAt("thing"),
    thing.ends
      ? h(
          "p.hint",
          {},
          "Its ends: ",
          thing.ends.map(([end, name], at) => [
            at > 0 && " and ",
            h("button.link", { onclick: () => selectThing(end) }, name),
          ]),
        )
      : nodeFields(thing, correct),
    thing.isCorrected &&
      h(
        "button.link",
        { key: "revert", onclick: () => edit({ do: "revert", repair }, "thing") },
        "Take it as the files have it",
      ),
  );
}
