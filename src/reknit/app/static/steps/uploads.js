// Taking in files, from a drop or a dialogue, and asking whether each is what it seems to be.

import { h, patch } from "../core/dom.js";
import { ask, edit } from "../core/server.js";
import { goToStep, store, update } from "../core/store.js";
import { byId } from "../shared/basics.js";
import { select } from "../widgets/fields.js";

// These are read with another file of the same name, such as a Shapefile's.
const COMPANION = /\.(dbf|shx|prj|cpg|qix|sbn|sbx|qmd|tfw|aux\.xml|shp\.xml)$/i;

/** Copy files into the project. Resolves to the name of their batch, or to null if one is refused. */
async function upload(files, at) {
  const { uploadBytes } = store.view;
  const batch = crypto.randomUUID().replaceAll("-", "").slice(-16);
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
    if (refused) {
      update({ busy: null, refusal: { at, text: refused } });
      return null;
    }
  }
  return batch;
}

function add(batch, guesses) {
  const files = guesses.filter(({ role }) => role).map(({ role, name }) => ({ role, batch, name }));
  if (files.length) edit({ do: "add_files", files }, `file:${files[0].role}`, "Reading");
}

function confirmRoles(batch, guesses) {
  const dialog = byId("sorter");
  const choices = [
    ...store.view.roles.map(({ role, label, short }) => [role, `${label}: ${short}`]),
    ["", "Nothing, or only read with another of these"],
  ];
  const row = (guess, at) =>
    h(
      "div.field",
      { key: guess.name },
      h("label", { for: `role-${at}` }, h("b", {}, guess.name), ` ${guess.content}`),
      select({ id: `role-${at}`, value: guess.role }, choices, (role) => Object.assign(guess, { role })),
    );
  const accept = () => {
    dialog.close();
    add(batch, guesses);
  };
  dialog.replaceChildren();
  patch(
    dialog,
    h("h2", { id: "sorter-title" }, `Is this what the ${guesses.length > 1 ? "files are" : "file is"} for?`),
    guesses.map(row),
    store.view.isRead &&
      h("p.hint", {}, "Another network starts the project afresh. Undo brings this one back."),
    h(
      "div.buttons",
      {},
      h("button", { onclick: () => dialog.close() }, "Cancel"),
      h("button.primary", { onclick: accept, autofocus: true }, "Add"),
    ),
  );
  dialog.showModal();
}

/** Upload files. Their roles are confirmed, unless one was given or there is only a first network. */
async function takeFiles(list, role = null) {
  const files = [...list];
  const names = files.map(({ name }) => name).filter((name) => !COMPANION.test(name));
  if (!files.length) return;
  if (!names.length)
    return update({
      banner: `${files[0].name} is only part of a layer. Add it together with its main file, such as the .shp.`,
    });
  if (store.ui.step !== "follow" || !role) goToStep("load");
  const batch = await upload(files, `file:${role ?? "network"}`);
  if (!batch) return;
  const takesAll =
    role && (names.length === 1 || store.view.roles.find((each) => each.role === role).isRepeated);
  if (takesAll)
    return add(
      batch,
      names.map((name) => ({ name, role })),
    );
  update({ busy: "Looking at the files" });
  const answer = await ask("roles", { batch, names });
  update({ busy: null, banner: answer.refused });
  if (answer.refused) return;
  const guesses = answer.guesses.map((guess, at) => ({ ...guess, name: names[at] }));
  const isPlain = !store.view.files.length && names.length === 1 && guesses[0].role === "network";
  (isPlain ? add : confirmRoles)(batch, guesses);
}

/** Take the marks in a work list that has come back. */
async function takeMarks([file]) {
  const batch = file && (await upload([file], "marks"));
  if (batch)
    edit({ do: "bring_back", plan: store.view.plan.key, batch, name: file.name }, "marks", "Reading");
}

const take = (files, role) => (role === "marks" ? takeMarks(files) : takeFiles(files, role));

export function chooseFiles(role = null) {
  const chooser = Object.assign(document.createElement("input"), {
    type: "file",
    multiple: role !== "marks",
  });
  chooser.onchange = () => take(chooser.files, role);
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
    else take(event.dataTransfer.files, event.target.closest("[data-role]")?.dataset.role);
  });
}
