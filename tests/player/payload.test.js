import assert from "node:assert/strict";
import { test } from "node:test";

import { packedLength, unpack } from "../../kmviz/player/payload.js";

const TEXT = '{"name":"é","at":{"$array":["float64",0,1]},"labels":{"$array":["int16",8,2]}} ';
const PAYLOAD = [
  ...[80, 0, 0, 0, 16, 0, 0, 0],
  ...new TextEncoder().encode(TEXT),
  ...[0, 0, 0, 0, 0, 0, 0xf8, 0x3f],
  ...[0xff, 0xff, 2, 1, 0, 0, 0, 0],
];
const VALUE = { name: "é", at: Float64Array.of(1.5), labels: Int16Array.of(-1, 258) };

test("arrays arrive as typed arrays", () => {
  assert.deepEqual(unpack(Uint8Array.from(PAYLOAD)), VALUE);
});

test("a payload may begin at any byte of its buffer, and be followed by another", () => {
  const bytes = Uint8Array.from([9, 9, 9, ...PAYLOAD, ...PAYLOAD]).subarray(3);
  assert.equal(packedLength(bytes), 104);
  assert.deepEqual([unpack(bytes), unpack(bytes.subarray(104))], [VALUE, VALUE]);
});
