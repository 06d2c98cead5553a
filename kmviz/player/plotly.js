// Loads Plotly from our own server, once, and only when a view needs it.

let loading;

export function loadPlotly() {
  if (window.Plotly?.react) return Promise.resolve(window.Plotly);
  loading ??= new Promise((resolve, reject) => {
    const script = document.createElement("script");
    script.src = new URL("kmviz/plotly.min.js", document.baseURI).href;
    script.onload = () => resolve(window.Plotly);
    script.onerror = () => {
      loading = undefined;
      reject(new Error("Plotly could not be loaded. This view needs the running app."));
    };
    document.head.append(script);
  });
  return loading;
}
