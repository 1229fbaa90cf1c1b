const valueText = (axis, v, logDigits) => {
  if (axis.categories) return axis.categories[Math.round(v)] ?? "";
  v = Number(axis.isLog ? (10 ** v).toPrecision(logDigits) : v.toPrecision(14));
  const plain = v === 0 || (Math.abs(v) >= 1e-3 && Math.abs(v) < 1e6);
  const [mantissa, power] = v.toExponential().replace("+", "").split("e");
  const raised = power.replace(/./g, (digit) => "⁰¹²³⁴⁵⁶⁷⁸⁹"[digit] ?? "⁻");
  return (plain ? String(v) : `${mantissa}×10${raised}`.replace(/^1×/, "")).replace("-", "−");
};

// Returns the logarithms of round numbers between 10^lo and 10^hi.
const roundLogs = (lo, hi) => {
  const multiples = (from, to, least) => {
    const unit = 10 ** Math.floor(Math.log10(least));
    const step = unit * [1, 2, 5, 10].find((factor) => factor * unit >= least);
    return Array.from({ length: 8 }, (_, i) => (Math.floor(from / step) + i) * step).filter((v) => v <= to);
  };
  const logs =
    hi - lo < 0.8
      ? multiples(10 ** lo, 10 ** hi, (10 ** hi - 10 ** lo) / 5).map(Math.log10)
      : multiples(lo, hi, Math.max(1, (hi - lo) / 6)).flatMap((decade) => (hi - lo < 2 ? [1, 2, 5] : [1]).map((m) => decade + Math.log10(m)));
  return logs.filter((at) => lo <= at && at <= hi);
};

// A log axis has its ticks as marked lines: the picture's, until it is zoomed.
const logTicks = ({ grid, xAxis, yAxis }, zooms = []) => {
  const lines = (axis, key, i) => {
    if (!axis.isLog) return [];
    const { start = 0, end = 100 } = zooms.find((zoom) => [zoom[`${key}Index`]].flat().includes(i)) ?? {};
    const at = (percent) => axis.min + (percent / 100) * (axis.max - axis.min);
    const ticks = end - start < 100 ? roundLogs(at(start), at(end)).map((v) => [v, valueText(axis, v, 10)]) : axis.logTicks;
    return (ticks ?? []).map(([v, name]) => ({ [key]: v, name }));
  };
  const label = { position: "start", formatter: "{b}", color: "#5a5a5a", fontSize: 11, distance: 8 };
  const style = { silent: true, symbol: "none", precision: 12, label, lineStyle: { type: "solid", color: "#e8e8e8" } };
  const series = grid.map((_, i) => ({
    id: `ticks ${i}`, type: "line", xAxisIndex: i, yAxisIndex: i,
    markLine: { ...style, data: [...lines(xAxis[i], "xAxis", i), ...lines(yAxis[i], "yAxis", i)] },
  }));
  // Zoomed labels are longer.
  return { series, yAxis: yAxis.map(({ nameGap }) => ({ nameGap: nameGap + (zooms.length ? 9 : 0) })) };
};
