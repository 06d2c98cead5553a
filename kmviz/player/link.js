// Keeps the address bar up to date. Python gives the settings, and the player adds its own view.

const parts = new Map();
let caveat = "";
let timer;

function write() {
  clearTimeout(timer);
  // For a moment after a change of page, the last page's components are still there.
  const current = [...parts.values()].filter(({ page }) => page === location.pathname);
  current.sort((a, b) => ("step" in a.values) - ("step" in b.values));
  const query = new URLSearchParams(Object.assign({}, ...current.map(({ values }) => values)));
  const url = new URL(location.href);
  url.search = query.toString().replaceAll("%2C", ",");
  if (current.length && url.href !== location.href) history.replaceState(history.state, "", url);
}

/** Set one owner's share of the link, or withdraw it with null. */
export function setLinkPart(owner, values) {
  if (values) parts.set(owner, { values, page: parts.get(owner)?.page ?? location.pathname });
  else parts.delete(owner);
  // Browsers limit how often a page may rewrite its address.
  clearTimeout(timer);
  timer = setTimeout(write, 150);
}

export function currentLink() {
  write();
  return { url: location.href, caveat };
}

export default function settingsLink(element) {
  return {
    update(data) {
      caveat = data.caveat;
      setLinkPart(element, data.values);
    },
    destroy: () => setLinkPart(element, null),
  };
}
