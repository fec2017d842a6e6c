// Sliders over the precomputed fits of fits.js. Nothing is fitted or fetched here.
(() => {
  "use strict";

  const { grid, data } = SLIDER_FITS;
  const SLIDERS = {
    alpha: { label: "α, evenness of sizes", start: 4 },
    tau: { label: "τ, closeness of centres", start: 0.01 },
    omega: { label: "ω, width of groups", start: 0.1 },
  };
  // The package's palette. Seven colours and four shapes tell 28 groups apart.
  const COLOURS = ["#0072B2", "#E69F00", "#009E73", "#CC79A7", "#D55E00", "#56B4E9", "#000000"];
  const SHAPES = [
    "m-3.5 0a3.5 3.5 0 1 0 7 0a3.5 3.5 0 1 0-7 0",
    "m-3-3h6v6h-6z",
    "m0-4l4 7h-8z",
    "m0-4.5l4.5 4.5l-4.5 4.5l-4.5-4.5z",
  ];
  const HEIGHT = 340;
  const MARGIN = { left: 48, right: 10, top: 10, bottom: 42 };
  const RADIUS_95 = Math.sqrt(-2 * Math.log(0.05)); // holds 95% of a bivariate Gaussian

  const root = document.getElementById("sliders");
  const find = (selector) => root.querySelector(selector);
  const colour = (g) => COLOURS[g % COLOURS.length];
  const mean = (values) => values.reduce((sum, value) => sum + value) / values.length;
  const signed = (text) => String(text).replace("-", "−");

  function controls() {
    const choices = Object.entries(data).map(
      ([name, { title }], i) =>
        `<label><input type="radio" name="data" value="${name}" ${i ? "" : "checked"}>
         ${title}</label>`,
    );
    const sliders = Object.entries(SLIDERS).map(
      ([name, { label, start }]) =>
        `<div class="slider"><label for="slider-${name}">${label}</label>
         <input type="range" id="slider-${name}" min="0" max="${grid[name].length - 1}"
           value="${grid[name].indexOf(start)}"><span aria-hidden="true"></span></div>`,
    );
    return `<fieldset><legend>Data</legend>${choices.join("")}</fieldset>${sliders.join("")}
      <p class="answer" role="status"></p><svg role="img" height="${HEIGHT}"></svg>`;
  }

  // Map the values, with some room to spare, onto the pixels from start to end.
  function axis(values, start, end) {
    const room = 0.1 * (Math.max(...values) - Math.min(...values));
    const low = Math.min(...values) - room;
    const high = Math.max(...values) + room;
    const ticks = [];
    for (let tick = Math.ceil(low); tick <= high; tick++) ticks.push(tick);
    return { ticks, at: (value) => start + ((end - start) * (value - low)) / (high - low) };
  }

  // The unit circle, carried through the Cholesky factor of the group's covariance.
  function ellipse(points) {
    const [cx, cy] = [0, 1].map((j) => mean(points.map((p) => p[j])));
    const sdX = Math.sqrt(mean(points.map(([x]) => (x - cx) ** 2)));
    const shear = sdX && mean(points.map(([x, y]) => (x - cx) * (y - cy))) / sdX;
    const rest = Math.sqrt(Math.max(0, mean(points.map(([, y]) => (y - cy) ** 2)) - shear ** 2));
    return Array.from({ length: 60 }, (_, step) => {
      const [u, v] = [Math.cos, Math.sin].map((f) => RADIUS_95 * f((step * Math.PI) / 30));
      return [cx + sdX * u, cy + shear * u + rest * v];
    });
  }

  // With one column, each group has a row of its own, since groups can interleave.
  function inRows(groups) {
    const SPREAD = 0.5; // of a row's height, so that close points do not hide each other
    const offset = (i) => SPREAD * ((i % 5) / 4 - 0.5);
    return groups.map((points, g) => points.map(([x], i) => [x, g + 1 + offset(i)]));
  }

  function picture(groups, columns, width) {
    const plane = columns.length === 2;
    const shown = plane ? groups : inRows(groups);
    const { left, top } = MARGIN;
    const [right, bottom] = [width - MARGIN.right, HEIGHT - MARGIN.bottom];
    const x = axis(shown.flat().map((p) => p[0]), left, right);
    const y = plane
      ? axis(shown.flat().map((p) => p[1]), bottom, top)
      : axis([0.6, groups.length + 0.4], top, bottom);
    const rowTicks = groups.map((_, g) => g + 1);
    const pixel = (p) => `${x.at(p[0]).toFixed(1)} ${y.at(p[1]).toFixed(1)}`;
    const box = `x="${left}" y="${top}" width="${right - left}" height="${bottom - top}"`;
    const text = (u, v, words, extra = "") =>
      `<text x="${u}" y="${v}" text-anchor="middle" ${extra}>${signed(words)}</text>`;

    const marks = shown.map((points, g) => {
      const shapes = points.map((p) => `<path d="M${pixel(p)}${SHAPES[g % SHAPES.length]}"/>`);
      const outline = plane
        ? `<polygon points="${ellipse(points).map(pixel).join(" ")}" fill="none"
             stroke="${colour(g)}" clip-path="url(#slider-box)"/>`
        : "";
      return `<g class="group" fill="${colour(g)}" opacity="0.85">${shapes.join("")}${outline}</g>`;
    });
    const side = plane ? `standardised ${columns[1]}` : "group";
    return [
      `<clipPath id="slider-box"><rect ${box}/></clipPath>`,
      `<rect ${box} fill="none" stroke="#555"/>`,
      ...x.ticks.map((tick) => text(x.at(tick), bottom + 16, tick)),
      ...(plane ? y.ticks : rowTicks).map((tick) => text(left - 13, y.at(tick) + 4, tick)),
      text((left + right) / 2, HEIGHT - 7, `standardised ${columns[0]}`),
      text(-(top + bottom) / 2, 15, side, 'transform="rotate(-90)"'),
      ...marks,
    ].join("");
  }

  function show() {
    let index = 0;
    for (const [name, values] of Object.entries(grid)) {
      const slider = find(`#slider-${name}`);
      const value = values[slider.valueAsNumber];
      slider.setAttribute("aria-valuetext", value);
      slider.nextElementSibling.textContent = value;
      index = index * values.length + slider.valueAsNumber;
    }
    const { title, columns, points, partitions, fits } = data[find(":checked").value];
    const [which, icl] = fits[index];
    const groups = [];
    [...partitions[which]].forEach((label, i) => (groups[parseInt(label, 36)] ??= []).push(points[i]));

    const sizes = groups.map((group) => group.length).join(", ");
    find(".answer").innerHTML =
      `<b>K = ${groups.length}, ICL = ${signed(icl.toFixed(2))}.</b> Sizes: ${sizes}.`;
    const svg = find("svg");
    svg.setAttribute("aria-label", `${title}, in groups of ${sizes} points`);
    svg.innerHTML = picture(groups, columns, svg.clientWidth);
  }

  root.innerHTML = controls();
  root.addEventListener("input", show);
  new ResizeObserver(show).observe(find("svg"));
  show();
})();
