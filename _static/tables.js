// A table that is too wide is set tighter. If that is not enough, each row becomes a labelled list.
document.addEventListener("DOMContentLoaded", () => {
  // The cell at each row and column. A cell that spans several positions appears at all of them.
  function positions(rows) {
    const grid = rows.map(() => []);
    rows.forEach((row, top) => {
      let column = 0;
      for (const cell of row.cells) {
        while (grid[top][column]) column++;
        for (const line of grid.slice(top, top + cell.rowSpan)) {
          for (let k = 0; k < cell.colSpan; k++) line[column + k] = cell;
        }
      }
    });
    return grid;
  }

  const words = cells => cells.map(cell => cell?.textContent.trim()).filter(Boolean).join(", ");

  function label(table) {
    const head = positions([...(table.tHead?.rows ?? [])]);
    const rows = [...table.querySelectorAll(":scope > tbody > tr")];
    positions(rows).forEach((line, top) => {
      // pandas writes an outer row label only once, for all the rows that share it.
      rows[top].dataset.label = words(line.filter(cell => cell.parentElement !== rows[top]));
      line.forEach((cell, column) => {
        const headings = head.map(each => each[column]);
        cell.dataset.label = words(cell.tagName === "TH" ? headings.slice(-1) : headings);
      });
    });
  }

  function fit(table) {
    const tooWide = () => table.scrollWidth > table.parentElement.clientWidth + 1;
    table.classList.remove("tight", "stacked");
    if (!tooWide()) return;
    table.classList.add("tight");
    if (!tooWide()) return;
    label(table);
    table.classList.replace("tight", "stacked");
  }

  const tables = document.querySelectorAll("article table:is(.table, .dataframe)");
  const fitAll = () => tables.forEach(fit);
  let width = innerWidth; // scrolling on a phone changes the height, which needs no new fit
  addEventListener("resize", () => {
    if (innerWidth !== width) fitAll();
    width = innerWidth;
  });
  document.addEventListener("toggle", fitAll, true);
  addEventListener("load", () => window.MathJax?.startup?.promise?.then(fitAll) ?? fitAll());
  fitAll();
});
