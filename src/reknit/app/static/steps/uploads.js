// Taking in files, from a drop or a dialogue, and asking what each one is where that is not plain.

import { h, patch } from "../core/dom.js";
import { ask, edit } from "../core/server.js";
import { goToStep, store, update } from "../core/store.js";
import { byId } from "../shared/basics.js";
import { select } from "../widgets/fields.js";

// These are read with another file of the same name, such as a Shapefile's.
const COMPANION = /\.(dbf|shx|prj|cpg|qix|sbn|sbx|qmd|tfw|aux\.xml|shp\.xml)$/i;
const GUESSES = [
  ["roster", /crew|roster|team/i],
  ["nodes", /people|popul|pop\b|place|town|village|node/i],
  ["depots", /depot/i],
  ["pairs", /pair/i],
  ["damage_from", /flood|damage|hazard|depth|block|\.(tiff?|asc)$/i],
];

async function send(files, roles) {
  const { uploadBytes } = store.view;
  const batch = crypto.randomUUID().replaceAll("-", "").slice(-16);
  const at = `file:${[...roles.values()].find(Boolean) ?? "network"}`;
  goToStep("load");
  for (const file of files) {
    update({ busy: `Copying ${file.name}` });
    const tooLarge =
      file.size > uploadBytes &&
      `${file.name} is larger than ${(uploadBytes / 2 ** 20).toLocaleString("en")} MB, the limit. Cut it to the area that you need.`;
    const { refused } = tooLarge
      ? { refused: tooLarge }
      : await ask(`upload?${new URLSearchParams({ batch, name: file.name })}`, null, {
          method: "PUT",
          body: file,
        });
    if (refused) return update({ busy: null, refusal: { at, text: refused } });
  }
  const added = [...roles].filter(([, role]) => role).map(([{ name }, role]) => ({ role, batch, name }));
  edit({ do: "add_files", files: added }, at, "Reading");
}

function askRoles(files, main) {
  const dialog = byId("sorter");
  const guess = ({ name }) =>
    /road|network|link|pipe|line|\.osm|\.pbf$/i.test(name) && !/\.tiff?$/i.test(name)
      ? "network"
      : (GUESSES.find(([, words]) => words.test(name))?.[0] ?? "network");
  const roles = new Map(main.map((file) => [file, guess(file)]));
  if (!store.view.files.length && ![...roles.values()].includes("network"))
    roles.set(main.find(({ name }) => !/\.(tiff?|asc)$/i.test(name)) ?? main[0], "network");
  const choices = [
    ...store.view.roles.map(({ role, label }) => [role, label]),
    ["", "Only read with another of these"],
  ];
  const row = (file, at) =>
    h(
      "div.field",
      { key: file.name },
      h("label", { for: `role-${at}` }, file.name),
      select({ id: `role-${at}`, value: roles.get(file) }, choices, (role) => roles.set(file, role)),
    );
  const add = () => {
    dialog.close();
    send(files, roles);
  };
  dialog.replaceChildren();
  patch(
    dialog,
    h("h2", { id: "sorter-title" }, main.length > 1 ? "What is in these files?" : "What is in this file?"),
    main.map(row),
    store.view.files.length > 0 &&
      h("p.hint", {}, "Another network starts the project afresh. Undo brings this one back."),
    h(
      "div.buttons",
      {},
      h("button", { onclick: () => dialog.close() }, "Cancel"),
      h("button.primary", { onclick: add, autofocus: true }, "Add"),
    ),
  );
  dialog.showModal();
}

/** Upload files, and ask their roles if need be. One file in an empty project is the network. */
export function takeFiles(list, role = null) {
  const files = [...list];
  const main = files.filter(({ name }) => !COMPANION.test(name));
  if (!files.length) return;
  if (!main.length)
    return update({
      banner: `${files[0].name} is only part of a layer. Add it together with its main file, such as the .shp.`,
    });
  role ??= store.view.files.length ? null : "network";
  if (role && main.length === 1) send(files, new Map([[main[0], role]]));
  else askRoles(files, main);
}

export function chooseFiles(role = null) {
  const chooser = Object.assign(document.createElement("input"), { type: "file", multiple: true });
  chooser.onchange = () => takeFiles(chooser.files, role);
  chooser.click();
}

/** Let files be dropped anywhere. On an element with a `data-role`, they take that role. */
export function acceptDrops() {
  const mark = (target) => {
    for (const old of document.querySelectorAll("[data-dropping]")) delete old.dataset.dropping;
    if (target) target.dataset.dropping = "";
  };
  addEventListener("dragover", (event) => {
    if (!event.dataTransfer.types.includes("Files")) return;
    event.preventDefault();
    mark(event.target.closest("[data-role]") ?? byId("stage"));
  });
  addEventListener("dragleave", (event) => event.relatedTarget || mark(null));
  addEventListener("drop", (event) => {
    if (!event.dataTransfer.types.includes("Files")) return;
    event.preventDefault();
    mark(null);
    const hasFolder = [...event.dataTransfer.items].some((item) => item.webkitGetAsEntry?.()?.isDirectory);
    if (hasFolder)
      update({ banner: "A folder cannot be dropped. Drop the files in it, or a zip archive of it." });
    else takeFiles(event.dataTransfer.files, event.target.closest("[data-role]")?.dataset.role);
  });
}
