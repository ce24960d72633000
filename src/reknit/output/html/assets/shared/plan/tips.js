// What the map says of a place or a link when the pointer is on it.

import { DIAMONDS, STROKES } from "../map/symbols.js";
import { titled } from "../wording.js";

export function tipsOf(facts, { linkState, driveOf }) {
  const { data, stepCount, atNode, damaged, depots, figure, span, when, endsOf, byCrew, aboutJourney } =
    facts;
  const { nodes, links, steps } = data;

  function aboutPlace(node) {
    const [step, weight, due] = [nodes.step[node], nodes.weight[node], nodes.due[node]];
    const time = step > 0 ? steps.finish[step - 1] : 0;
    const [share, drive] = [facts.short.get(node), driveOf(node)];
    const state = share ? `Gets only ${Math.floor(100 * share)}%` : titled(data.service.served);
    const subject = data.pairs ? `All its pairs ${data.service.served}` : state;
    const history =
      step < 0
        ? share === 0
          ? "No supply is left for it"
          : `No repair can ${data.service.serve} it`
        : step
          ? `${subject} at ${when(time)}, by step ${step}`
          : `${subject} from the start`;
    const late = step >= 0 && time - due > 1e-12 * time ? `: ${span(time - due)} late` : "";
    return [
      nodes.name[node],
      weight > 0 && (data.served === "people" ? `${figure(weight)} people` : `Weight ${figure(weight)}`),
      ...(damaged.has(node) ? aboutLink(damaged.get(node)).slice(2) : []),
      depots.has(node) ? "Depot" : history,
      nodes.bases?.includes(node) && "Crews start here",
      drive > 0 &&
        `Now ${span(drive)} from a depot${data.drives.limit[node] < Infinity ? `; its limit is ${span(data.drives.limit[node])}` : ""}`,
      due != null && `Due at ${when(due)}${late}`,
    ];
  }

  function aboutLink(link) {
    const planned = link < stepCount;
    return [
      links.name[link],
      endsOf(link),
      (atNode.has(link) ? DIAMONDS : STROKES)[linkState(link)].label +
        (links.duration[link] ? `; takes ${span(links.duration[link])}` : ""),
      planned && `Step ${link + 1}${byCrew(link)}: ${when(steps.start[link])} to ${when(steps.finish[link])}`,
      planned && aboutJourney(link),
    ];
  }

  return { aboutPlace, aboutLink };
}
