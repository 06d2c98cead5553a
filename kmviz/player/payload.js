// Unpacks what kmviz/views/payload.py packs.

const ARRAYS = {
  int8: Int8Array,
  int16: Int16Array,
  int32: Int32Array,
  uint8: Uint8Array,
  uint16: Uint16Array,
  uint32: Uint32Array,
  float32: Float32Array,
  float64: Float64Array,
};

function lengths(bytes) {
  const view = new DataView(bytes.buffer, bytes.byteOffset, 8);
  return [view.getUint32(0, true), view.getUint32(4, true)];
}

/** The length of the first payload in `bytes`. */
export function packedLength(bytes) {
  const [text, arrays] = lengths(bytes);
  return 8 + text + arrays;
}

/** The value in a Uint8Array, with NumPy's arrays as flat typed arrays. */
export function unpack(bytes) {
  const [text, arrays] = lengths(bytes);
  // A copy: typed views need an aligned start, and `bytes` may begin anywhere in its buffer.
  const { buffer } = new Uint8Array(bytes.subarray(8 + text, 8 + text + arrays));
  return JSON.parse(new TextDecoder().decode(bytes.subarray(8, 8 + text)), (_, value) => {
    if (!value?.$array) return value;
    const [type, offset, length] = value.$array;
    return new ARRAYS[type](buffer, offset, length);
  });
}
