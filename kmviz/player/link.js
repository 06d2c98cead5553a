// Keeps the address bar up to date. Python gives the settings, and the player adds its own view.

const parts = new Map();
let caveat = "";
let timer;

function write() {
  clearTimeout(timer);
  const query = new URLSearchParams(Object.assign({}, ...parts.values()));
  const url = new URL(location.href);
  url.search = query.toString().replaceAll("%2C", ",");
  if (parts.size && url.href !== location.href) history.replaceState(history.state, "", url);
}

/** Set one owner's share of the link, or withdraw it with null. */
export function setLinkPart(owner, values) {
  if (values) parts.set(owner, values);
  else parts.delete(owner);
  // Browsers limit how often a page may rewrite its address.
  clearTimeout(timer);
  if (values) timer = setTimeout(write, 150);
}

export function currentLink() {
  write();
  return { url: location.href, caveat };
}

export default function settingsLink() {
  return {
    update(data) {
      caveat = data.caveat;
      setLinkPart("settings", data.values);
    },
    destroy: () => setLinkPart("settings", null),
  };
}
