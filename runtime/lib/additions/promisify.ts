// What `util.promisify` makes of the timers.

import promises from "../node/timers/promises.ts";

const custom = Symbol.for("nodejs.util.promisify.custom");
Object.defineProperty(setTimeout, custom, { value: promises.setTimeout, enumerable: true });
Object.defineProperty(setImmediate, custom, { value: promises.setImmediate, enumerable: true });
