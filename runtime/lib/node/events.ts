import { host } from "../internal/arguments.ts";
import { addAbortListener } from "../internal/events/abort.ts";
import { EventEmitterAsyncResource } from "../internal/events/async-resource.ts";
import {
  captureRejectionSymbol,
  defaults,
  errorMonitor,
  EventEmitter,
  requireLimit,
  type EventName,
  type Listener,
} from "../internal/events/emitter.ts";
import { on, once } from "../internal/events/waiting.ts";
import { requireBoolean } from "../internal/validate.ts";
import { LISTENERS, MAX_LISTENERS } from "../internal/web/target-keys.ts";

function requireTarget(value: any, name: string): any {
  if (typeof value?.addEventListener === "function") return value;
  return host.refuseType(name, "an instance of EventEmitter or EventTarget", value);
}

export function getEventListeners(source: any, type: EventName): Listener[] {
  if (typeof source?.listeners === "function") return source.listeners(type);
  return requireTarget(source, "emitter")[LISTENERS](type);
}

export function listenerCount(source: any, type: EventName): number {
  if (typeof source?.listenerCount === "function") return source.listenerCount(type);
  return getEventListeners(source, type).length;
}

export function getMaxListeners(source: any): number {
  if (typeof source?.getMaxListeners === "function") return source.getMaxListeners();
  return requireTarget(source, "emitter")[MAX_LISTENERS] ?? defaults.maxListeners;
}

export function setMaxListeners(limit: number = defaults.maxListeners, ...sources: any[]): void {
  requireLimit(limit, "setMaxListeners");
  if (sources.length === 0) defaults.maxListeners = limit;
  for (const source of sources) {
    if (typeof source?.setMaxListeners === "function") source.setMaxListeners(limit);
    else requireTarget(source, "eventTargets")[MAX_LISTENERS] = limit;
  }
}

export function init(this: EventEmitter, options?: object): void {
  EventEmitter.call(this, options);
}

export const usingDomains: boolean = false;
export const defaultMaxListeners: number = defaults.maxListeners;
export const captureRejections: boolean = defaults.captureRejections;

Object.defineProperties(EventEmitter, {
  defaultMaxListeners: {
    enumerable: true,
    get: (): number => defaults.maxListeners,
    set(limit: unknown): void {
      defaults.maxListeners = requireLimit(limit, "defaultMaxListeners");
    },
  },
  captureRejections: {
    enumerable: true,
    get: (): boolean => defaults.captureRejections,
    set(value: unknown): void {
      defaults.captureRejections = requireBoolean(value, "EventEmitter.captureRejections");
    },
  },
});

export { addAbortListener, captureRejectionSymbol, errorMonitor, EventEmitter, EventEmitterAsyncResource, on, once };
export default Object.assign(EventEmitter, {
  addAbortListener,
  once,
  on,
  getEventListeners,
  getMaxListeners,
  listenerCount,
  EventEmitter,
  usingDomains,
  captureRejectionSymbol,
  EventEmitterAsyncResource,
  errorMonitor,
  setMaxListeners,
  init,
});
