// Sliders and SVG charts over models that the library fitted. This file fits none.
const SVG = "http://www.w3.org/2000/svg";
const [WIDTH, HEIGHT, LEFT, RIGHT, TOP, BOTTOM] = [340, 260, 52, 12, 10, 44];

function add(parent, tag, attributes, text = "") {
  const node = parent.appendChild(document.createElementNS(SVG, tag));
  for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, value);
  node.textContent = text;
  return node;
}

function scale({ ticks, log }, from, to) {
  const warp = log ? Math.log : (value) => value;
  const [low, high] = [warp(ticks[0]), warp(ticks.at(-1))];
  return (value) => from + ((warp(value) - low) / (high - low)) * (to - from);
}

// Draw the axes, and return a function that draws one named curve.
function chart(root, description, xAxis, yAxis) {
  const box = { viewBox: `0 0 ${WIDTH} ${HEIGHT}`, role: "img", "aria-label": description };
  const svg = add(root.querySelector(".charts"), "svg", box);
  const [x, y] = [scale(xAxis, LEFT, WIDTH - RIGHT), scale(yAxis, HEIGHT - BOTTOM, TOP)];
  for (const tick of xAxis.ticks) add(svg, "text", { x: x(tick), y: HEIGHT - BOTTOM + 17 }, tick);
  for (const tick of yAxis.ticks) {
    add(svg, "path", { class: "grid", d: `M${LEFT} ${y(tick)}H${WIDTH - RIGHT}` });
    add(svg, "text", { x: LEFT - 5, y: y(tick) + 4, class: "right" }, tick);
  }
  add(svg, "text", { x: (LEFT + WIDTH - RIGHT) / 2, y: HEIGHT - 6 }, xAxis.label);
  const turned = `translate(12 ${(TOP + HEIGHT - BOTTOM) / 2}) rotate(-90)`;
  add(svg, "text", { transform: turned }, yAxis.label);
  const [width, height] = [WIDTH - LEFT - RIGHT, HEIGHT - TOP - BOTTOM];
  const clip = { x: LEFT, y: TOP, width, height, viewBox: `${LEFT} ${TOP} ${width} ${height}` };
  const area = add(svg, "svg", clip);
  return (name, xs, ys) => {
    const points = xs.map((value, k) => `${x(value)},${y(ys[k])}`).join(" ");
    add(area, "polyline", { class: name, points });
  };
}

// Keep the settings in the page's address, as in ?warming=2.8&cut=26.5, so that they survive a
// reload and can be shared. A value that a control does not offer is ignored.
function remember(root) {
  if (!root.closest(".bd-article")) return; // in a notebook, the address belongs to Jupyter
  for (const control of root.querySelectorAll("select, input")) {
    const isSlider = control.type === "range";
    const values = isSlider
      ? JSON.parse(control.dataset.labels).map((label) => label.match(/[\d.]+|none/)[0])
      : [...control.options].map((option) => option.value);
    const position = isSlider ? "valueAsNumber" : "selectedIndex";
    const start = control[position];
    const given = new URLSearchParams(location.search).get(control.name);
    const found = values.findIndex((value) => value === given || +value === parseFloat(given));
    if (found >= 0) control[position] = found;
    control.addEventListener("change", () => {
      const address = new URL(location);
      if (control[position] === start) address.searchParams.delete(control.name);
      else address.searchParams.set(control.name, values[control[position]]);
      history.replaceState(history.state, "", address);
    });
  }
}

// Call draw with the chosen gauge and each slider's position, now and whenever one changes.
function follow(root, gauges, draw) {
  const sliders = [...root.querySelectorAll("input")];
  const update = () => {
    for (const slider of sliders) {
      const text = JSON.parse(slider.dataset.labels)[slider.value];
      slider.setAttribute("aria-valuetext", text);
      slider.parentElement.querySelector("b").textContent = text;
    }
    root.querySelector(".charts").replaceChildren();
    const gauge = gauges[root.querySelector("select").value];
    const positions = sliders.map((each) => each.valueAsNumber);
    root.querySelector("output").textContent = draw(gauge, ...positions);
  };
  root.addEventListener("input", update);
  remember(root);
  update();
}

// Ticks from zero to beyond the largest value, at the first step that needs no more than seven.
function ticksUpTo(largest, steps) {
  const step = steps.find((each) => largest / each <= 6) ?? steps.at(-1);
  return Array.from({ length: Math.ceil(largest / step) + 1 }, (_, k) => +(k * step).toFixed(2));
}

