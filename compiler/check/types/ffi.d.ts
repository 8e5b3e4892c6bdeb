// The types of C, for `declare function`, and raw memory.

type i8 = number;
type i16 = number;
type i32 = number;
type i64 = number;
type u8 = number;
type u16 = number;
type u32 = number;
type u64 = number;
type f32 = number;
type f64 = number;
/**
 * A C pointer, with all its bits. C gives `null` for `NULL`, and otherwise a number or a bigint that `===` compares.
 * It also takes a string, as UTF-8 that lives for the call, and a buffer or a view, as the address of its bytes.
 */
type ptr = number | bigint | string | ArrayBufferView | ArrayBufferLike | null;
/** The same as `ptr`. */
type i8_ptr = ptr;

/** Raw memory. Nothing checks an address: a wrong one corrupts memory or ends the program, as it would in C. */
declare module "chadscript/ffi" {
  export type CType =
    | "i8" | "u8" | "bool" | "char"
    | "i16" | "u16" | "short"
    | "i32" | "u32" | "f32" | "int" | "float"
    | "i64" | "u64" | "f64" | "ptr" | "long" | "long long" | "size_t" | "double" | "long double";
  /** Reads the value that lies `offset` bytes after `pointer`. */
  export type Load<T> = (pointer: ptr, offset?: number) => T;
  /** Writes a value `offset` bytes after `pointer`. */
  export type Store<T> = (pointer: ptr, value: T, offset?: number) => void;

  /** So many zero bytes from C's allocator. The collector never frees them. */
  export function allocate(size: number): ptr;
  /** A copy of the text from C's allocator, as UTF-8 with a NUL after it. */
  export function allocateString(text: string): ptr;
  export function free(pointer: ptr): void;
  /** The pointer so many bytes further on. */
  export function offset(pointer: ptr, bytes: number): ptr;
  /** A copy of the UTF-8 text up to the NUL, or of `length` bytes. `null` for `null`. */
  export function readString(pointer: ptr, length?: number): string | null;
  /** The memory itself, and no copy. It must not be used once the memory is freed. */
  export function view(pointer: ptr, length: number): Uint8Array<ArrayBuffer>;
  /** C's `errno`. Read it right after the call that failed. */
  export function errno(): number;
  /** The size of a type on the target, in bytes. */
  export function sizeOf(type: CType): number;
  export function alignOf(type: CType): number;

  // At any alignment.
  export const loadI8: Load<i8>, storeI8: Store<i8>;
  export const loadU8: Load<u8>, storeU8: Store<u8>;
  export const loadI16: Load<i16>, storeI16: Store<i16>;
  export const loadU16: Load<u16>, storeU16: Store<u16>;
  export const loadI32: Load<i32>, storeI32: Store<i32>;
  export const loadU32: Load<u32>, storeU32: Store<u32>;
  export const loadI64: Load<i64>, storeI64: Store<i64>;
  export const loadU64: Load<u64>, storeU64: Store<u64>;
  export const loadBigInt: Load<bigint>, storeBigInt: Store<bigint>;
  export const loadF32: Load<f32>, storeF32: Store<f32>;
  export const loadF64: Load<f64>, storeF64: Store<f64>;
  export const loadBool: Load<boolean>, storeBool: Store<boolean>;
  export const loadPtr: Load<ptr>, storePtr: Store<ptr>;

  // Never merged, reordered with each other or left out. The address must be aligned.
  export const loadVolatileI8: Load<i8>, storeVolatileI8: Store<i8>;
  export const loadVolatileU8: Load<u8>, storeVolatileU8: Store<u8>;
  export const loadVolatileI16: Load<i16>, storeVolatileI16: Store<i16>;
  export const loadVolatileU16: Load<u16>, storeVolatileU16: Store<u16>;
  export const loadVolatileI32: Load<i32>, storeVolatileI32: Store<i32>;
  export const loadVolatileU32: Load<u32>, storeVolatileU32: Store<u32>;
  export const loadVolatileI64: Load<i64>, storeVolatileI64: Store<i64>;
  export const loadVolatileU64: Load<u64>, storeVolatileU64: Store<u64>;
  export const loadVolatileBigInt: Load<bigint>, storeVolatileBigInt: Store<bigint>;
  export const loadVolatileF32: Load<f32>, storeVolatileF32: Store<f32>;
  export const loadVolatileF64: Load<f64>, storeVolatileF64: Store<f64>;
  export const loadVolatileBool: Load<boolean>, storeVolatileBool: Store<boolean>;
  export const loadVolatilePtr: Load<ptr>, storeVolatilePtr: Store<ptr>;

  // Sequentially consistent. The address must be aligned.
  export const loadAtomicI8: Load<i8>, storeAtomicI8: Store<i8>;
  export const loadAtomicU8: Load<u8>, storeAtomicU8: Store<u8>;
  export const loadAtomicI16: Load<i16>, storeAtomicI16: Store<i16>;
  export const loadAtomicU16: Load<u16>, storeAtomicU16: Store<u16>;
  export const loadAtomicI32: Load<i32>, storeAtomicI32: Store<i32>;
  export const loadAtomicU32: Load<u32>, storeAtomicU32: Store<u32>;
  export const loadAtomicI64: Load<i64>, storeAtomicI64: Store<i64>;
  export const loadAtomicU64: Load<u64>, storeAtomicU64: Store<u64>;
  export const loadAtomicBigInt: Load<bigint>, storeAtomicBigInt: Store<bigint>;
  export const loadAtomicF32: Load<f32>, storeAtomicF32: Store<f32>;
  export const loadAtomicF64: Load<f64>, storeAtomicF64: Store<f64>;
  export const loadAtomicBool: Load<boolean>, storeAtomicBool: Store<boolean>;
  export const loadAtomicPtr: Load<ptr>, storeAtomicPtr: Store<ptr>;
}
