// Raw memory. The compiler turns each `load`, `store` and `offset` here into instructions, by its name and its types.

declare function cs_ffi_view(pointer: ptr, length: number): Uint8Array<ArrayBuffer>;
declare function cs_ffi_read_string(pointer: ptr, length: number | undefined): string | null;
declare function cs_ffi_errno(): number;
declare function calloc(count: u64, size: u64): ptr;
declare function strdup(text: string): ptr;

export declare function free(pointer: ptr): void;
export declare function offset(pointer: ptr, bytes: i64): ptr;

export function allocate(size: number): ptr {
  if (typeof size !== "number") throw new TypeError('The "size" argument must be of type number');
  if (!(size >= 0 && size % 1 === 0)) throw new RangeError(`Invalid size: ${size}`);
  // For no bytes, `calloc` may give NULL.
  return allocated(calloc(size || 1, 1));
}

export function allocateString(text: string): ptr {
  return allocated(strdup(text));
}

function allocated(pointer: ptr): ptr {
  if (pointer === null) throw new RangeError("Memory allocation failed");
  return pointer;
}

export function readString(pointer: ptr, length?: number): string | null {
  return cs_ffi_read_string(pointer, length);
}

export function view(pointer: ptr, length: number): Uint8Array<ArrayBuffer> {
  return cs_ffi_view(pointer, length);
}

export function errno(): number {
  return cs_ffi_errno();
}

export function sizeOf(type: string): number {
  switch (type) {
    case "i8":
    case "u8":
    case "bool":
    case "char":
      return 1;
    case "i16":
    case "u16":
    case "short":
      return 2;
    case "i32":
    case "u32":
    case "f32":
    case "int":
    case "float":
      return 4;
    case "i64":
    case "u64":
    case "f64":
    case "ptr":
    case "long":
    case "long long":
    case "size_t":
    case "double":
      return 8;
    case "long double":
      return process.platform === "darwin" && process.arch === "arm64" ? 8 : 16;
    default:
      throw new TypeError(`Unknown C type: ${String(type)}`);
  }
}

/** Every target aligns each of these types to its size. */
export function alignOf(type: string): number {
  return sizeOf(type);
}

export declare function loadI8(pointer: ptr, offset?: i64): i8;
export declare function loadU8(pointer: ptr, offset?: i64): u8;
export declare function loadI16(pointer: ptr, offset?: i64): i16;
export declare function loadU16(pointer: ptr, offset?: i64): u16;
export declare function loadI32(pointer: ptr, offset?: i64): i32;
export declare function loadU32(pointer: ptr, offset?: i64): u32;
export declare function loadI64(pointer: ptr, offset?: i64): i64;
export declare function loadU64(pointer: ptr, offset?: i64): u64;
export declare function loadBigInt(pointer: ptr, offset?: i64): bigint;
export declare function loadF32(pointer: ptr, offset?: i64): f32;
export declare function loadF64(pointer: ptr, offset?: i64): f64;
export declare function loadBool(pointer: ptr, offset?: i64): boolean;
export declare function loadPtr(pointer: ptr, offset?: i64): ptr;
export declare function storeI8(pointer: ptr, value: i8, offset?: i64): void;
export declare function storeU8(pointer: ptr, value: u8, offset?: i64): void;
export declare function storeI16(pointer: ptr, value: i16, offset?: i64): void;
export declare function storeU16(pointer: ptr, value: u16, offset?: i64): void;
export declare function storeI32(pointer: ptr, value: i32, offset?: i64): void;
export declare function storeU32(pointer: ptr, value: u32, offset?: i64): void;
export declare function storeI64(pointer: ptr, value: i64, offset?: i64): void;
export declare function storeU64(pointer: ptr, value: u64, offset?: i64): void;
export declare function storeBigInt(pointer: ptr, value: bigint, offset?: i64): void;
export declare function storeF32(pointer: ptr, value: f32, offset?: i64): void;
export declare function storeF64(pointer: ptr, value: f64, offset?: i64): void;
export declare function storeBool(pointer: ptr, value: boolean, offset?: i64): void;
export declare function storePtr(pointer: ptr, value: ptr, offset?: i64): void;

