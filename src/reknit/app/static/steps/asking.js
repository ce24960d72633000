// What a first plan needs to be told: the columns that the files leave open, and what its times rest on.

import { h } from "../core/dom.js";
import { edit } from "../core/server.js";
import { goToStep, store } from "../core/store.js";
import { control, controlFor, field } from "../widgets/fields.js";
import { notice } from "../widgets/notices.js";

/** Each question has a button for each likely answer; or else, a list of all the columns. */
export function columnQuestions(contents) {
  const { questions } = store.view;
  const answer = ({ label, help, values }) =>
    h(
      "button",
      { key: label, onclick: () => edit({ do: "set_options", values }, null, "Reading") },
      h("strong", {}, label),
      h("small", {}, help),
    );
  const question = ({ text, file, keys, answers }) =>
    h(
      "section",
      { key: keys[0], role: "group", "aria-label": text },
      h("h3", {}, text, " ", h("small", {}, file)),
      answers.length
        ? h("div.buttons", {}, answers.map(answer))
        : h(
            "div.fields",
            {},
            keys.map((key) => control(controlFor(key), contents)),
          ),
    );
  return h(
    "div.card.questions",
    { key: "questions" },
    h(
      "h2",
      {},
      questions.length > 1 ? `${questions.length} questions about columns` : "A question about columns",
    ),
    questions.map(question),
  );
}

/** An option as a sentence, with its field in the place of the value. */
export function sentence([key, before, after], contents = null) {
  return control(controlFor(key), contents, (at, label, make) => {
    const made = field(at, label, (props) => h("p", {}, before, make(props), after));
    return h("div.field.sentence", made.props, made.children);
  });
}

const assumed = () => store.view.controls.filter(({ isAssumed }) => isAssumed);
const confirm = () => edit({ do: "confirm_assumed" });

export function startingValues(contents) {
  const { sentences, canAssume } = store.view;
  const areOpen = assumed().length > 0;
  return (
    sentences.length > 0 &&
    h(
      "section.slot",
      { key: "starting", id: "starting", class: areOpen && "asking" },
      h(
        "header",
        {},
        h("h3", {}, "What the plan rests on"),
        areOpen && h("button.small", { onclick: confirm }, "These are right"),
        canAssume &&
          h("button.small", { onclick: () => edit({ do: "assume" }, null, "Reading") }, "Suggest values"),
      ),
      areOpen && h("p.hint", {}, "Change what you know better."),
      sentences.map((each) => sentence(each, contents)),
    )
  );
}

/** For the steps that show a plan's times. */
export function assumedNotice() {
  const words = ({ key, label, value, choices, kind }) => {
    const [, before, after] = store.view.sentences.find(([each]) => each === key) ?? [];
    const shown = choices.find(([choice]) => choice === value)?.[1].toLowerCase() ?? value;
    return (kind === "switch" ? label : `${before ?? label} ${shown} ${after ?? ""}`).trim();
  };
  const text = `These are only assumed. ${assumed().map(words).join(". ")}.`;
  return (
    assumed().length > 0 &&
    notice({ level: "warning", text }, " ", h("button.link", { onclick: () => goToStep("load") }, "Review"))
  );
}
