// Naming the global links it, so that `atob` throws a real one.
export const isLinked: boolean = typeof DOMException === "function";
