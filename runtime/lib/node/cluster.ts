// A program is always the primary, and has no workers.

import { EventEmitter } from "../internal/events/emitter.ts";
import { refusing } from "../internal/refusing.ts";

export const isPrimary: boolean = true;
export const isMaster: boolean = true;
export const isWorker: boolean = false;
export const workers: object = {};
export const settings: object = {};
export const Worker = refusing("cluster.Worker");
export const fork = refusing("cluster.fork");
export const setupPrimary = refusing("cluster.setupPrimary");
export const setupMaster = refusing("cluster.setupMaster");

export function disconnect(callback?: () => void): void {
  if (callback) process.nextTick(callback);
}

export default Object.assign(new EventEmitter(), {
  isWorker,
  isMaster,
  isPrimary,
  Worker,
  workers,
  settings,
  setupPrimary,
  setupMaster,
  fork,
  disconnect,
});
