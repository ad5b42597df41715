// Draw each chart from the JSON that follows it, one at a time so that the page stays alive.
(async () => {
  const PAPER_WIDTH = 680;
  const plots = [...document.querySelectorAll(".plot")];
  const config = {
    responsive: true,
    displaylogo: false,
    modeBarButtons: [["toImage", "resetScale2d"]],
  };

  function draw(plot) {
    if (plot.data) return null;
    const { data, layout } = JSON.parse(plot.nextElementSibling.textContent);
    // A finger that lands on a chart should scroll the page, not zoom the chart.
    if (matchMedia("(pointer: coarse)").matches) layout.dragmode = false;
    if (plot.clientWidth < 500) shortenNames(layout);
    return Plotly.newPlot(plot, data, layout, config).then(() => {
      hideCrowdedLabels(plot);
      plot.on("plotly_afterplot", () => hideCrowdedLabels(plot));
    });
  }

  // Of labels that overlap only the first is shown; the others remain on hover.
  function hideCrowdedLabels(plot) {
    const taken = [];
    for (const label of plot.querySelectorAll(".textpoint")) {
      const box = label.getBoundingClientRect();
      const crowded = taken.some(
        (other) =>
          box.left < other.right &&
          other.left < box.right &&
          box.top < other.bottom &&
          other.top < box.bottom,
      );
      label.style.visibility = crowded ? "hidden" : "";
      if (!crowded) taken.push(box);
    }
  }

  function shortenNames(layout) {
    for (const axis of [layout.xaxis, layout.yaxis].filter((axis) => axis.ticktext)) {
      axis.tickfont = { size: 10 };
      axis.ticktext = axis.ticktext.map((name) => {
        const letters = name.match(/&#?\w+;|./gu) ?? [];
        return letters.length > 20 ? `${letters.slice(0, 19).join("")}…` : name;
      });
    }
  }

  function setWidth(width) {
    for (const plot of plots) {
      draw(plot);
      Plotly.relayout(plot, { width, height: parseInt(plot.style.minHeight), autosize: !width });
    }
  }

  addEventListener("beforeprint", () => setWidth(PAPER_WIDTH));
  addEventListener("afterprint", () => setWidth(null));
  for (const plot of plots) {
    await new Promise((resume) => setTimeout(resume));
    await draw(plot);
    plot.dispatchEvent(new Event("drawn"));
  }
  document.body.dataset.drawn = "all";
})();
