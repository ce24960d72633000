// Fields that save what is entered in them.

import { doneTyping, h } from "../core/dom.js";
import { edit } from "../core/server.js";
import { store } from "../core/store.js";
import { noticesAt, noticesFor } from "./notices.js";

const PAUSE = 900; // A field for dates reports a change at each of its parts, so it saves after a pause.

export function input(props, save) {
  const commit = ({ target }) => {
    clearTimeout(target.waiting);
    target.waiting = null;
    doneTyping(target);
    if (target.validity.badInput) target.reportValidity();
    else if (target.value !== String(props.value)) save(target.value);
  };
  const later = ({ target }) => {
    clearTimeout(target.waiting);
    if (!target.validity.badInput) target.waiting = setTimeout(() => commit({ target }), PAUSE);
  };
  const flush = (event) =>
    event.target.waiting && (event.type === "blur" || event.key === "Enter") && commit(event);
  const saving =
    props.type === "datetime-local"
      ? { onchange: later, onblur: flush, onkeydown: flush }
      : { onchange: commit };
  return h("input", {
    type: "text",
    autocomplete: "off",
    spellcheck: "false",
    "data-saves": true,
    ...props,
    ...saving,
  });
}

export const numberInput = (props, save) => input({ type: "number", min: 0, step: "any", ...props }, save);

/** A date if work has a start date, and else the time since it started. */
export const timeInput = (props, save) =>
  store.parts.survey?.hasDates ? input({ type: "datetime-local", ...props }, save) : numberInput(props, save);
export const timeLabel = (label) =>
  store.parts.survey?.hasDates ? label : `${label} (${store.parts.survey?.unit ?? "time"} from the start)`;
export const withUnit = (label) =>
  store.parts.survey?.unit ? `${label} (${store.parts.survey.unit})` : label;

/** `choices` are values with their labels. A value that is not among them is listed too. */
export function select(props, choices, save) {
  const all = choices.some(([value]) => value === props.value)
    ? choices
    : [...choices, [props.value, props.value]];
  return h(
    "select",
    { ...props, onchange: ({ target }) => save(target.value) },
    all.map(([value, label]) => h("option", { key: value, value }, label)),
  );
}

/** A control with its label and its notices. `make` is given the control's properties. */
export function field(at, label, make, help = "", isWide = false) {
  const [id, notices] = [`field-${at}`, noticesFor(at)];
  const props = {
    id,
    "aria-invalid": notices.some(({ level }) => level === "error"),
    "aria-describedby": `about-${at}`,
  };
  return h(
    "div.field",
    { key: at, class: (isWide || notices.length > 0) && "wide" },
    h("label", { for: id }, label),
    make(props),
    h("div", { id: `about-${at}` }, help && h("small", {}, help), noticesAt(at)),
  );
}

export const controlFor = (key) => store.view.controls.find((each) => each.key === key);

/** The field for an option. `around` lays it out, and is given what `field` takes. */
export function control(
  { key, label, kind, help, of, choices, blank, value, isAssumed },
  contents,
  around = field,
) {
  const save = (text) => edit({ do: "set_option", key, value: text }, key, "Reading");
  const named = [label, isAssumed && h("span.assumed", {}, "Assumed")];
  if (kind === "switch") {
    const box = h("input", {
      type: "checkbox",
      checked: Boolean(value),
      onchange: ({ target }) => save(target.checked ? "yes" : ""),
    });
    return h("div.field.wide", { key }, noticesAt(key), h("label.switch", {}, box, named));
  }
  const names = kind === "column" ? [...new Set(of.flatMap((role) => contents?.columns[role] ?? []))] : [];
  const taken = !value && contents?.taken[key.replace(/_$/, "")];
  const listed = [
    ["", taken ? `${taken} (found)` : blank],
    ...choices,
    ...names.filter((name) => choices.every(([choice]) => choice !== name)).map((name) => [name, name]),
  ];
  const make = (props) => {
    if (kind === "column" || kind === "choice") return select({ ...props, value }, listed, save);
    if (kind === "date" && /^$|T\d\d:\d\d$/.test(value))
      return input({ ...props, value, type: "datetime-local" }, save);
    return input(
      {
        ...props,
        value,
        placeholder: blank,
        inputmode: kind === "number" || kind === "whole" ? "decimal" : null,
      },
      save,
    );
  };
  return around(key, named, make, help, kind === "date");
}

const inGroup = (group) =>
  store.view.controls.filter(
    (each) => each.group === group && !each.isAsked && (each.isOffered || noticesFor(each.key).length),
  );

export function controls(group, contents = null) {
  return (
    inGroup(group).length > 0 &&
    h(
      "div.fields",
      { key: `fields-${group}` },
      inGroup(group).map((each) => control(each, contents)),
    )
  );
}

/** Controls that most people never need. They are shown once one of them has something to say. */
export function foldedControls(group, title, contents = null) {
  const open = inGroup(group).some(({ key }) => noticesFor(key).length > 0);
  const count = inGroup(group).filter(({ value }) => value).length;
  return h(
    "details",
    { key: group, open },
    h("summary", {}, title, count > 0 && h("span.count", {}, `${count} set`)),
    controls(group, contents),
  );
}
