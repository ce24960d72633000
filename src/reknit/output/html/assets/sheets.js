// Only the pages of the chosen day and crew are shown, and so printed. Without scripts, all are.

const lists = [...document.querySelectorAll("select")];

function showChosen() {
  let count = 0;
  for (const page of document.querySelectorAll("article[data-crew]")) {
    page.hidden = lists.some((list) => list.value && list.value !== page.dataset[list.id]);
    count += !page.hidden;
  }
  document.getElementById("count").textContent = `${count || "No"} page${count === 1 ? "" : "s"}.`;
}

for (const list of lists) Object.assign(list, { hidden: false, onchange: showChosen });
if (lists.length) addEventListener("pageshow", showChosen);
