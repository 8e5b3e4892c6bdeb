export { Console } from "../internal/console.ts";

export const assert: typeof console.assert = console.assert;
export const clear: typeof console.clear = console.clear;
export const count: typeof console.count = console.count;
export const countReset: typeof console.countReset = console.countReset;
export const debug: typeof console.debug = console.debug;
export const dir: typeof console.dir = console.dir;
export const dirxml: typeof console.dirxml = console.dirxml;
export const error: typeof console.error = console.error;
export const group: typeof console.group = console.group;
export const groupCollapsed: typeof console.groupCollapsed = console.groupCollapsed;
export const groupEnd: typeof console.groupEnd = console.groupEnd;
export const info: typeof console.info = console.info;
export const log: typeof console.log = console.log;
export const profile: typeof console.profile = console.profile;
export const profileEnd: typeof console.profileEnd = console.profileEnd;
export const table: typeof console.table = console.table;
export const time: typeof console.time = console.time;
export const timeEnd: typeof console.timeEnd = console.timeEnd;
export const timeLog: typeof console.timeLog = console.timeLog;
export const timeStamp: typeof console.timeStamp = console.timeStamp;
export const trace: typeof console.trace = console.trace;
export const warn: typeof console.warn = console.warn;

export default console;
