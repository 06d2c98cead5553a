// Keeps the address bar up to date, and follows Back and Forward.
//
// The server gives the page's share of the link, and a component such as the player adds its own.

import { isHandled, send } from "./messages.js";

/** Milliseconds between rewrites of the address. Browsers limit how often a page may do so. */
const DELAY = 150;

const parts = new Map();
/** The server's share. @type {Sent.PageData} */
let own = null;
/** The message that tells the server of a step back or forward, until that has been followed. */
let navigation = null;
let timer;

// A function, because an exported page loads this module from an address that has no folders.
const root = () => new URL("../../", import.meta.url).pathname;

export function pageOnShow() {
  return location.pathname.slice(root().length).replace(/\/$/, "") || "explore";
}

function write(method = "replaceState") {
  clearTimeout(timer);
  // For a moment after a change of page, the last page's components are still there.
  if (!own || own.page !== pageOnShow() || navigation) return;
  const added = [...parts.values()].filter(({ page }) => page === own.page);
  const values = Object.assign({}, own.values, ...added.map((part) => part.values));
  const url = new URL(location.href);
  url.search = new URLSearchParams(values).toString().replaceAll("%2C", ",");
  if (url.href !== location.href) history[method](history.state, "", url);
}

function writeSoon() {
  clearTimeout(timer);
  timer = setTimeout(write, DELAY);
}

/**
 * A new place, such as a lesson's next part, gets an entry of its own in the history.
 * @param {Sent.PageData} next
 */
export function setPageLink(next) {
  const moved = !navigation && own?.page === next.page && own.place !== next.place;
  if (navigation && isHandled(navigation)) navigation = null;
  if (moved) write();
  own = next;
  write(moved ? "pushState" : undefined);
  if (next.nextPage && next.page === pageOnShow()) goToPage(next.nextPage);
}

/** `st.switch_page` would first add this page to the history without its link, and Back opens that. */
function goToPage(name) {
  history.pushState(null, "", root() + (name === "explore" ? "" : name));
  // Streamlit follows the address when it hears this.
  dispatchEvent(new PopStateEvent("popstate"));
}

/** Set one component's share of the link, or withdraw it with null. */
export function setLinkPart(owner, values) {
  if (values) parts.set(owner, { values, page: parts.get(owner)?.page ?? pageOnShow() });
  else parts.delete(owner);
  writeSoon();
}

export function currentLink() {
  write();
  return { url: location.href, caveat: own?.caveat ?? "" };
}

addEventListener("popstate", ({ isTrusted }) => {
  if (own && isTrusted)
    navigation = send("page", "link", Object.fromEntries(new URLSearchParams(location.search)));
});
