import { natives } from "../../internal/util/binding.ts";

const kindOf = (value: unknown): string => natives.internalKind(value);
const isEither = (value: unknown, one: string, other: string): boolean => [one, other].includes(kindOf(value));
const hasTag = (value: any, tag: string): boolean => value?.[Symbol.toStringTag] === tag;

export const isAnyArrayBuffer = (value: unknown): boolean => isEither(value, "ArrayBuffer", "SharedArrayBuffer");
export const isArgumentsObject = (value: unknown): boolean => kindOf(value) === "Arguments";
export const isArrayBuffer = (value: unknown): boolean => kindOf(value) === "ArrayBuffer";
export const isArrayBufferView = (value: unknown): boolean => ArrayBuffer.isView(value);
export const isAsyncFunction = (value: unknown): boolean => isEither(value, "AsyncFunction", "AsyncGeneratorFunction");
export const isBigInt64Array = (value: unknown): boolean => kindOf(value) === "BigInt64Array";
export const isBigIntObject = (value: unknown): boolean => typeof natives.boxedValue(value) === "bigint";
export const isBigUint64Array = (value: unknown): boolean => kindOf(value) === "BigUint64Array";
export const isBooleanObject = (value: unknown): boolean => typeof natives.boxedValue(value) === "boolean";
export const isBoxedPrimitive = (value: unknown): boolean => natives.boxedValue(value) !== undefined;
export const isCryptoKey = (value: unknown): boolean => hasTag(value, "CryptoKey");
export const isDataView = (value: unknown): boolean => kindOf(value) === "DataView";
export const isDate = (value: unknown): boolean => kindOf(value) === "Date";
export const isFloat16Array = (value: unknown): boolean => kindOf(value) === "Float16Array";
export const isFloat32Array = (value: unknown): boolean => kindOf(value) === "Float32Array";
export const isFloat64Array = (value: unknown): boolean => kindOf(value) === "Float64Array";
export const isGeneratorFunction = (value: unknown): boolean =>
  isEither(value, "GeneratorFunction", "AsyncGeneratorFunction");
export const isGeneratorObject = (value: unknown): boolean => isEither(value, "Generator", "AsyncGenerator");
export const isInt16Array = (value: unknown): boolean => kindOf(value) === "Int16Array";
export const isInt32Array = (value: unknown): boolean => kindOf(value) === "Int32Array";
export const isInt8Array = (value: unknown): boolean => kindOf(value) === "Int8Array";
export const isKeyObject = (value: unknown): boolean => hasTag(value, "KeyObject");
export const isMap = (value: unknown): boolean => kindOf(value) === "Map";
export const isMapIterator = (value: unknown): boolean => kindOf(value) === "Map Iterator";
export const isModuleNamespaceObject = (value: unknown): boolean => kindOf(value) === "Module";
export const isNativeError = (value: unknown): boolean => kindOf(value) === "Error";
export const isNumberObject = (value: unknown): boolean => typeof natives.boxedValue(value) === "number";
export const isPromise = (value: unknown): boolean => kindOf(value) === "Promise";
export const isProxy = (value: unknown): boolean => kindOf(value) === "Proxy";
export const isRegExp = (value: unknown): boolean => kindOf(value) === "RegExp";
export const isSet = (value: unknown): boolean => kindOf(value) === "Set";
export const isSetIterator = (value: unknown): boolean => kindOf(value) === "Set Iterator";
export const isSharedArrayBuffer = (value: unknown): boolean => kindOf(value) === "SharedArrayBuffer";
export const isStringObject = (value: unknown): boolean => typeof natives.boxedValue(value) === "string";
export const isSymbolObject = (value: unknown): boolean => typeof natives.boxedValue(value) === "symbol";
export const isTypedArray = (value: unknown): boolean => ArrayBuffer.isView(value) && !isDataView(value);
export const isUint16Array = (value: unknown): boolean => kindOf(value) === "Uint16Array";
export const isUint32Array = (value: unknown): boolean => kindOf(value) === "Uint32Array";
export const isUint8Array = (value: unknown): boolean => kindOf(value) === "Uint8Array";
export const isUint8ClampedArray = (value: unknown): boolean => kindOf(value) === "Uint8ClampedArray";
export const isWeakMap = (value: unknown): boolean => kindOf(value) === "WeakMap";
export const isWeakSet = (value: unknown): boolean => kindOf(value) === "WeakSet";
/** Only Node's native addons make such values. */
export const isExternal = (_value: unknown): boolean => false;

export default {
  isAnyArrayBuffer,
  isArgumentsObject,
  isArrayBuffer,
  isArrayBufferView,
  isAsyncFunction,
  isBigInt64Array,
  isBigIntObject,
  isBigUint64Array,
  isBooleanObject,
  isBoxedPrimitive,
  isCryptoKey,
  isDataView,
  isDate,
  isExternal,
  isFloat16Array,
  isFloat32Array,
  isFloat64Array,
  isGeneratorFunction,
  isGeneratorObject,
  isInt16Array,
  isInt32Array,
  isInt8Array,
  isKeyObject,
  isMap,
  isMapIterator,
  isModuleNamespaceObject,
  isNativeError,
  isNumberObject,
  isPromise,
  isProxy,
  isRegExp,
  isSet,
  isSetIterator,
  isSharedArrayBuffer,
  isStringObject,
  isSymbolObject,
  isTypedArray,
  isUint16Array,
  isUint32Array,
  isUint8Array,
  isUint8ClampedArray,
  isWeakMap,
  isWeakSet,
};
