// A compiled program has no V8.

import { refusing } from "../internal/refusing.ts";

export const serialize = refusing("v8.serialize");
export const deserialize = refusing("v8.deserialize");
export const getHeapStatistics = refusing("v8.getHeapStatistics");
export const getHeapSpaceStatistics = refusing("v8.getHeapSpaceStatistics");
export const getHeapSnapshot = refusing("v8.getHeapSnapshot");
export const writeHeapSnapshot = refusing("v8.writeHeapSnapshot");
export const setFlagsFromString = refusing("v8.setFlagsFromString");
export const startupSnapshot = { isBuildingSnapshot: (): boolean => false };

export default {
  serialize,
  deserialize,
  getHeapStatistics,
  getHeapSpaceStatistics,
  getHeapSnapshot,
  writeHeapSnapshot,
  setFlagsFromString,
  startupSnapshot,
};
