// Searches the report's table of columns.

const search = document.getElementById("search");
const showAll = document.getElementById("all-columns");
const columns = all("#columns tbody tr").map((row) => ({ row, text: searchedText(row) }));
let mostListed = Number(showAll.dataset.most);

function searchedText(row) {
  const cells = row.querySelectorAll("th, .type, .range, .noted");
  return [...cells].map((cell) => cell.textContent).join(" ").toLowerCase();
}

function listColumns() {
  const words = search.value.toLowerCase().split(/\s+/).filter(Boolean);
  let found = 0;
  for (const { row, text } of columns) {
    row.hidden = !words.every((word) => text.includes(word));
    if (!row.hidden) found += 1;
    row.classList.toggle("beyond", found > mostListed);
  }
  const count = (number) => number.toLocaleString("en");
  document.getElementById("found").textContent = words.length ? `${count(found)} of ${count(columns.length)}` : "";
  showAll.hidden = found <= mostListed;
  showAll.textContent = `Show all ${count(found)}`;
}

search.addEventListener("input", listColumns);
showAll.addEventListener("click", () => {
  const next = document.querySelector("#columns .beyond:not([hidden])");
  mostListed = Infinity;
  listColumns();
  goTo(next, "nearest");
});
listColumns();
