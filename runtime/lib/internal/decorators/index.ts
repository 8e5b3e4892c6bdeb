export * from "./legacy.ts";
export * from "./standard.ts";
