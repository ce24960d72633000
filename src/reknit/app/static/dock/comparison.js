// The plan beside those that were kept.

import { h } from "../core/dom.js";
import { store } from "../core/store.js";
import { chartBox } from "./charts.js";

export function comparison() {
  const found = store.parts.comparison;
  if (!found)
    return h(
      "p.empty",
      {},
      store.view.kept.length
        ? "Change the crews or anything else, and the new plan appears here beside the one that you kept."
        : "Keep a plan, or try another number of crews, to compare.",
    );
  const heading = (name, at) =>
    h("th", { scope: "col", style: `border-bottom-color: ${found.colours[at]}` }, name);
  return h(
    "div.comparison",
    {},
    h(
      "div",
      {},
      h(
        "table",
        {},
        h("thead", {}, h("tr", {}, h("td"), found.names.map(heading))),
        h(
          "tbody",
          {},
          found.rows.map(([label, ...cells]) =>
            h(
              "tr",
              { key: label },
              h("th", { scope: "row" }, label),
              cells.map((cell) => h("td", {}, cell)),
            ),
          ),
        ),
      ),
      found.note && h("p.hint", {}, found.note),
    ),
    chartBox("compared"),
  );
}