export declare function loadVolatileI8(pointer: ptr, offset?: i64): i8;
export declare function loadVolatileU8(pointer: ptr, offset?: i64): u8;
export declare function loadVolatileI16(pointer: ptr, offset?: i64): i16;
export declare function loadVolatileU16(pointer: ptr, offset?: i64): u16;
export declare function loadVolatileI32(pointer: ptr, offset?: i64): i32;
export declare function loadVolatileU32(pointer: ptr, offset?: i64): u32;
export declare function loadVolatileI64(pointer: ptr, offset?: i64): i64;
export declare function loadVolatileU64(pointer: ptr, offset?: i64): u64;
export declare function loadVolatileBigInt(pointer: ptr, offset?: i64): bigint;
export declare function loadVolatileF32(pointer: ptr, offset?: i64): f32;
export declare function loadVolatileF64(pointer: ptr, offset?: i64): f64;
export declare function loadVolatileBool(pointer: ptr, offset?: i64): boolean;
export declare function loadVolatilePtr(pointer: ptr, offset?: i64): ptr;
export declare function storeVolatileI8(pointer: ptr, value: i8, offset?: i64): void;
export declare function storeVolatileU8(pointer: ptr, value: u8, offset?: i64): void;
export declare function storeVolatileI16(pointer: ptr, value: i16, offset?: i64): void;
export declare function storeVolatileU16(pointer: ptr, value: u16, offset?: i64): void;
export declare function storeVolatileI32(pointer: ptr, value: i32, offset?: i64): void;
export declare function storeVolatileU32(pointer: ptr, value: u32, offset?: i64): void;
export declare function storeVolatileI64(pointer: ptr, value: i64, offset?: i64): void;
export declare function storeVolatileU64(pointer: ptr, value: u64, offset?: i64): void;
export declare function storeVolatileBigInt(pointer: ptr, value: bigint, offset?: i64): void;
export declare function storeVolatileF32(pointer: ptr, value: f32, offset?: i64): void;
export declare function storeVolatileF64(pointer: ptr, value: f64, offset?: i64): void;
export declare function storeVolatileBool(pointer: ptr, value: boolean, offset?: i64): void;
export declare function storeVolatilePtr(pointer: ptr, value: ptr, offset?: i64): void;

export declare function loadAtomicI8(pointer: ptr, offset?: i64): i8;
export declare function loadAtomicU8(pointer: ptr, offset?: i64): u8;
export declare function loadAtomicI16(pointer: ptr, offset?: i64): i16;
export declare function loadAtomicU16(pointer: ptr, offset?: i64): u16;
export declare function loadAtomicI32(pointer: ptr, offset?: i64): i32;
export declare function loadAtomicU32(pointer: ptr, offset?: i64): u32;
export declare function loadAtomicI64(pointer: ptr, offset?: i64): i64;
export declare function loadAtomicU64(pointer: ptr, offset?: i64): u64;
export declare function loadAtomicBigInt(pointer: ptr, offset?: i64): bigint;
export declare function loadAtomicF32(pointer: ptr, offset?: i64): f32;
export declare function loadAtomicF64(pointer: ptr, offset?: i64): f64;
export declare function loadAtomicBool(pointer: ptr, offset?: i64): boolean;
export declare function loadAtomicPtr(pointer: ptr, offset?: i64): ptr;
export declare function storeAtomicI8(pointer: ptr, value: i8, offset?: i64): void;
export declare function storeAtomicU8(pointer: ptr, value: u8, offset?: i64): void;
export declare function storeAtomicI16(pointer: ptr, value: i16, offset?: i64): void;
export declare function storeAtomicU16(pointer: ptr, value: u16, offset?: i64): void;
export declare function storeAtomicI32(pointer: ptr, value: i32, offset?: i64): void;
export declare function storeAtomicU32(pointer: ptr, value: u32, offset?: i64): void;
export declare function storeAtomicI64(pointer: ptr, value: i64, offset?: i64): void;
export declare function storeAtomicU64(pointer: ptr, value: u64, offset?: i64): void;
export declare function storeAtomicBigInt(pointer: ptr, value: bigint, offset?: i64): void;
export declare function storeAtomicF32(pointer: ptr, value: f32, offset?: i64): void;
export declare function storeAtomicF64(pointer: ptr, value: f64, offset?: i64): void;
export declare function storeAtomicBool(pointer: ptr, value: boolean, offset?: i64): void;
export declare function storeAtomicPtr(pointer: ptr, value: ptr, offset?: i64): void;
