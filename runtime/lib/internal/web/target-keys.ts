// Members of every `EventTarget`, by which `node:events` reaches one without linking the class.

/** A method that gives the listeners of a type. */
export const LISTENERS: unique symbol = Symbol.for("nodejs.eventTarget.listeners");
/** How many listeners of a type there may be without a warning, or 0 for any number. It can be set. */
export const MAX_LISTENERS: unique symbol = Symbol.for("events.maxEventTargetListeners");
/** An option of `addEventListener`: the listener runs even after `stopImmediatePropagation`. */
export const UNSTOPPABLE: unique symbol = Symbol("unstoppable");
/** A method for subclasses, called with a type and its number of listeners when that changes. */
export const LISTENERS_CHANGED: unique symbol = Symbol("listenersChanged");
