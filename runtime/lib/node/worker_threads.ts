// A program has one thread, the main one.

import { refusing } from "../internal/refusing.ts";

const environment = new Map<unknown, unknown>();

export const isMainThread: boolean = true;
export const isInternalThread: boolean = false;
export const threadId: number = 0;
export const threadName: string = "";
export const parentPort: null = null;
export const workerData: null = null;
export const resourceLimits: object = {};
export const SHARE_ENV: symbol = Symbol.for("nodejs.worker_threads.SHARE_ENV");
export const Worker = refusing("worker_threads.Worker");
export const BroadcastChannel = refusing("worker_threads.BroadcastChannel");
export const receiveMessageOnPort = refusing("worker_threads.receiveMessageOnPort");
export const { MessageChannel, MessagePort } = globalThis;

export function getEnvironmentData(key: unknown): unknown {
  return environment.get(key);
}

export function setEnvironmentData(key: unknown, value?: unknown): void {
  if (value === undefined) environment.delete(key);
  else environment.set(key, value);
}

export default {
  isInternalThread,
  isMainThread,
  MessagePort,
  MessageChannel,
  receiveMessageOnPort,
  resourceLimits,
  threadId,
  threadName,
  SHARE_ENV,
  Worker,
  parentPort,
  workerData,
  BroadcastChannel,
  setEnvironmentData,
  getEnvironmentData,
};
