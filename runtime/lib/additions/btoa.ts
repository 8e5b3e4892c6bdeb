// Naming the global links it, so that `btoa` throws a real one.
export const isLinked: boolean = typeof DOMException === "function";
