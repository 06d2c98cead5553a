// The one component that every page has. It carries the other components' messages to the server,
// writes the link, and offers Undo. Its other half is kmviz/ui/page.py.

import { pageOnShow, setPageLink } from "./link.js";
import { acknowledge } from "./messages.js";
import { undoBar } from "./undo.js";

const SESSION = "kmviz session";

/** After a reload, the tab's last session may still hold its uploads and its history. */
function resume(host, session) {
  try {
    const earlier = sessionStorage.getItem(SESSION);
    const [arrival] = performance.getEntriesByType("navigation");
    const returned = arrival?.toJSON().type !== "navigate";
    sessionStorage.setItem(SESSION, session);
    if (returned && earlier && earlier !== session) host.send("resume", earlier);
  } catch {
    // The browser keeps nothing for this site, so the link is all there is.
  }
}

export default function page(element, host) {
  const bar = undoBar(element, host);
  let open = true;
  return {
    /** @param {Sent.PageData} data */
    update(data) {
      // A message would take the server back to a page that the visitor has just left.
      const carry = (messages) => open && data.page === pageOnShow() && host.carry([...messages]);
      acknowledge(data.handled, carry);
      resume(host, data.session);
      setPageLink(data);
      bar.update(data);
    },
    destroy() {
      open = false;
      bar.destroy();
    },
  };
}
