"use strict";

// Numbers come first, then timeouts, then words, then empty cells.
function sortKey(text) {
  const match = /^†?(>?)(-?\d+(\.\d+)?)$/.exec(text);
  return match ? [match[1] ? 1 : 0, Number(match[2])] : [text ? 2 : 3, 0];
}

const alphabet = new Intl.Collator("en", { numeric: true });

// Each click goes on from ascending to descending to the original order.
function makeSortable(table) {
  const headings = table.querySelectorAll("[data-column]");
  const original = [...table.tBodies[0].rows];
  if (original.length < 2) return;
  for (const heading of headings) {
    const button = document.createElement("button");
    button.append(...heading.childNodes);
    heading.append(button);
    button.onclick = () => {
      const order = { null: "ascending", ascending: "descending" }[heading.getAttribute("aria-sort")];
      for (const other of headings) other.removeAttribute("aria-sort");
      const rows = [...original];
      if (order) {
        heading.setAttribute("aria-sort", order);
        const sign = order === "ascending" ? 1 : -1;
        rows.sort((...pair) => {
          const texts = pair.map((row) => row.cells[heading.dataset.column].textContent);
          const [a, b] = texts.map(sortKey);
          const isEmpty = texts.includes("");
          return (isEmpty ? 1 : sign) * (a[0] - b[0] || a[1] - b[1] || alphabet.compare(...texts));
        });
      }
      table.tBodies[0].append(...rows);
    };
  }
}

// A cell is a number, "!" and why it is unsolved, "?" if it was skipped, or empty if there is nothing to plot.
function drawScatter(view, options, instances, { unlike, leftOut }) {
  const { exponents: [low, high], ends, unit, phrases } = JSON.parse(view.dataset.layout);
  const lines = view.dataset.cells.split(";");
  const sides = options.map((option) => lines[option.index].split(","));
  const svg = view.querySelector("svg");
  const create = (name) => document.createElementNS(svg.namespaceURI, name);
  const marks = [], ratios = [];
  let wins = 0, skipped = 0;
  instances.forEach((instance, index) => {
    const cells = sides.map((side) => side[index]);
    if (cells.includes("")) return;
    if (cells.includes("?")) return void (skipped += 1);
    const values = cells.map((cell) => (cell[0] === "!" ? Infinity : Number(cell)));
    const isSolved = values.every(Number.isFinite);
    if (values[0] < values[1]) wins += 1;
    if (isSolved && values.every(Boolean)) ratios.push(values[1] / values[0]);
    const mark = create("circle");
    ["cx", "cy"].forEach((attribute, axis) => {
      const share = Math.min(1, Math.max(0, (Math.log10(values[axis]) - low) / (high - low)));
      mark.setAttribute(attribute, ends[axis][0] + share * (ends[axis][1] - ends[axis][0]));
    });
    mark.setAttribute("r", instances.length > 100 ? 2 : 3.5);
    mark.classList.toggle("hollow", !isSolved);
    const texts = cells.map((cell) => (cell[0] === "!" ? cell.slice(1) : Number(Number(cell).toPrecision(4))));
    mark.appendChild(create("title")).textContent = `${instance}: ${texts.join(" against ")}`;
    marks.push(mark);
  });
  svg.lastElementChild.replaceChildren(...marks);
  svg.querySelectorAll(".title").forEach((title, axis) => (title.textContent = options[axis].text + unit));

  let caption = `${options[0].text} ${phrases[0]} on ${wins} of ${marks.length}`;
  if (ratios.length) {
    ratios.sort((a, b) => a - b);
    const factor = Math.sqrt(ratios[(ratios.length - 1) >> 1] * ratios[ratios.length >> 1]);
    caption += `; ${phrases[1]} ${factor.toFixed(factor < 10 ? 2 : 0)}× in the median where both solve`;
  }
  if (skipped) caption += `; ${skipped}${leftOut}`;
  if (options[0].dataset.task !== options[1].dataset.task) caption += unlike;
  view.querySelector("figcaption").textContent = caption;
  svg.setAttribute("aria-label", caption);
}

document.querySelectorAll("table").forEach(makeSortable);

const chooser = document.getElementById("chooser");
if (chooser) {
  const instances = JSON.parse(chooser.dataset.instances);
  chooser.onchange = () => {
    const options = [...chooser.querySelectorAll("select")].map((menu) => menu.selectedOptions[0]);
    for (const view of chooser.querySelectorAll("[data-cells]")) {
      drawScatter(view, options, instances, chooser.dataset);
    }
  };
  // By then the browser has put back what was chosen before a reload.
  addEventListener("pageshow", chooser.onchange);
  chooser.hidden = false;
  document.getElementById("pairs").open = false;
}
