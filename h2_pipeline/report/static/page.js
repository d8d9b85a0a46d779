"use strict";
// Shows one scenario at a time, and draws its maps and charts when they first appear.
(() => {
  const shared = JSON.parse(document.getElementById("shared").textContent);
  const all = (selector, within = document) => [...within.querySelectorAll(selector)];
  const picker = document.getElementById("scenario");
  const counterpart = document.getElementById("counterpart");
  const CONFIG = { displayModeBar: false, typesetMath: false, showTips: false, doubleClick: false };
  const GROWTH_PANELS = 5;
  const MS_PER_YEAR = 450;
  const NARROW = 440; // px
  const LINE_HEIGHT = 15; // px
  const SHORT_NAME = 12; // letters
  const networks = new Map();
  let drawnWidth = 0;

  const sizeOf = (element) => ({ width: element.clientWidth, height: element.clientHeight });
  const make = (tag, properties) => Object.assign(document.createElement(tag), properties);

  function drawChart(element) {
    if (!element.clientWidth || element.drawnWidth === element.clientWidth) return;
    element.drawnWidth = element.clientWidth;
    const figure = JSON.parse(element.nextElementSibling.textContent);
    const { data, layout } = element.clientWidth < NARROW ? withNamesAbove(figure.narrow ?? figure) : figure;
    if (element.clientWidth < NARROW && layout.xaxis?.dtick === 2) layout.xaxis.dtick = 5; // years
    element.style.height = `${layout.height}px`;
    Plotly.react(element, data, { ...layout, width: element.clientWidth, template: shared.template }, CONFIG);
  }

  // On a phone, long names and labels leave no room for the bars, so each goes above its bar.
  function withNamesAbove({ data, layout }) {
    const names = layout.yaxis?.ticktext ?? [];
    const labelled = data.filter((trace) => trace.textposition === "outside");
    const isMap = data.some((trace) => trace.type === "heatmap");
    if (isMap || !(labelled.length || names.some((name) => name.length > SHORT_NAME))) return { data, layout };
    const lines = labelled.length ? 2 : 1;
    const rowHeight = 24 + lines * LINE_HEIGHT;
    const above = (text, y, x, line) => {
      const place = { xref: "paper", x, xanchor: x ? "right" : "left", y, yanchor: "bottom" };
      return { ...place, yshift: 7 + line * LINE_HEIGHT, text, showarrow: false, font: { size: 11 }, bgcolor: "white", borderpad: 0 };
    };
    const annotations = [...(layout.annotations ?? []), ...names.map((name, row) => above(name, row, 0, lines - 1))];
    for (const trace of labelled) {
      annotations.push(...trace.text.map((text, bar) => above(text, trace.y[bar], +(trace.x[bar] > 0), 0)));
      trace.textposition = "none";
    }
    for (const trace of data) if (trace.type === "bar") trace.width = 14 / rowHeight;
    const yaxis = { ...layout.yaxis, showticklabels: false, range: [names.length - 0.7, -0.85] };
    return { data, layout: { ...layout, annotations, yaxis, height: 130 + names.length * rowHeight } };
  }

  // A table that is too wide would show some numbers cut short, so each of its rows becomes a block.
  function fitTable(table) {
    table.classList.remove("stacked");
    const room = table.parentElement.clientWidth;
    const isCramped = table.matches(".assumptions") && drawnWidth < NARROW;
    if (!(isCramped || (room && table.offsetWidth > room + 1)) || document.body.matches(".printing")) return;
    const titles = all("thead tr:last-child th", table).map((title) => title.textContent.trim());
    for (const cell of all("tbody tr > *", table)) cell.dataset.title = titles[cell.cellIndex] ?? "";
    table.classList.add("stacked");
  }

  // Wires up a scenario's large map, and returns the function that draws it.
  function network(section, plan) {
    const [map, slider, play, whole] = [".map", "input", ".play", ".whole-map"].map((part) => section.querySelector(part));
    const shading = section.querySelector(".shading");
    let extent = plan.extent;
    let timer = null;

    function draw() {
      const year = slider.valueAsNumber;
      const { data, layout } = networkFigure(shared, plan, year, { ...sizeOf(map), extent, shading: shading.value });
      for (const legend of all("ul.legend", section)) legend.hidden = legend.matches(".shades") === !shading.value;
      Plotly.react(map, data, layout, CONFIG);
      whole.disabled = extent === plan.extent;
      section.querySelector("output").value = year;
      const rows = plan.figures.map(([title, ...texts]) => {
        const row = make("div");
        row.append(make("dt", { textContent: title }), make("dd", { textContent: texts[year - plan.years[0]] }));
        return row;
      });
      section.querySelector("dl").replaceChildren(...rows);
    }

    function pause() {
      clearInterval(timer);
      timer = null;
      play.textContent = "Play";
    }

    function advance() {
      if (slider.value === slider.max || !map.clientWidth) return pause();
      slider.stepUp();
      draw();
    }

    function zoom(to) {
      extent = to;
      draw();
    }

    slider.addEventListener("input", () => (pause(), draw()));
    shading.addEventListener("change", draw);
    whole.addEventListener("click", () => zoom(plan.extent));
    play.addEventListener("click", () => {
      if (timer) return pause();
      if (slider.value === slider.max) slider.value = slider.min;
      draw();
      timer = setInterval(advance, MS_PER_YEAR);
      play.textContent = "Pause";
    });
    draw();
    map.on("plotly_relayout", () => {
      const [[west, east], [south, north]] = [map.layout.xaxis.range, map.layout.yaxis.range];
      zoom({ west, east, south, north });
    });
    return draw;
  }

  function drawNetwork(scenario) {
    if (networks.has(scenario)) return networks.get(scenario)();
    const section = document.querySelector(`article[data-scenario="${scenario}"] .network`);
    networks.set(scenario, network(section, shared.maps[scenario]));
  }

  function drawGrowth(row, scenario) {
    const plan = shared.maps[scenario];
    const holder = row.querySelector(".panels");
    const at = (panel) => Math.round(((plan.years.length - 1) * (panel + 1)) / GROWTH_PANELS);
    const spread = Array.from({ length: GROWTH_PANELS }, (_, panel) => plan.years[at(panel)]);
    const years = plan.years.length > GROWTH_PANELS ? spread : plan.years;
    for (const heading of all("h3", row)) heading.hidden = heading.dataset.heading !== scenario;
    for (const panel of holder.children) Plotly.purge(panel);
    holder.replaceChildren(...years.map(() => make("div")));
    [...holder.children].forEach((panel, position) => {
      const { data, layout } = networkFigure(shared, plan, years[position], { ...sizeOf(panel), small: true });
      Plotly.newPlot(panel, data, layout, { ...CONFIG, staticPlot: true });
    });
  }

  function drawAll() {
    drawnWidth = document.querySelector("main").clientWidth;
    if (shared.maps.length) drawNetwork(picker.value);
    all(".chart").forEach(drawChart);
    all("table").forEach(fitTable);
    all(".growth").forEach((row, position) => drawGrowth(row, [picker, counterpart][position].value));
  }

  function show(scenario) {
    picker.value = scenario;
    if (counterpart) counterpart.value = shared.counterparts[scenario];
    for (const part of all("[data-scenario]")) part.hidden = part.dataset.scenario !== scenario;
    drawAll();
  }

  function refit() {
    if (document.querySelector("main").clientWidth !== drawnWidth) drawAll();
  }

  picker.addEventListener("change", () => show(picker.value));
  counterpart?.addEventListener("change", () => drawGrowth(all(".growth")[1], counterpart.value));
  for (const button of all("[data-show]")) {
    button.addEventListener("click", () => (show(button.dataset.show), scrollTo(0, 0)));
  }

  for (const details of all("details")) {
    details.addEventListener("toggle", () => all("table", details).forEach(fitTable));
  }

  let resizing = null;
  let folded = [];
  addEventListener("resize", () => (clearTimeout(resizing), (resizing = setTimeout(refit, 150))));
  addEventListener("beforeprint", () => {
    folded = all("details:not([open])");
    for (const details of folded) details.open = true;
    document.body.classList.add("printing");
    refit();
  });
  addEventListener("afterprint", () => {
    for (const details of folded) details.open = false;
    document.body.classList.remove("printing");
    refit();
  });

  show(picker.value);
})();
