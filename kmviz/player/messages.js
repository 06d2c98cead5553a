// What components send to the server, in order. Its other half is kmviz/ui/session.py.
//
// Streamlit may drop a value when another follows quickly. So every message is numbered, and is sent
// again with each later one until the server says that it has handled it.

const sender = Math.random().toString(36).slice(2);
let count = 0;
let waiting = [];
let deliver = null;

/** Returns the message's number. */
export function send(key, name, value) {
  waiting.push([sender, ++count, key, name, value ?? null]);
  deliver?.(waiting);
  return count;
}

export function isHandled(number) {
  return !waiting.some((message) => message[1] === number);
}

/** The server has handled the messages up to `number`. `carrier` takes the others to it. */
export function acknowledge([from, number], carrier) {
  if (from === sender) waiting = waiting.filter((message) => message[1] > number);
  deliver = carrier;
  if (waiting.length) deliver(waiting);
}
