// Naming the global links it, so that `structuredClone` throws a real one.
export const isLinked: boolean = typeof DOMException === "function";
