// The parts that the server sends, put together as the report has them: the plan's steps are the first links.

const NO_WORK = { steps: { start: [], finish: [] }, crews: { numbers: [] }, journeys: null };

/** The map's data. `links.repair` is each link's number on the server: edges first, and then nodes. */
export function mapData(network, survey, plan) {
  const edges = network.links.source.length;
  const duration = new Map(survey.damaged.map((repair, at) => [repair, survey.durations[at]]));
  const position = new Int32Array(edges + network.nodes.name.length).fill(-1);
  const repair = [];
  const add = (each) => {
    if (position[each] < 0) position[each] = repair.push(each) - 1;
  };
  // A link that was damaged again has several steps, and each is a link here.
  for (const each of plan?.repairs ?? []) position[each] = repair.push(each) - 1;
  for (let edge = 0; edge < edges; edge++) add(edge);
  survey.damaged.forEach(add);

  const links = {
    repair,
    name: [],
    source: [],
    target: [],
    duration: [],
    atNodes: [],
    points: [],
    offsets: [0],
    areStreets: network.links.areStreets,
  };
  const { points, offsets } = network.links;
  for (const [link, each] of repair.entries()) {
    const node = each - edges;
    links.name.push(node < 0 ? network.links.name[each] : network.nodes.name[node]);
    links.source.push(plan?.source[link] ?? network.links.source[each] ?? node);
    links.target.push(plan?.target[link] ?? network.links.target[each] ?? node);
    links.duration.push(duration.get(each) ?? 0);
    if (node < 0)
      for (let at = 2 * offsets[each]; at < 2 * offsets[each + 1]; at++) links.points.push(points[at]);
    else for (const axis of [0, 1, 0, 1]) links.points.push(network.nodes.points[2 * node + axis]);
    if (node >= 0) links.atNodes.push(link);
    links.offsets.push(links.points.length / 2);
  }
  const nodes = { ...network.nodes, ...survey.nodes, ...plan?.nodes };
  const journeys = plan?.journeys && {
    ...plan.journeys,
    links: plan.journeys.links.map((edge) => position[edge]),
  };
  return {
    ...network,
    unit: survey.unit,
    served: survey.served,
    ...(plan ?? NO_WORK),
    nodes,
    links,
    journeys,
    edges,
    position,
  };
}
