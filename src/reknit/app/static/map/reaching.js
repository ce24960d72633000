// On a place's card: when it is reached, and what it would cost the others to reach it sooner.

import { h } from "../core/dom.js";
import { ask, edit } from "../core/server.js";
import { store, update } from "../core/store.js";
import { field, timeInput, timeLabel } from "../widgets/fields.js";
import { chosenPlace, placeFacts } from "./stage.js";

let offer = null; // The change that was last asked about, and the server's `answer` once it has come.

/** Sentences on when the chosen node is served; or, without a plan, whether it is cut off. */
export function whenReached(thing) {
  const { survey, network } = store.parts;
  const reach = survey.nodes.reach[thing.repair - network.links.source.length];
  const asItStands = ["Connected to a depot.", "Cut off.", "No repair can connect it."][reach];
  const sentences = chosenPlace() === null ? [asItStands] : placeFacts().about(chosenPlace());
  const delay = store.parts.places?.later[store.parts.places.places.row[chosenPlace()]];
  if (delay) sentences.splice(1, 0, `That is ${delay} later than it was told.`);
  // The answer to a question about this place says when it is reached too, and needs the room.
  if (offer?.answer && offer.change.repair === thing.repair && offer.change.plan === store.view.plan?.key)
    return null;
  return !thing.isDepot && !store.view.lacksDepot && h("p", { id: "when" }, sentences.join(" "));
}

/** The field that asks the cost of a deadline; false where a deadline is simply set. */
export function reachBy({ repair, due }) {
  const { plan, progress } = store.view;
  const isWaiting =
    chosenPlace() !== null && store.parts.places.places.time[chosenPlace()] > store.parts.plan.now;
  if (!isWaiting || store.ui.step === "correct" || plan.isStale || progress) return false;
  async function askCost(text) {
    const asked = text ? { change: { do: "reach", plan: plan.key, repair, due: text } } : null;
    offer = asked;
    if (!asked) return due ? edit({ do: "correct", repair, due: "" }, "thing") : update();
    update();
    asked.answer = await ask("reach", asked.change);
    update();
  }
  const { change, answer } = offer?.change.plan === plan.key && offer.change.repair === repair ? offer : {};
  const apply = () => edit({ ...change, found: answer.found }, "thing");
  return [
    field("thing-reach", timeLabel("Reach it by"), (props) =>
      timeInput({ ...props, value: change?.due ?? due }, askCost),
    ),
    answer?.found && h("button.primary", { key: "apply", onclick: apply }, "Take this plan"),
    change &&
      h(
        "p.notice",
        {
          id: "offer",
          role: "status",
          class: answer?.refused ? "error" : answer?.isMet === false ? "warning" : "note",
        },
        answer ? (answer.refused ?? answer.text) : "Working out what that would cost the others…",
      ),
  ];
}
