// In a program that has `EventEmitter`, `process` is one. Its own methods come first, since they see to signals.

import { EventEmitter } from "../internal/events/emitter.ts";

Object.setPrototypeOf(Object.getPrototypeOf(process), EventEmitter.prototype);
