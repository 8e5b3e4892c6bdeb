// cc -c checksum.c && chad run main.ts --link-obj checksum.o -- some words
import { allocate, free, loadI32, sizeOf } from "chadscript/ffi";

declare function checksum(bytes: Uint8Array, length: u64): u32;
// From the C library, which needs no flag.
declare function frexp(value: f64, exponent: ptr): f64;

for (const word of process.argv.slice(2)) {
  const bytes = new TextEncoder().encode(word);
  console.log(checksum(bytes, bytes.length).toString(16).padStart(8, "0"), word);
}

const exponent = allocate(sizeOf("int"));
const fraction = frexp(48, exponent);
console.log(`48 = ${fraction} * 2^${loadI32(exponent)}`);
free(exponent);
