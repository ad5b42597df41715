// Sort a table by the column whose title is clicked, and unfold the inputs for printing.
(() => {
  const collator = new Intl.Collator(undefined, { numeric: true });

  // Numbers come before text, and blanks last, whichever way the column runs.
  function keyOf(cell) {
    if (cell.dataset.sort) return { kind: 0, value: Number(cell.dataset.sort) };
    return { kind: ["", "–"].includes(cell.textContent) ? 2 : 1, value: cell.textContent };
  }

  function compare(a, b) {
    return a.kind ? collator.compare(a.value, b.value) : (a.value > b.value) - (a.value < b.value);
  }

  function sort(head) {
    const sign = head.getAttribute("aria-sort") === "ascending" ? -1 : 1;
    for (const other of head.parentElement.cells) other.removeAttribute("aria-sort");
    head.setAttribute("aria-sort", sign > 0 ? "ascending" : "descending");
    const body = head.closest("table").tBodies[0];
    const rows = [...body.rows].map((row) => ({ row, ...keyOf(row.cells[head.cellIndex]) }));
    rows.sort((a, b) => a.kind - b.kind || sign * compare(a, b));
    body.append(...rows.map(({ row }) => row));
  }

  for (const head of document.querySelectorAll("table.sortable th")) {
    head.addEventListener("click", () => sort(head));
  }

  let unfolded = [];
  addEventListener("beforeprint", () => {
    unfolded = [...document.querySelectorAll(":is(#warnings, #inputs) details:not([open])")];
    for (const details of unfolded) details.open = true;
  });
  addEventListener("afterprint", () => {
    for (const details of unfolded) details.open = false;
  });
})();
