// Two players side by side. The longer run leads with its transport, and the other follows.

import { el } from "./dom.js";
import { handleKey } from "./stage/keys.js";
import { setLinkPart } from "./link.js";
import { unpack } from "./payload.js";
import { Player } from "./stage/player.js";
import { readView, writeView } from "./stage/view-state.js";

export const stylesheets = ["stage/player.css", "stage/phone.css"];

export default function playerPair(element, app) {
  const footer = el("div.player.footer");
  // A phone held upright has room for one of the two.
  const tabs = [0, 1].map((side) =>
    el("button.name", { type: "button", "aria-pressed": !side, onclick: () => bringUp(side) }),
  );
  const bringUp = (side) =>
    tabs.forEach((tab, at) => tab.setAttribute("aria-pressed", at === side));
  const columns = tabs.map((tab) => el("div.half", {}, tab));
  const frame = element.appendChild(el("div.pair", {}, ...columns, footer));
  /** @type {Player} */
  let leader;
  /** @type {Player} */
  let follower;
  let followed, linkOpened;
  let echoing = false;

  /** @param {Player} source */
  function changed(source) {
    if (echoing || !players.every((player) => player.moment && !player.loading)) return;
    echoing = true;
    const other = source === leader ? follower : leader;
    if (other.scene.space === source.scene.space)
      other.moveCamera((camera) => camera.set(source.stage.camera.pose));
    const { layers, boundMethod } = source.state;
    if (other.state.layers !== layers || other.state.boundMethod !== boundMethod)
      other.set({ layers, boundMethod });
    const place = `${leader.scene.id} ${follower.scene.id} ${leader.address}`;
    if (place !== followed) {
      followed = place;
      follower.state.speed = leader.state.speed;
      follower.playback.seek(follower.timeline.find(leader.address), true);
    }
    setLinkPart(frame, writeView(leader));
    echoing = false;
  }

  const ask = (name, values, id) => app.ask(`${id}.${name}`, values);
  const players = columns.map((column) => new Player(column, { ask, changed, live: true }));
  const onKey = (event) => leader && !event.target.closest("dialog") && handleKey(leader, event);
  frame.addEventListener("keydown", onKey, true);

  function retheme() {
    for (const player of players) player.retheme();
    footer.style.cssText = `${players[0].element.style.cssText}; visibility: visible`;
  }

  return {
    /** @param {Sent.PairData} data */
    update({ scenes, names, options, link }) {
      const view = link.opened === linkOpened ? {} : readView(link.view, options);
      linkOpened = link.opened;
      /** @type {Sent.RunScene[]} */
      const opened = scenes.map(unpack);
      const lead = opened[1].steps.length > opened[0].steps.length ? 1 : 0;
      [leader, follower] = [players[lead], players[1 - lead]];
      follower.transport.element.remove();
      footer.replaceChildren(leader.transport.element);
      players.forEach((player, side) => {
        tabs[side].textContent = names[side];
        // The shorter run may lack the link's step, and follows the other anyway.
        player.show(opened[side], options, side === lead ? view : { ...view, step: undefined });
      });
      retheme();
    },
    retheme,
    destroy() {
      echoing = true;
      setLinkPart(frame, null);
      for (const player of players) player.destroy();
    },
  };
}
