// The report's data, and what its own scripts ask of them.

const data = unpacked(JSON.parse(byId("data").textContent));
const { nodes, links, steps, crews, journeys } = data;
const facts = planFactsOf(data);
const {
  atNode,
  stepCount,
  end,
  hasLineWork,
  figure,
  clockText,
  dateAt,
  someOf,
  crewOf,
  crewName,
  ownName,
  departOf,
  endsOf,
  servedBy,
} = facts;
let moment = facts.momentAt(data.opening);
