// In a presentation, a QR code of the link. Its other half is kmviz/ui/server/qr_code.py.

import { el, iconButton } from "../dom.js";

/** A button, and the code that it shows. `link()` gives { url, caveat }. */
export function qrCode(link) {
  const sheet = el("div.qr", { popover: "auto" });

  async function fill() {
    const { url, caveat } = link();
    const request = new URL("kmviz/room", document.baseURI);
    request.searchParams.set("link", url);
    const { code, text } = await fetch(request)
      .then((response) => response.json())
      .catch(() => ({ text: "The server does not answer. Check that kmviz is still running." }));
    const words = el("p", {}, code ? `${text} ${caveat}` : text);
    const image = code && el("img", { src: code, alt: "A QR code of this page's link" });
    sheet.replaceChildren(...[image, words].filter(Boolean));
  }

  const opener = iconButton("qr", "Show the link as a QR code", fill);
  opener.popoverTargetElement = sheet;
  return el("span.qr-button", {}, opener, sheet);
}
