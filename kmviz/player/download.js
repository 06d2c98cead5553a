// Saves the files that the server has made. Its other half is kmviz/ui/widgets.py.

import { el } from "./dom.js";
import { saveFile } from "./stage/snapshot.js";

const fetched = new Set();

export default function downloads(element, host) {
  async function save(ticket, name) {
    fetched.add(ticket);
    try {
      const { content } = await host.ask("content", { ticket });
      if (content) saveFile(new Blob([content]), name);
    } catch (error) {
      element.replaceChildren(el("div.message", { role: "alert" }, error.message));
    }
  }
  return {
    update(names) {
      for (const [ticket, name] of Object.entries(names))
        if (!fetched.has(ticket)) save(ticket, name);
    },
  };
}
