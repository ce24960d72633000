// Step 1: the files, how they are read, and what was understood.

import { h } from "../core/dom.js";
import { ask, edit } from "../core/server.js";
import { store, update } from "../core/store.js";
import { controlFor, controls, foldedControls, input, select } from "../widgets/fields.js";
import { figures, nextStep, panel } from "../widgets/frame.js";
import { icon } from "../widgets/icons.js";
import { fileWarnings, noticesAt, noticesFor } from "../widgets/notices.js";
import { columnQuestions, startingValues } from "./asking.js";
import { compiling } from "./plan.js";
import { chooseFiles } from "./uploads.js";

let contents = { key: null, columns: {}, layers: {}, taken: {} };

/** Fetch the files' columns in the background, since that reads the files again. */
function fetchContents() {
  const key = store.view.contentsKey;
  if (contents.key === key) return;
  contents.key = key;
  ask("contents").then((found) => {
    if (contents.key === key && found.columns) contents = { key, ...found };
    update();
  });
}

/** Among several files of damage, each may have its own value of an option that they otherwise share. */
function ownOptions({ id, name, role, own }, files) {
  if (files.length < 2 && !Object.values(own).some(Boolean)) return null;
  return Object.entries(own).map(([key, value]) => {
    const { label } = controlFor(key);
    const save = (text) => edit({ do: "set_option", key, value: text, file: id }, `file:${role}`, "Reading");
    const props = { value, placeholder: "As for all files", "aria-label": `${label}: ${name}` };
    return h("label.layer", { key: `${key}-${id}` }, label, input(props, save));
  });
}

function fileRow({ id, name, layer, role }) {
  const layers = contents.layers[id] ?? [];
  const choose = (chosen) => edit({ do: "choose_layer", file: id, layer: chosen }, `file:${role}`, "Reading");
  return [
    h(
      "div.file",
      { key: id },
      icon("file"),
      h("span", { title: name }, name),
      h(
        "button.bare",
        {
          "aria-label": `Remove ${name}`,
          onclick: () => edit({ do: "remove_file", file: id }, `file:${role}`, "Reading"),
        },
        icon("close"),
      ),
    ),
    (layers.length > 1 || layer) &&
      h(
        "label.layer",
        { key: `layer-${id}` },
        "Layer",
        select({ value: layer ?? "" }, [["", "Automatic"], ...layers.map((each) => [each, each])], choose),
      ),
  ];
}

function slot({ role, label, hint, isRepeated }) {
  const files = store.view.files.filter((file) => file.role === role);
  const verb = !files.length ? "Add" : isRepeated ? "Add more" : "Replace";
  return h(
    "section.slot",
    { key: role, "data-role": role },
    h(
      "header",
      {},
      h("h3", {}, label, role !== "network" && !files.length && h("small", {}, " optional")),
      h("button.small", { "aria-label": `${verb}: ${label}`, onclick: () => chooseFiles(role) }, verb),
    ),
    h("p.hint", {}, hint),
    files.flatMap((file) => [fileRow(file), ownOptions(file, files)]),
    noticesAt(`file:${role}`),
    controls(role, contents),
  );
}

export function loadPanel() {
  const {
    view,
    parts: { survey },
  } = store;
  const isUsed = ({ role, isRare }) =>
    !isRare || view.files.some((file) => file.role === role) || noticesFor(`file:${role}`).length > 0;
  fetchContents();
  return panel(
    "Load",
    "Your own files are never changed.",
    [
      survey && [figures(survey.figures), fileWarnings()],
      startingValues(contents),
      view.roles.filter(isUsed).map(slot),
      view.files.length > 0 && [
        survey && controls("time"),
        survey &&
          h(
            "details",
            { key: "understood" },
            h("summary", {}, "How the files were understood"),
            h(
              "ul.notes",
              {},
              survey.notes.map((line) => h("li", {}, line)),
            ),
          ),
        foldedControls("more", "More ways to read them", contents),
        h(
          "details",
          { key: "rare" },
          h("summary", {}, "More kinds of file"),
          view.roles.filter((each) => !isUsed(each)).map(slot),
        ),
      ],
      compiling(),
      h(
        "p.hint.limit",
        {},
        `A file may have up to ${(view.uploadBytes / 2 ** 20).toLocaleString("en")} MB. The project is saved in `,
        h("span.path", {}, view.folder),
        ".",
      ),
    ],
    nextStep("correct", "Check and correct"),
  );
}

/** What stands in place of the map while there is none. */
export function welcome() {
  const { view, ui } = store;
  if (view.isRead) return null;
  if (ui.busy && !view.questions.length)
    return h("div.card", { key: "busy" }, h("div.spinner"), h("p", {}, `${ui.busy}…`));
  if (view.questions.length) return columnQuestions(contents);
  if (view.files.some(({ role }) => role === "network")) {
    return h(
      "div.card",
      { key: "unread" },
      h("h2", {}, "The network cannot be read yet"),
      h("p", {}, "The reason is shown in red, beside the control that settles it."),
    );
  }
  return h(
    "div.card.drop",
    { key: "drop" },
    icon("upload"),
    h("h2", {}, "Drop your files here"),
    h(
      "p",
      {},
      "Give a network, and whatever you have on damage, people and depots. Reknit works out in what order to repair it, so that people are reached soonest. It runs on this computer, and your data stay here.",
    ),
    h(
      "div.buttons",
      {},
      h("button.primary", { onclick: () => chooseFiles() }, "Choose files"),
      h(
        "button",
        { onclick: () => edit({ do: "open_example" }, "file:network", "Opening the example") },
        "Open the example",
      ),
    ),
    h("p.hint", {}, "OpenStreetMap, GIS layers, spreadsheets and utility models"),
  );
}
