// The text in which a Wasm binary is embedded (scripts/generate-bindings.js writes it). A common byte
// is one character and any other is two, so that equal code gives equal text. Base64 shifts the bytes
// against its characters, and so is a quarter larger after gzip. But Node decodes it in no time, so
// the binary that a first fit waits for keeps it.

import { decodeBase64 } from './platform.js';

/** The four bytes that every binary starts with, in base64. */
const BASE64_START = 'AGFzb';

/** The digits are the characters from `#` to `{`, less the backslash. `|` and `}` add one or two bases. */
const FIRST_DIGIT = 35;
const BACKSLASH = 92;
const LAST_DIGIT = 123;
const BASE = 88;
/** Added to each byte, to make the prefix of the SIMD instructions a single digit. */
const SHIFT = 3;

export function decodeBinary(text: string): Uint8Array<ArrayBuffer> {
  if (text.startsWith(BASE64_START)) return decodeBase64(text);
  const bytes = new Uint8Array(text.length);
  let length = 0;
  for (let i = 0; i < text.length; i++) {
    let code = text.charCodeAt(i);
    let value = -FIRST_DIGIT - SHIFT;
    if (code > LAST_DIGIT) {
      value += BASE * (code - LAST_DIGIT);
      code = text.charCodeAt(++i);
    }
    bytes[length++] = value + (code > BACKSLASH ? code - 1 : code);
  }
  return bytes.subarray(0, length);
}
