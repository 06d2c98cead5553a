import assert from "node:assert/strict";
import { test } from "node:test";

import { acknowledge, isHandled, send } from "../../kmviz/player/messages.js";

test("a message is sent again with each later one, until the server has handled it", () => {
  const batches = [];
  let sender;
  const carry = (messages) => {
    [[sender]] = messages;
    batches.push(messages.map((message) => message.slice(1)));
  };
  const undo = [1, "page", "undo", null];
  const lock = [2, "viewer", "lock", "#ffffff"];

  assert.equal(send("page", "undo"), 1);
  acknowledge(["", 0], carry);
  send("viewer", "lock", "#ffffff");
  assert.deepEqual(batches.splice(0), [[undo], [undo, lock]]);

  acknowledge(["another tab", 2], carry);
  acknowledge([sender, 1], carry);
  assert.deepEqual(batches.splice(0), [[undo, lock], [lock]]);
  assert.deepEqual([1, 2].map(isHandled), [true, false]);

  acknowledge([sender, 2], carry);
  assert.deepEqual(batches, []);
  assert.equal(isHandled(2), true);
});
