// Covers a figure's picture with an echarts chart. echarts.go makes the spec.
// Notebooks store this with every interactive figure, so it stays short.
const loadECharts = ({ url, integrity }) =>
  ((window.dppmcECharts ??= {})[url] ??= new Promise((resolve, reject) => {
    const pin = (script) => Object.assign(script, integrity && { integrity, crossOrigin: "anonymous" });
    // Under require.js a plain script element would leave echarts undefined.
    if (window.define?.amd && window.requirejs)
      return requirejs.config({ context: "dppmc", onNodeCreated: pin })([url], resolve, reject);
    const script = pin(document.createElement("script"));
    document.head.append(Object.assign(script, { src: url, onload: () => resolve(window.echarts), onerror: reject }));
  }).catch(() => void delete window.dppmcECharts[url]));

const power = (n) => "10" + [...String(n)].map((c) => "⁰¹²³⁴⁵⁶⁷⁸⁹"[c] ?? "⁻").join("");

const numberText = (v, digits) => {
  v = Number(v.toPrecision(digits));
  const plain = v === 0 || (Math.abs(v) >= 1e-4 && Math.abs(v) < 1e6);
  return (plain ? String(v) : v.toExponential()).replaceAll("-", "−");
};

const valueText = (axis, v, logDigits) =>
  axis.categories?.[Math.round(v)] ?? (axis.isLog ? numberText(10 ** v, logDigits) : numberText(v, 14));

const tickText = (axis, v) =>
  axis.isLog && Number.isInteger(v) && (axis.min <= -3 || axis.max >= 4.5) ? power(v) : valueText(axis, v, 3);

const addBehaviour = (option) => {
  for (const axis of [...option.xAxis, ...option.yAxis]) {
    axis.axisLabel.formatter = (v) => tickText(axis, v);
    axis.nameTextStyle = { color: "#222" };
  }
  for (const title of option.title ?? []) title.padding = 0;
  for (const grid of option.grid) grid.borderColor = "#999";
  for (const series of option.series) {
    series.symbolSize ??= (datum) => datum[2];
    series.z = series.type === "line" ? 2 : 3;
  }
  option.tooltip = {
    confine: true,
    formatter: ({ seriesIndex, value: [x, y, text, weight] }) => {
      const { name, xAxisIndex: i = 0 } = option.series[seriesIndex];
      const place = `${valueText(option.xAxis[i], x, 5)}, ${valueText(option.yAxis[i], y, 5)}`;
      const tip = document.createElement("div"); // innerText, so names stay text
      tip.innerText = [name, typeof text === "string" ? text : place, weight && `weight ${weight}`].filter(Boolean).join("\n");
      return tip;
    },
  };
  const textStyle = { fontFamily: "Liberation Sans, Arial, Helvetica, sans-serif" };
  return { ...option, textStyle, animation: false, backgroundColor: "#fff" };
};

const showChart = async (spec) => {
  // The id alone is ambiguous when a notebook is open in two views.
  const beside = document.currentScript?.previousElementSibling;
  const echarts = await loadECharts(spec);
  const figure = beside ?? document.getElementById(spec.id);
  if (!echarts || !figure || figure.children.length > 1) return;
  const { width, height } = spec;
  const picture = figure.firstElementChild;
  const layer = document.createElement("div");
  const chart = echarts.init(layer, null, { renderer: "svg", width, height });
  const option = addBehaviour(spec.option);
  chart.setOption(option);
  layer.style.cssText = `position:absolute;left:0;top:0;width:${width}px;height:${height}px;transform-origin:0 0`;
  figure.style.cssText = `position:relative;overflow:hidden;max-width:${width}px`;
  picture.style.cssText = "display:block;visibility:hidden;width:100%;margin:0";
  figure.title = "Ctrl+wheel zooms, dragging pans, a double click resets; the legend toggles series";
  figure.append(layer);
  new ResizeObserver(() => (layer.style.transform = `scale(${figure.clientWidth / width})`)).observe(figure);
  // A plain wheel must still scroll the notebook.
  figure.addEventListener("wheel", (event) => event.ctrlKey || event.stopPropagation(), true);
  // Zoomed in, a log axis needs ticks between its decades.
  const finer = (axes) => axes.map((axis) => (axis.isLog ? { minInterval: 0 } : {}));
  chart.on("datazoom", () => chart.setOption({ xAxis: finer(option.xAxis), yAxis: finer(option.yAxis) }));
  layer.ondblclick = () => chart.setOption(option, { notMerge: true });
};
