// Undo and Redo, by button and by key, and the message when an action has dropped earlier work.

import { button, el, setEnabled, setText } from "./dom.js";

/** Milliseconds that the message stays. */
const MESSAGE_TIME = 15_000;

/** The last action whose message was shown. It is not shown again on another page. */
let reported;

export function undoBar(element, host) {
  const undo = button("↶ Undo", () => host.send("undo"), { "aria-label": "Undo" });
  const redo = button("↷ Redo", () => host.send("redo"), { "aria-label": "Redo" });
  const buttons = el("div.undo", { role: "group", "aria-label": "History" }, undo, redo);
  const words = el("span", { role: "status" });
  const close = () => (message.hidden = true);
  const message = el(
    "div.lost-work",
    { hidden: "" },
    words,
    button("Bring it back", () => (close(), host.send("undo"))),
    button("×", close, { "aria-label": "Close this message" }),
  );
  element.append(buttons, message);

  /** A field with typing that has not been sent yet keeps the keys for its own text. */
  let typing = null;
  let offered = false;
  let timer;
  const listening = new AbortController();
  const listen = (type, listener) =>
    document.addEventListener(type, listener, { capture: true, signal: listening.signal });
  listen("input", ({ target }) => (typing = target.matches("[type=range]") ? null : target));
  listen("focusout", () => (typing = null));
  listen("keydown", (event) => {
    const key = event.key?.toLowerCase();
    if (key === "enter" && typing?.matches("input")) typing = null;
    if (!offered || typing || !(event.ctrlKey || event.metaKey) || event.altKey) return;
    if ((key !== "z" && key !== "y") || document.querySelector("[role=dialog][aria-modal]")) return;
    event.preventDefault();
    host.send(key === "y" || event.shiftKey ? "redo" : "undo");
  });

  return {
    /** @param {Sent.PageData} data */
    update(data) {
      offered = data.undoable;
      buttons.hidden = !data.undo && !data.redo;
      setEnabled(undo, Boolean(data.undo));
      setEnabled(redo, Boolean(data.redo));
      undo.title = data.undo ? `Undo ${data.undo} (Ctrl+Z)` : "Nothing to undo";
      redo.title = data.redo ? `Redo ${data.redo} (Ctrl+Shift+Z)` : "Nothing to redo";
      if (data.action === reported) return;
      reported = data.action;
      message.hidden = !data.dropped;
      setText(words, data.dropped);
      clearTimeout(timer);
      timer = setTimeout(close, MESSAGE_TIME);
    },
    destroy: () => listening.abort(),
  };
}
