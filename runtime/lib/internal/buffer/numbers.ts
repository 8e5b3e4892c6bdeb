// The methods of `Buffer` that read and write numbers.

import { host, requireNumber, withCode } from "../arguments.ts";

type Reader<T> = (this: Uint8Array, offset?: number, size?: number) => T;
type Writer<T> = (this: Uint8Array, value: T, offset?: number, size?: number) => number;

/** Holds one number at a time, big-endian. */
const scratch = new Uint8Array(8);
const view = new DataView(scratch.buffer);

export function outOfBounds(name?: string): never {
  const message = name ? `"${name}" is outside of buffer bounds` : "Attempt to access memory outside buffer bounds";
  throw withCode("ERR_BUFFER_OUT_OF_BOUNDS", new RangeError(message));
}

function checkWhole(value: unknown, name: string, least: number, most: number): number {
  const number = requireNumber(value, name);
  if (Math.floor(number) !== number) host.refuseRange(name, "an integer", number);
  if (most < 0) outOfBounds();
  return number >= least && number <= most ? number : host.refuseRange(name, `>= ${least} and <= ${most}`, number);
}

function load(bytes: Uint8Array, offset: number, size: number, little: boolean): void {
  checkWhole(offset, "offset", 0, bytes.length - size);
  for (let index = 0; index < size; index++) scratch[little ? size - 1 - index : index] = bytes[offset + index];
}

function store(bytes: Uint8Array, offset: number, size: number, little: boolean): number {
  checkWhole(offset, "offset", 0, bytes.length - size);
  for (let index = 0; index < size; index++) bytes[offset + index] = scratch[little ? size - 1 - index : index];
  return offset + size;
}

function checkValue(value: number | bigint, size: number, signed: boolean): void {
  const bits = size * 8 - (signed ? 1 : 0);
  const limit = 2 ** bits;
  const least = signed ? -limit : 0;
  if (!(value < least || (size === 8 ? value >= limit : value > limit - 1))) return;
  const n = size === 8 ? "n" : "";
  const power = `2${n} ** ${bits}${n}`;
  const range = size <= 4 ? `>= ${least} and <= ${limit - 1}` : `>= ${signed ? `-(${power})` : `0${n}`} and < ${power}`;
  host.refuseRange("value", range, value);
}

/** With no `fixed` size, the caller gives one. */
function integerReader(fixed: number, signed: boolean, little: boolean): Reader<number> {
  return function (offset = 0, given) {
    const size = fixed || checkWhole(given, "byteLength", 1, 6);
    load(this, offset, size, little);
    let value = signed ? (scratch[0] << 24) >> 24 : scratch[0];
    for (let index = 1; index < size; index++) value = value * 256 + scratch[index];
    return value;
  };
}

function integerWriter(fixed: number, signed: boolean, little: boolean): Writer<number> {
  return function (value, offset = 0, given) {
    const size = fixed || checkWhole(given, "byteLength", 1, 6);
    checkValue(+value, size, signed);
    let rest = Math.trunc(+value);
    for (let index = size - 1; index >= 0; index--, rest = Math.floor(rest / 256)) scratch[index] = rest;
    return store(this, offset, size, little);
  };
}

function reader<T>(size: number, little: boolean, get: () => T): Reader<T> {
  return function (offset = 0) {
    load(this, offset, size, little);
    return get();
  };
}

function writer<T>(size: number, little: boolean, set: (value: T) => void): Writer<T> {
  return function (value, offset = 0) {
    set(value);
    return store(this, offset, size, little);
  };
}

const getFloat = (): number => view.getFloat32(0);
const getDouble = (): number => view.getFloat64(0);
const getSigned = (): bigint => view.getBigInt64(0);
const getUnsigned = (): bigint => view.getBigUint64(0);
const setFloat = (value: number): void => view.setFloat32(0, value);
const setDouble = (value: number): void => view.setFloat64(0, value);

function setSigned(value: bigint): void {
  checkValue(value, 8, true);
  view.setBigInt64(0, value);
}

function setUnsigned(value: bigint): void {
  checkValue(value, 8, false);
  view.setBigUint64(0, value);
}

// Computed names would make every member of every built-in reachable.
export const numberMethods = {
  readInt8: integerReader(1, true, false),
  readUInt8: integerReader(1, false, false),
  readUint8: integerReader(1, false, false),
  readInt16BE: integerReader(2, true, false),
  readInt16LE: integerReader(2, true, true),
  readUInt16BE: integerReader(2, false, false),
  readUInt16LE: integerReader(2, false, true),
  readUint16BE: integerReader(2, false, false),
  readUint16LE: integerReader(2, false, true),
  readInt32BE: integerReader(4, true, false),
  readInt32LE: integerReader(4, true, true),
  readUInt32BE: integerReader(4, false, false),
  readUInt32LE: integerReader(4, false, true),
  readUint32BE: integerReader(4, false, false),
  readUint32LE: integerReader(4, false, true),
  readIntBE: integerReader(0, true, false),
  readIntLE: integerReader(0, true, true),
  readUIntBE: integerReader(0, false, false),
  readUIntLE: integerReader(0, false, true),
  readUintBE: integerReader(0, false, false),
  readUintLE: integerReader(0, false, true),
  readFloatBE: reader(4, false, getFloat),
  readFloatLE: reader(4, true, getFloat),
  readDoubleBE: reader(8, false, getDouble),
  readDoubleLE: reader(8, true, getDouble),
  readBigInt64BE: reader(8, false, getSigned),
  readBigInt64LE: reader(8, true, getSigned),
  readBigUInt64BE: reader(8, false, getUnsigned),
  readBigUInt64LE: reader(8, true, getUnsigned),
  readBigUint64BE: reader(8, false, getUnsigned),
  readBigUint64LE: reader(8, true, getUnsigned),
  writeInt8: integerWriter(1, true, false),
  writeUInt8: integerWriter(1, false, false),
  writeUint8: integerWriter(1, false, false),
  writeInt16BE: integerWriter(2, true, false),
  writeInt16LE: integerWriter(2, true, true),
  writeUInt16BE: integerWriter(2, false, false),
  writeUInt16LE: integerWriter(2, false, true),
  writeUint16BE: integerWriter(2, false, false),
  writeUint16LE: integerWriter(2, false, true),
  writeInt32BE: integerWriter(4, true, false),
  writeInt32LE: integerWriter(4, true, true),
  writeUInt32BE: integerWriter(4, false, false),
  writeUInt32LE: integerWriter(4, false, true),
  writeUint32BE: integerWriter(4, false, false),
  writeUint32LE: integerWriter(4, false, true),
  writeIntBE: integerWriter(0, true, false),
  writeIntLE: integerWriter(0, true, true),
  writeUIntBE: integerWriter(0, false, false),
  writeUIntLE: integerWriter(0, false, true),
  writeUintBE: integerWriter(0, false, false),
  writeUintLE: integerWriter(0, false, true),
  writeFloatBE: writer(4, false, setFloat),
  writeFloatLE: writer(4, true, setFloat),
  writeDoubleBE: writer(8, false, setDouble),
  writeDoubleLE: writer(8, true, setDouble),
  writeBigInt64BE: writer(8, false, setSigned),
  writeBigInt64LE: writer(8, true, setSigned),
  writeBigUInt64BE: writer(8, false, setUnsigned),
  writeBigUInt64LE: writer(8, true, setUnsigned),
  writeBigUint64BE: writer(8, false, setUnsigned),
  writeBigUint64LE: writer(8, true, setUnsigned),
};
