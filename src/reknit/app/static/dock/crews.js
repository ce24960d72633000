// The table of crews.

import { h } from "../core/dom.js";
import { edit } from "../core/server.js";
import { store } from "../core/store.js";
import { crewColour } from "../shared/map/symbols.js";
import { controlFor, controls, input, select, timeInput, withUnit } from "../widgets/fields.js";
import { icon } from "../widgets/icons.js";
import { noticesAt } from "../widgets/notices.js";

export const crewTag = (crew, text = crew) =>
  h("span.tag", { style: `background: ${crewColour(crew)}` }, text);

export function crewTable() {
  const {
    view,
    parts: { survey },
  } = store;
  const usual = (key) => controlFor(key).value;
  const columns = [
    ["name", "Name", (crew) => `Crew ${crew + 1}`],
    ["base", "Starts at"],
    ["pace", "Pace", () => "1"],
    ["skills", "Skills", () => "All"],
    ["hours", "Hours", () => usual("hours") || "All day"],
    ["days", "Days", () => usual("days") || "Every day"],
    ["available", survey.hasDates ? "Arrives" : withUnit("Arrives after")],
  ];
  const cell = (row, crew, [field, label, blank]) => {
    const props = {
      value: row[field] ?? "",
      placeholder: blank?.(crew) ?? "0",
      "aria-label": `${label}, crew ${crew + 1}`,
    };
    const save = (value) => edit({ do: "set_crew", crew, field, value }, "crews");
    if (field === "base")
      return select(
        { ...props, placeholder: null },
        [["", `The ${survey.sites.base.length ? "bases" : "depots"} in turn`], ...survey.bases],
        save,
      );
    return field === "available" && /T/.test(props.value) === Boolean(survey.hasDates && props.value)
      ? timeInput(props, save)
      : input(props, save);
  };
  const line = (row, crew) =>
    h(
      "tr",
      {
        class: row.days === "none" && "gone",
        title: row.days === "none" && "This crew has left. Clear its days to bring it back.",
      },
      h("th", { scope: "row" }, crewTag(crew + 1)),
      columns.map((column) => h("td", { class: column[0] }, cell(row, crew, column))),
      h(
        "td",
        {},
        h(
          "button.bare",
          {
            "aria-label": `Remove crew ${crew + 1}`,
            disabled: view.crews.length === 1 || row.days === "none",
            onclick: () => edit({ do: "remove_crew", crew }, "crews"),
          },
          icon("close"),
        ),
      ),
    );
  return h(
    "div.roster",
    {},
    noticesAt("crews"),
    h(
      "table",
      {},
      h(
        "thead",
        {},
        h(
          "tr",
          {},
          h("td"),
          columns.map(([, label]) => h("th", { scope: "col" }, label)),
          h("td"),
        ),
      ),
      h("tbody", {}, view.crews.map(line)),
    ),
    h(
      "div.below",
      {},
      h(
        "button",
        { onclick: () => edit({ do: "set_crew_count", count: view.crews.length + 1 }, "crews") },
        "Add a crew",
      ),
      controls("crews"),
    ),
  );
}
