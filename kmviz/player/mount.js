// Runs one of our modules as a Streamlit component. Its other half is kmviz/ui/component.py.
//
// A module's default export is `(element, host) => ({ update(data), retheme?(), destroy?() })`.
// It may also export `stylesheets`, a list of paths under this folder.

import { send } from "./messages.js";
import { packedLength, unpack } from "./payload.js";
import { watchSession } from "./session.js";
import { readTheme } from "./theme.js";

const mounted = new WeakMap();
const sheets = new Map();

// Streamlit folds its sidebar on a narrow screen, but not on a phone that is held sideways.
const sideways = matchMedia("(height < 500px) and (width >= 768px)");
function foldSidebar() {
  const fold = '[data-collapsed="false"] [data-testid="stSidebarCollapseButton"] button';
  if (sideways.matches) /** @type {HTMLElement} */ (document.querySelector(fold))?.click();
}
sideways.addEventListener("change", foldSidebar);
foldSidebar();

/** Streamlit calls this again whenever the data or the theme changes. */
export function mount(component) {
  const parent = component.parentElement;
  const envelope = unpack(component.data);
  if (!mounted.has(parent)) mounted.set(parent, open(parent, envelope));
  const slot = mounted.get(parent);
  slot.component = component;
  slot.token = envelope.token;
  watchSession(envelope.token);
  slot.ready.then((view) => refresh(slot, view));
  return () => {
    if (mounted.get(parent) === slot) mounted.delete(parent);
    slot.closed = true;
    slot.ready.then((view) => view.destroy?.());
    slot.element.remove();
  };
}

function open(parent, { module: path, key }) {
  const slot = { element: parent.appendChild(document.createElement("div")) };
  const host = {
    send: (name, value) => send(key, name, value),
    carry: (messages) => slot.component.setStateValue("messages", messages),
    ask: (name, values = {}) => ask(slot.token, name, values),
  };
  slot.ready = import(new URL(path, import.meta.url).href).then(async (module) => {
    await Promise.all((module.stylesheets ?? []).map(loadStylesheet));
    return module.default(slot.element, host);
  });
  return slot;
}

function refresh(slot, view) {
  if (slot.closed) return;
  const theme = JSON.stringify(readTheme(slot.element));
  if (slot.theme && slot.theme !== theme) view.retheme?.();
  slot.theme = theme;
  const { data } = slot.component;
  if (slot.bytes && sameBytes(slot.bytes, data)) return;
  slot.bytes = data;
  view.update(unpack(data.subarray(packedLength(data))));
}

function sameBytes(a, b) {
  if (a.length !== b.length) return false;
  for (let i = 0; i < a.length; i++) if (a[i] !== b[i]) return false;
  return true;
}

async function ask(token, name, values) {
  const url = new URL(`../ask/${token}/${name}`, import.meta.url);
  url.searchParams.set("with", JSON.stringify(values));
  const response = await fetch(url).catch(() => {
    throw new Error("The server does not answer. Check that kmviz is still running.");
  });
  if (!response.ok) throw new Error(await response.text());
  return unpack(new Uint8Array(await response.arrayBuffer()));
}

function loadStylesheet(path) {
  if (!sheets.has(path)) {
    const link = document.createElement("link");
    link.rel = "stylesheet";
    link.href = new URL(path, import.meta.url).href;
    sheets.set(path, new Promise((done) => (link.onload = link.onerror = done)));
    document.head.append(link);
  }
  return sheets.get(path);
}
