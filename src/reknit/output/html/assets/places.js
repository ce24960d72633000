// The report's table of places. Choosing one shows on the map what it waits for.

const placeFacts = placeFactsOf(facts, data.places);

function choosePlace(at) {
  byId("chosen").hidden = at === null;
  if (at !== null) byId("chosen").firstElementChild.textContent = placeFacts.about(at).join(" ");
  placeFacts.showOn(map, at);
  byId(at === null ? "who" : "where").scrollIntoView({ behavior: "smooth" });
}

byId("unchoose").onclick = () => choosePlace(null);
drawPlaceTable(placeFacts, {
  table: byId("places"),
  search: byId("place-search"),
  found: byId("places-found"),
  more: byId("more-places"),
  choose: choosePlace,
});
