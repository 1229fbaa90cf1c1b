// Resolves to echarts, loaded once for the page, or to undefined if that fails.
const loadECharts = ({ url, integrity }) => {
  // Only fetch checks a hash everywhere: the require.js of exported HTML cannot.
  const checked = async () => {
    const response = await fetch(url, { integrity });
    const exports = {};
    new Function("exports", "module", await response.text())(exports, {});
    return exports;
  };
  // An address of the user's own may not allow fetch, as in a page opened from a file.
  const unchecked = (resolve, reject) => {
    // Under require.js a plain script element would leave echarts undefined.
    if (window.define?.amd && window.requirejs) return requirejs([url], resolve, reject);
    const script = document.createElement("script");
    document.head.append(Object.assign(script, { src: url, onload: () => resolve(window.echarts), onerror: reject }));
  };
  const loads = (window.dppmcECharts ??= {});
  return (loads[url] ??= (integrity ? checked() : new Promise(unchecked)).catch(() => void delete loads[url]));
};