const temperatureAxis = (ticks) => ({ ticks, label: "Event temperature (°C)" });

// TENAX with b = 0, as a sum over temperatures that ends at the cut. A table of the library's
// levels would need a row for every position of four sliders.
function tenax(gauge, periods, cut, warming = 0, spread = 1, count = 1) {
  const [mu, sigma, n] = [gauge.mu + warming, gauge.sigma * spread, gauge.n * count];
  const [steps, coldest, warmest] = [500, mu - 2.2 * sigma, Math.min(cut, mu + 2.2 * sigma)];
  const step = (warmest - coldest) / steps;
  const temperatures = Array.from({ length: steps }, (_, k) => coldest + (k + 0.5) * step);
  const heights = temperatures.map((t) => Math.exp(-(Math.abs((t - mu) / sigma) ** gauge.beta)));
  const total = heights.reduce((sum, height) => sum + height);
  const rates = temperatures.map((t) => (gauge.lambda0 * Math.exp(gauge.a * t)) ** -gauge.kappa0);
  const annualCdf = (depth) => {
    const power = depth ** gauge.kappa0;
    const above = heights.reduce((sum, height, k) => sum + height * Math.exp(-power * rates[k]), 0);
    return (1 - above / total) ** n;
  };
  const levels = periods.map((period) => {
    let [low, high] = [0, 1000];
    while (high - low > 1e-5) {
      const middle = (low + high) / 2;
      if (annualCdf(middle) < 1 - 1 / period) low = middle;
      else high = middle;
    }
    return low;
  });
  // The last point brings the drawn density down to zero at the cut.
  const density = [...heights.map((height) => height / (total * step)), 0];
  return { temperatures: [...temperatures, warmest], density, levels };
}

function climate(root, data) {
  follow(root, data.gauges, (gauge, warming, spread, count, cutAt) => {
    const cut = data.cuts[cutAt] ?? Infinity; // the slider's last position is no cut
    const changes = [data.warming[warming], data.spread[spread], data.count[count]];
    const today = tenax(gauge, data.periods, cut);
    const future = tenax(gauge, data.periods, cut, ...changes);

    // The axes hold the three changes' whole range, so that they stay still while one moves.
    // Only a cut that removes many storms can lift the density beyond that.
    const narrowest = tenax(gauge, [], Infinity, 0, data.spread[0]);
    const densest = Math.max(...narrowest.density, ...today.density, ...future.density);
    const largest = [data.warming, data.spread, data.count].map((values) => values.at(-1));
    const [deepest] = tenax(gauge, data.periods.slice(-1), Infinity, ...largest).levels;
    const density = chart(
      root,
      "The density of event temperatures, today and in the chosen climate",
      temperatureAxis([-20, -10, 0, 10, 20, 30, 40, 50]),
      { ticks: ticksUpTo(densest, [0.02, 0.05, 0.1, 0.2]), label: "Density (1/°C)" },
    );
    const levels = chart(
      root,
      "Return levels, today and in the chosen climate",
      { ticks: [2, 5, 10, 20, 50, 100, 200], log: true, label: "Return period (years)" },
      { ticks: ticksUpTo(deepest, [20, 25, 50]), label: `Depth in ${gauge.minutes} min (mm)` },
    );
    for (const [name, each] of Object.entries({ fixed: today, moving: future })) {
      density(name, each.temperatures, each.density);
      levels(name, data.periods, each.levels);
    }
    const say = (period) => {
      const k = data.periods.indexOf(period);
      const [before, after] = [today.levels[k], future.levels[k]];
      const change = Math.round(1000 * (after / before - 1)) / 10;
      const signed = `${change < 0 ? "" : "+"}${change.toFixed(1)}`;
      return `${period} years: ${before.toFixed(1)} to ${after.toFixed(1)} mm (${signed} %).`;
    };
    return `${say(10)}\n${say(100)}`;
  });
}

function hook(root, data) {
  follow(root, data.gauges, (gauge, length) => {
    const draw = chart(
      root,
      "The 99th percentile of depth against temperature, in the model and in simulated records",
      temperatureAxis(gauge.temperatures),
      { ticks: [2, 5, 10, 20, 50, 100], log: true, label: "99th percentile (mm)" },
    );
    const { temperatures, median, lower, upper, summary } = gauge.records[length];
    draw("band", [...temperatures, ...[...temperatures].reverse()], [...lower, ...[...upper].reverse()]);
    draw("fixed", gauge.temperatures, gauge.truth);
    draw("moving", temperatures, median);
    return summary;
  });
}
