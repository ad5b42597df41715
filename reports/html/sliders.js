// Walk along the frontier. Slider 0 is the budget, slider 1 what it buys; others are more limits.
(() => {
  const explorer = document.getElementById("explorer");
  if (!explorer) return;
  const MOST_ROWS = 200;
  const data = JSON.parse(explorer.querySelector("script").textContent);
  const plot = document.querySelector("#frontier .plot");
  const stops = data.toggles.map((_, stop) => stop);
  const best = data.best && new Set(data.best);
  const sliders = [...explorer.querySelectorAll("input")].map((input, place) => ({
    ...data.sliders[place],
    input,
    output: input.previousElementSibling,
  }));
  const [budget, gain, ...others] = sliders;
  const views = [...document.querySelectorAll("#views button")];
  let chosen = data.start;

  const firstSeen = new Map();
  data.rows.forEach(([name], row) => firstSeen.has(name) || firstSeen.set(name, row));

  function element(tag, text, className = "") {
    return Object.assign(document.createElement(tag), { textContent: text, className });
  }

  function leastBy(candidates, key) {
    return candidates.reduce((a, b) => (key(b) < key(a) ? b : a), candidates[0]);
  }

  function allows(slider, stop) {
    return slider.floor ? slider.places[stop] >= slider.limit : slider.places[stop] <= slider.limit;
  }

  function setTo(slider, stop) {
    slider.limit = slider.input.value = slider.places[stop];
    slider.output.textContent = slider.texts[stop];
    slider.input.setAttribute("aria-valuetext", slider.texts[stop]);
  }

  // The stop that comes closest to a slider's limit without passing it.
  function lastAllowed(slider) {
    const distance = (stop) => Math.abs(slider.places[stop] - slider.limit);
    const allowed = stops.filter((stop) => allows(slider, stop));
    return leastBy(allowed.length ? allowed : stops, distance);
  }

  function move(slider, place) {
    // The browser rounds a slider's value, which must not put it just short of a stop.
    slider.limit = place + (slider.floor ? -1e-13 : 1e-13) * Math.abs(place);
    setTo(slider, lastAllowed(slider));
    const [held, free] = slider === gain ? [gain, budget] : [budget, gain];
    const open = stops.filter((stop) => [held, ...others].every((one) => allows(one, stop)));
    const stop = leastBy(open, (one) => (free.floor ? -1 : 1) * free.places[one]);
    if (stop === undefined) return showNothing();
    setTo(free, stop);
    show(stop);
  }

  function step(slider, way) {
    const beyond = slider.places.filter((place) => way * (place - slider.limit) > 0);
    if (beyond.length) move(slider, leastBy(beyond, (place) => way * place));
  }

  function jumpTo(stop) {
    for (const slider of [budget, gain]) setTo(slider, stop);
    for (const slider of others) if (!allows(slider, stop)) setTo(slider, stop);
    show(stop);
  }

  function designAt(stop) {
    const rows = new Set();
    for (const toggles of data.toggles.slice(0, stop + 1)) {
      for (const row of toggles) rows.delete(row) || rows.add(row);
    }
    const order = (row) => firstSeen.get(data.rows[row][0]);
    return [...rows].sort((a, b) => order(a) - order(b) || a - b);
  }

  function showDesign(design) {
    const differs = (row) => Boolean(best) && !best.has(row);
    const changed = design.filter(differs);
    const long = design.length > MOST_ROWS;
    const rows = long ? [...changed, ...design.filter((row) => !differs(row))] : design;
    const side = (place) => (data.heads[place][1] ? "n" : "");
    const table = document.getElementById("point-design");
    table.replaceChildren();
    const head = table.createTHead().insertRow();
    head.append(...data.heads.map(([title], place) => element("th", title, side(place))));
    if (best) head.append(element("th", "From rank 1"));
    const body = table.createTBody();
    for (const row of rows.slice(0, MOST_ROWS)) {
      const line = body.appendChild(element("tr", "", differs(row) ? "differs" : ""));
      line.append(...data.rows[row].map((text, place) => element("td", text, side(place))));
      if (best) line.append(element("td", differs(row) ? "differs" : ""));
    }
    const count = (number) => number.toLocaleString("en");
    const notes = design.length ? [] : ["This design holds nothing."];
    if (best && !changed.length && design.length === best.size) notes.push("This is rank 1.");
    if (long) notes.push(`The first ${MOST_ROWS} of ${count(design.length)} rows.`);
    if (long && changed.length) notes.push(`Those that differ, ${count(changed.length)}, lead.`);
    document.getElementById("point-note").textContent = notes.join(" ");
  }

  function tell(text, missed) {
    const verdict = document.getElementById("point-verdict");
    Object.assign(verdict, { textContent: text, className: missed ? "missed" : "" });
  }

  function ring() {
    if (!plot.data) return;
    const point = { x: [[data.x[chosen] ?? null]], y: [[data.y[chosen] ?? null]] };
    Plotly.restyle(plot, point, plot.data.length - 1);
    const [left, right] = plot.layout.xaxis.range;
    if (data.x[chosen] < left || data.x[chosen] > right) views.at(-1)?.click();
  }

  function show(stop) {
    chosen = stop;
    const figures = data.figures[stop].map((text, place) => [data.titles[place], text]);
    document
      .getElementById("point-figures")
      .replaceChildren(...figures.flatMap(([dt, dd]) => [element("dt", dt), element("dd", dd)]));
    const missed = data.misses[stop];
    tell(missed ? `✗ Misses ${missed}.` : "✓ Within the study's limits.", missed);
    showDesign(designAt(stop));
    ring();
  }

  function showNothing() {
    chosen = null;
    for (const id of ["point-figures", "point-design", "point-note"]) {
      document.getElementById(id).replaceChildren();
    }
    tell("No point of the frontier is within all these settings.", true);
    ring();
  }

  const WAYS = { ArrowRight: 1, ArrowUp: 1, ArrowLeft: -1, ArrowDown: -1 };
  for (const slider of sliders) {
    const { input, places } = slider;
    input.min = Math.min(...places);
    input.max = Math.max(...places);
    setTo(slider, places.indexOf((slider.floor ? Math.min : Math.max)(...places)));
    input.addEventListener("input", () => move(slider, input.valueAsNumber));
    input.addEventListener("keydown", (event) => {
      if (!WAYS[event.key]) return;
      event.preventDefault();
      step(slider, WAYS[event.key]);
    });
  }
  jumpTo(data.start);

  plot.addEventListener("drawn", () => {
    views.forEach((button, place) => {
      button.addEventListener("click", () => {
        for (const other of views) other.setAttribute("aria-pressed", other === button);
        Plotly.relayout(plot, structuredClone(data.views[place][1]));
      });
    });
    views[0]?.click();
    ring();
    plot.on("plotly_click", ({ points: [{ x, y }] }) => {
      const nearest = leastBy(stops, (stop) => Math.abs(data.x[stop] - x));
      const level = stops.filter((stop) => data.x[stop] === data.x[nearest]);
      jumpTo(leastBy(level, (stop) => Math.abs(data.y[stop] - y)));
    });
  });
})();
