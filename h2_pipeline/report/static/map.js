"use strict";
// A plan's network in one year, as a Plotly figure. Plotly's own maps fetch their base layers, so this one
// stands on plain axes of longitude and latitude, stretched to be true to scale at its middle.
const networkFigure = (() => {
  const KM_PER_DEGREE = 111.2;
  const MOST_LABELS = 24;
  const BADGE_PX = 13;
  const SIDES = [[1, 0], [-1, 0], [0, 1], [0, -1], [0.85, 0.85], [-0.85, 0.85], [0.85, -0.85], [-0.85, -0.85]];
  const THREE_DIGITS = new Intl.NumberFormat("en", { maximumSignificantDigits: 3 });

  // Plotly obeys tags and fields in any text.
  const plain = (text) => text.replace(/[&<>%$]/g, (letter) => `&#${letter.charCodeAt(0)};`);

  function mass(plan, kg) {
    const [size, unit] = plan.masses.findLast(([least]) => kg >= least) ?? plan.masses[0];
    return `${THREE_DIGITS.format(kg / size)} ${unit}`;
  }

  function grouped(items, keyOf) {
    const groups = new Map();
    for (const item of items) {
      if (!groups.has(keyOf(item))) groups.set(keyOf(item), []);
      groups.get(keyOf(item)).push(item);
    }
    return [...groups.values()];
  }

  // Bowed to one side by `bend`, a share of its length, so that lines between the same sites all show.
  function curve(plan, link, bend) {
    const [a, b] = [Math.min(link.from, link.to), Math.max(link.from, link.to)].map((site) => plan.sites[site]);
    const [dx, dy, stretch] = [b.x - a.x, b.y - a.y, plan.extent.stretch];
    const steps = bend ? 10 : 2;
    return Array.from({ length: steps + 1 }, (_, step) => {
      const along = step / steps;
      const aside = 4 * bend * along * (1 - along);
      return [a.x + along * dx - aside * dy * stretch, a.y + along * dy + (aside * dx) / stretch];
    });
  }

  // One trace for many lines, and one for a hover text at the middle of each.
  function lines(name, links, line, opacity = 1) {
    const columns = (points) => ({ x: points.map(([x]) => x), y: points.map(([, y]) => y) });
    const path = columns(links.flatMap(({ points }) => [...points, [null, null]]));
    const middles = columns(links.map(({ points }) => points[points.length >> 1]));
    const unseen = { color: line.color, opacity: 0 };
    return [
      { ...path, name, mode: "lines", hoverinfo: "skip", line, opacity },
      { ...middles, name: "hover", mode: "markers", text: links.map(({ text }) => text), hoverinfo: "text", marker: unseen },
    ];
  }

  function truckTraces({ plan, at, scale, shared, shading }) {
    const trucked = plan.flows.filter((flow) => flow.mode > 0 && flow.kg[at] > 0);
    const used = [...new Set(plan.flows.map((flow) => flow.mode))].filter(Boolean).sort((a, b) => a - b);
    const crowded = trucked.length > 60;
    const width = (crowded ? 0.8 : 1.8) * Math.max(scale, 0.7);
    return grouped(trucked, (flow) => flow.mode).flatMap((flows) => {
      const mode = shared.modes[flows[0].mode];
      const rank = used.indexOf(flows[0].mode);
      const bend = (rank % 2 ? -1 : 1) * (0.04 + 0.03 * (rank >> 1));
      const links = flows.map((flow) => {
        const route = plain(`${plan.sites[flow.from].name} → ${plan.sites[flow.to].name}`);
        return { points: curve(plan, flow, bend), text: `<b>${route}</b><br>${mass(plan, flow.kg[at])} by ${plain(mode.name)}` };
      });
      const opacity = trucked.length > 600 ? 0.35 : crowded ? 0.65 : 1;
      return lines(plain(mode.name), links, shading ? { color: shared.colours.faint, dash: "dash", width } : { color: mode.colour, dash: mode.dash, width }, opacity);
    });
  }

  function pipelineTraces({ plan, year, at, scale, shared, shading }) {
    const route = (link) => `${Math.min(link.from, link.to)} ${Math.max(link.from, link.to)}`;
    const piped = new Map(grouped(plan.flows.filter((flow) => flow.mode === 0), route).map((on) => [route(on[0]), on]));
    const present = plan.pipelines.filter((line) => line.start <= year && year <= line.last);
    const links = grouped(present, route).flatMap((together) =>
      together.map((line, rank) => {
        const stage = line.existing ? "existing" : year < line.open ? "being built" : "in service";
        const kg = (piped.get(route(line)) ?? []).reduce((sum, flow) => sum + flow.kg[at], 0);
        const full = line.full?.[at] ?? 0;
        const use = `The route carries ${mass(plan, kg)}, and is ${THREE_DIGITS.format(100 * full)}% full`;
        const state = year < line.open ? `Being built; opens in ${line.open}` : use;
        const tariff = line.tariff ? `<br>A tariff of ${plain(line.tariff)} per ${plan.shadings.per} repays it` : "";
        const text = `<b>${plain(line.name)}</b><br>${line.about}<br>${state}${tariff}`;
        const plainColour = shared.colours[line.existing ? "existing" : "pipeline"];
        const color = shading && year >= line.open ? shared.colours.fullness.findLast(([least]) => full >= least)[1] : plainColour;
        return { stage, color, width: line.width, points: curve(plan, line, -0.06 * rank), text };
      }),
    );
    return grouped(links, (link) => link.stage + link.color + link.width).flatMap((alike) => {
      const { stage, color, width } = alike[0];
      const dash = stage === "being built" ? "3px,4px" : "solid";
      return lines(`pipeline ${stage}`, alike, { color, dash, width: width * Math.max(scale, 0.55) });
    });
  }

  // What stands at each site in the year, as a row of marks: its supply, then each kind of plant and terminal.
  function badgesBySite(plan, year, { ink }) {
    const present = plan.facilities.filter((units) => units.start <= year && year <= units.last);
    const rows = new Map(plan.sites.map((site) => [site, []]));
    for (const [site, row] of rows) {
      if (site.capacity?.some(Boolean)) row.push({ layer: "plant", symbol: "square", fill: ink, rim: ink });
    }
    for (const alike of grouped(present, (units) => JSON.stringify([units.site, units.kind, units.name]))) {
      const { site, kind, name, colour } = alike[0];
      const [serving, coming] = [true, false].map((is) => alike.filter((units) => units.open <= year === is));
      const total = (units, of) => units.reduce((sum, row) => sum + row[of], 0);
      const states = [
        ...(serving.length ? [`${total(serving, "count")} in service, for ${mass(plan, total(serving, "kg"))} a year`] : []),
        ...(coming.length ? [`${total(coming, "count")} being built`] : []),
      ];
      rows.get(plan.sites[site]).push({
        layer: `${kind} ${serving.length ? "in service" : "being built"}`,
        symbol: kind === "plant" ? "square" : "triangle-up",
        fill: serving.length ? colour : "white",
        rim: serving.length ? "white" : colour,
        text: `${plain(name)}: ${states.join("; ")}`,
      });
    }
    return rows;
  }

  function siteText({ plan, at, badges }, site) {
    const made = plan.facilities.length || site.demand ? site.made : null;
    const supply = plan.facilities.length ? "Existing supply" : "Capacity";
    const amounts = { Demand: site.demand, Unmet: site.unmet, [supply]: site.capacity, Made: made, "Sold to buyers": site.sold };
    const given = Object.entries(amounts).filter(([, kg]) => kg?.[at] > 0);
    const units = badges.get(site).flatMap(({ text }) => text ?? []);
    const pays = site.cost ? [`Over the plan: ${plain(site.cost[1])} per ${plan.shadings.per}, and ${site.co2[1]} ${plan.shadings.co2}`] : [];
    return [`<b>${plain(site.name)}</b>`, ...given.map(([title, kg]) => `${title}: ${mass(plan, kg[at])}`), ...units, ...pays].join("<br>");
  }

  // Discs coloured by what each site pays or emits. A few small, dear sites must not take up the whole scale.
  function shadedDiscs({ plan, shading, shared: { colours } }, diameter) {
    return (sites) => {
      const color = sites.map((site) => site[shading][0]);
      const sorted = [...color].sort((a, b) => a - b);
      const [cmin, cmax] = [sorted[0], sorted[Math.ceil(0.95 * (sorted.length - 1))]];
      const title = { text: plain(plan.shadings[shading]) + (cmax < sorted.at(-1) ? "; the darkest may be more" : ""), side: "top" };
      const colorbar = { title, orientation: "h", x: 0, xanchor: "left", y: 1, yanchor: "bottom", xpad: 0, ypad: 2, len: 240, lenmode: "pixels", thickness: 10, outlinewidth: 0, nticks: 5 };
      const colorscale = colours.shades.map((colour, step) => [step / (colours.shades.length - 1), colour]);
      const size = sites.map((site) => Math.max(diameter(site), plan.sites.length > 60 ? 6 : 12));
      return { size, color, cmin, cmax, colorscale, colorbar, opacity: 1, line: { color: colours.ink, width: 0.6 } };
    };
  }

  function badgeTraces(drawing, view) {
    const px = BADGE_PX * Math.max(drawing.scale, 0.6);
    const marks = [...drawing.badges].flatMap(([site, row]) =>
      row.map((badge, place) => ({ ...badge, site, x: site.x + ((place - (row.length - 1) / 2) * px) / view.pxPerDegree })),
    );
    return grouped(marks, (mark) => mark.layer).map((alike) => {
      const each = (of) => alike.map(of);
      const marker = {
        symbol: alike[0].symbol, size: alike[0].symbol === "square" ? px - 2 : px, color: each((mark) => mark.fill), opacity: 1,
        line: { color: each((mark) => mark.rim), width: alike[0].fill === "white" ? 1.5 : 0.8 },
      };
      const [x, y, text] = [each((mark) => mark.x), each((mark) => mark.site.y), each((mark) => siteText(drawing, mark.site))];
      return { name: alike[0].layer, mode: "markers", x, y, text, hoverinfo: "text", marker };
    });
  }

  // In px. Area follows demand, on one scale for all years.
  function diameters(plan, at, scale) {
    const most = plan.sites.reduce((kg, site) => Math.max(kg, ...(site.demand ?? [])), 0) || 1;
    const widest = (plan.sites.length > 600 ? 10 : plan.sites.length > 60 ? 24 : 30) * scale;
    const least = plan.sites.length > 60 ? 3 * scale : 5 * Math.max(scale, 0.6);
    return (site) => (site.demand ? Math.max(least, widest * Math.sqrt(site.demand[at] / most)) : 12 * scale);
  }

  function siteTraces(drawing) {
    const { plan, at, scale, badges, shared: { colours } } = drawing;
    const diameter = diameters(plan, at, scale);
    const size = (px) => px * Math.max(scale, 0.6);
    const hollow = { color: "white", line: { color: colours.ink, width: size(1.5) } };
    const disc = (colour, rim) => (sites) => ({
      size: sites.map(diameter), color: `${colour}99`, opacity: 1, line: { color: rim, width: size(0.8) },
    });
    const demand = drawing.shading
      ? [
          [drawing.shading, (site) => site.cost, shadedDiscs(drawing, diameter)],
          ["unserved", (site) => site.demand && !site.cost, disc("#ffffff", colours.unmet)],
        ]
      : [
          ["demand", (site) => site.demand && !site.unmet?.[at], disc(colours.demand, "white")],
          ["unmet", (site) => site.unmet?.[at], disc(colours.unmet, colours.unmet)],
        ];
    const kinds = [
      ...demand,
      ["hub", (site) => site.role === "hub", () => ({ ...hollow, symbol: "diamond", size: size(10) })],
      ["terminal", (site) => site.terminal, () => ({ ...hollow, symbol: "triangle-up", size: size(11) })],
      ["buyer", (site) => site.sold, () => ({ ...hollow, symbol: "star", size: size(11), standoff: size(14), angle: 0 })],
      ["vacant", (site) => site.role === "supply" && !badges.get(site).length, () => ({ symbol: "cross", size: size(8), color: colours.demand })],
    ];
    return kinds.flatMap(([name, belongs, marker]) => {
      const sites = plan.sites.filter(belongs);
      const [x, y, text] = [(site) => site.x, (site) => site.y, (site) => siteText(drawing, site)].map((of) => sites.map(of));
      return sites.length ? [{ name, mode: "markers", x, y, text, hoverinfo: "text", marker: marker(sites) }] : [];
    });
  }

  // Above zero if the site's lines leave it eastward on the whole, so that its name reads better to the west.
  function sidewaysPull(plan, site) {
    const ends = plan.flows.map((flow) => [plan.sites[flow.from], plan.sites[flow.to]]);
    return ends.filter((pair) => pair.includes(site)).reduce((sum, [a, b]) => sum + Math.sign(a.x + b.x - 2 * site.x), 0);
  }

  // Plants, hubs and then the largest sites, each on the first side where it hides no other name or large mark.
  function labels({ plan, at, badges, shading }, view) {
    const weight = (site) => (badges.get(site).length ? 1e30 : site.demand ? Math.max(...site.demand) : 1e29);
    const breadth = (site) => Math.max(diameter(site), badges.get(site).length * BADGE_PX);
    const diameter = diameters(plan, at, 1);
    const spots = [...plan.sites]
      .filter((site) => site.x > view.west && site.x < view.east && site.y > view.south && site.y < view.north)
      .sort((a, b) => weight(b) - weight(a))
      .slice(0, MOST_LABELS)
      .map((site) => ({ site, x: site.x * view.pxPerDegree, y: site.y * view.pxPerDegree * plan.extent.stretch }));
    const taken = spots.map(({ site, x, y }) => ({ x, y, w: breadth(site) * 0.8, h: diameter(site) * 0.8 }));
    const apart = (a, b) => 2 * Math.abs(a.x - b.x) >= a.w + b.w || 2 * Math.abs(a.y - b.y) >= a.h + b.h;
    return spots.flatMap(({ site, x, y }) => {
      const short = site.name.length > 28 ? `${site.name.slice(0, 27)}…` : site.name;
      const name = shading && site.cost ? `${short} ${site[shading][1]}` : short;
      const [w, h, wide, high] = [name.length * 6.8 + 4, 15, breadth(site) / 2 + 2, Math.max(diameter(site), 10) / 2 + 2];
      const outward = sidewaysPull(plan, site) > 0 ? -1 : 1;
      const box = SIDES.map(([across, up]) => [across * outward, up])
        .map(([right, up]) => ({ x: x + right * (wide + w / 2), y: y + up * (high + h / 2), w, h }))
        .filter((box) => box.x - w / 2 > view.west * view.pxPerDegree && box.x + w / 2 < view.east * view.pxPerDegree)
        .find((box) => taken.every((other) => apart(box, other)));
      if (!box) return [];
      taken.push(box);
      const font = { size: 12, weight: site.demand && !badges.get(site).length ? 400 : 700 };
      const look = { showarrow: false, font, bgcolor: "rgba(255, 255, 255, 0.72)", borderpad: 0 };
      return [{ x: site.x, y: site.y, xshift: box.x - x, yshift: box.y - y, text: plain(name), ...look }];
    });
  }

  function outlines({ plan, small, shared: { backdrops, colours } }) {
    const { land, districts } = backdrops[plan.backdrop];
    return [
      { name: "land", path: land, fillcolor: colours.land, fillrule: "nonzero", line: { width: 0 } },
      { name: "districts", path: districts, line: { color: colours.border, width: small ? 0.3 : 0.6 } },
      { name: "frontiers", path: land, line: { color: colours.frontier, width: small ? 0.5 : 0.9 } },
    ].flatMap((layer) => (layer.path ? [{ ...layer, type: "path", layer: "below", opacity: 1 }] : []));
  }

  function scaleBar({ plan, shared }, view) {
    const acrossKm = ((view.east - view.west) * KM_PER_DEGREE) / plan.extent.stretch;
    const power = 10 ** Math.floor(Math.log10(acrossKm / 4));
    const km = [5, 2, 1].map((multiple) => multiple * power).find((length) => length <= acrossKm / 4);
    const paper = { xref: "paper", yref: "paper" };
    const line = { color: shared.colours.ink, width: 2 };
    return {
      shape: { ...paper, type: "line", x0: 0.04, x1: 0.04 + km / acrossKm, y0: 0.035, y1: 0.035, line },
      text: {
        ...paper, x: 0.04, y: 0.035, xanchor: "left", yanchor: "bottom", showarrow: false,
        text: `${THREE_DIGITS.format(km)} km`, font: { size: 11 },
      },
    };
  }

  // The least view that holds `extent` and fills the frame without distortion.
  function fitted(extent, stretch, width, height) {
    const pxPerDegree = Math.min(width / (extent.east - extent.west), height / (extent.north - extent.south) / stretch);
    const [x, y] = [(extent.west + extent.east) / 2, (extent.south + extent.north) / 2];
    const [dx, dy] = [width / pxPerDegree / 2, height / pxPerDegree / stretch / 2];
    return { west: x - dx, east: x + dx, south: y - dy, north: y + dy, pxPerDegree };
  }

  function degreeAxis(title, range, sides, { small, plan, shared }) {
    const span = range[1] - range[0];
    const step = [0.01, 0.02, 0.05, 0.1, 0.2, 0.5, 1, 2, 5, 10, 20, 30].find((step) => span / step <= 9) ?? 60;
    const tickvals = Array.from({ length: 10 }, (_, tick) => (Math.ceil(range[0] / step) + tick) * step);
    const ticktext = tickvals.map((tick) => {
      const degrees = +(tick > 180 ? tick - 360 : tick < -180 ? tick + 360 : tick).toFixed(2);
      return `${Math.abs(degrees)}°${degrees % 180 ? sides[+(degrees < 0)] : ""}`;
    });
    return {
      range, tickvals, ticktext, title: { text: small ? "" : title }, showticklabels: !small, automargin: false,
      showgrid: !shared.backdrops[plan.backdrop].districts, zeroline: false, showline: true, mirror: true, linecolor: shared.colours.border,
    };
  }

  // `extent` is what must be in view: the plan's own, or what the reader has zoomed to.
  return (shared, plan, year, { width, height, small = false, extent = plan.extent, shading = "" }) => {
    const badges = badgesBySite(plan, year, shared.colours);
    const drawing = { shared, plan, year, small, shading, badges, at: year - plan.years[0], scale: small ? 0.42 : 1 };
    const margin = small ? { l: 1, r: 1, t: 1, b: 1 } : { l: 62, r: 2, t: shading ? 72 : 2, b: 44 };
    const view = fitted(extent, plan.extent.stretch, width - margin.l - margin.r, height - margin.t - margin.b);
    const bar = scaleBar(drawing, view);
    const caption = { xref: "paper", yref: "paper", x: 0.03, y: 0.98, text: `<b>${year}</b>`, showarrow: false };
    return {
      data: [...truckTraces(drawing), ...pipelineTraces(drawing), ...siteTraces(drawing), ...badgeTraces(drawing, view)],
      layout: {
        template: shared.template, width, height, margin, showlegend: false, dragmode: small ? false : "zoom",
        xaxis: degreeAxis("Longitude (degrees)", [view.west, view.east], "EW", drawing),
        yaxis: degreeAxis("Latitude (degrees)", [view.south, view.north], "NS", drawing),
        shapes: [...outlines(drawing), bar.shape],
        annotations: [bar.text, ...(small ? [caption] : labels(drawing, view))],
      },
    };
  };
})();
