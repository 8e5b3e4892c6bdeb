// Runs ES modules whose order is settled only at run time: https://tc39.es/ecma262/#sec-moduleevaluation

import { filenameOf, lookUp, withCode, type ModuleRecord } from "./records.ts";

interface Progress {
  /** Until its whole cycle has been visited. */
  visiting: boolean;
  index: number;
  lowestReached: number;
  cycleRoot: ModuleRecord;
  /** Its place among the modules that wait, or zero once it does not. */
  waitingOrder: number;
  awaitedDependencies: number;
  waitingImporters: ModuleRecord[];
  promise: Promise<void> | undefined;
  resolve: (() => void) | undefined;
  reject: ((error: unknown) => void) | undefined;
}

let visits = 0;
let waits = 0;

function visit(record: ModuleRecord, stack: ModuleRecord[]): void {
  if (record.failure !== undefined) throw record.failure.error;
  if (record.progress !== undefined) return;
  const progress: Progress = (record.progress = {
    visiting: true,
    index: visits,
    lowestReached: visits++,
    cycleRoot: record,
    waitingOrder: 0,
    awaitedDependencies: 0,
    waitingImporters: [],
    promise: undefined,
    resolve: undefined,
    reject: undefined,
  });
  stack.push(record);
  for (let index = 0; index < record.dependencies.length; index++) {
    const dependency = record.dependencies[index];
    visit(dependency, stack);
    let other: Progress = dependency.progress;
    if (other.visiting) {
      if (other.lowestReached < progress.lowestReached) progress.lowestReached = other.lowestReached;
    } else {
      if (other.cycleRoot.failure !== undefined) throw other.cycleRoot.failure.error;
      other = other.cycleRoot.progress;
    }
    if (other.waitingOrder > 0) {
      progress.awaitedDependencies++;
      other.waitingImporters.push(record);
    }
  }
  if (progress.awaitedDependencies > 0 || record.kind === "async") progress.waitingOrder = ++waits;
  if (progress.awaitedDependencies === 0) run(record);
  while (progress.lowestReached === progress.index && progress.visiting) {
    const member: Progress = stack.pop()!.progress;
    member.visiting = false;
    member.cycleRoot = record;
  }
}

function run(record: ModuleRecord): void {
  const body = record.body;
  const result = body?.();
  if (record.kind === "async") follow(record, result);
}

async function follow(record: ModuleRecord, completion: Promise<void>): Promise<void> {
  try {
    await completion;
  } catch (error) {
    return fail(record, error);
  }
  if (record.failure !== undefined) return;
  finish(record);
  const ready: ModuleRecord[] = [];
  gatherReady(record, ready);
  for (let index = 0; index < ready.length; index++) {
    const importer = ready[index];
    if (importer.failure !== undefined) continue;
    try {
      run(importer);
      if (importer.kind !== "async") finish(importer);
    } catch (error) {
      fail(importer, error);
    }
  }
}

/** Keeps `ready` in the order in which the modules began to wait. */
function gatherReady(record: ModuleRecord, ready: ModuleRecord[]): void {
  for (const importer of (record.progress as Progress).waitingImporters) {
    const progress: Progress = importer.progress;
    if (progress.cycleRoot.failure !== undefined || --progress.awaitedDependencies > 0) continue;
    let place = ready.length;
    for (; place > 0 && ready[place - 1].progress.waitingOrder > progress.waitingOrder; place--) {
      ready[place] = ready[place - 1];
    }
    ready[place] = importer;
    if (importer.kind !== "async") gatherReady(importer, ready);
  }
}

function finish(record: ModuleRecord): void {
  record.progress.waitingOrder = 0;
  record.progress.resolve?.();
}

function fail(record: ModuleRecord, error: unknown): void {
  if (record.failure !== undefined) return;
  record.failure = { error };
  record.progress.reject?.(error);
  for (const importer of (record.progress as Progress).waitingImporters) fail(importer, error);
}

/** Returns a promise only if something has to be waited for. */
export function evaluate(record: ModuleRecord): Promise<void> | undefined {
  const stack: ModuleRecord[] = [];
  try {
    visit(record, stack);
  } catch (error) {
    for (const unfinished of stack) unfinished.failure = { error };
    throw error;
  }
  const root: ModuleRecord = record.progress.cycleRoot;
  if (root.failure !== undefined) throw root.failure.error;
  const progress: Progress = root.progress;
  if (progress.waitingOrder === 0) return undefined;
  return (progress.promise ??= new Promise((resolve, reject) => {
    progress.resolve = resolve;
    progress.reject = reject;
  }));
}

export async function importDynamically(importer: ModuleRecord, specifier: unknown, options?: any): Promise<unknown> {
  const text = `${specifier}`;
  const isObject = (value: unknown): boolean =>
    (typeof value === "object" && value !== null) || typeof value === "function";
  if (options !== undefined) {
    if (!isObject(options)) throw new TypeError("The second argument of import() must be an object");
    const attributes = options.with;
    if (attributes !== undefined && !isObject(attributes)) throw new TypeError("The 'options.with' must be an object");
    if (Object.values(attributes ?? {}).some((value) => typeof value !== "string")) {
      throw new TypeError("Import attribute value must be a string");
    }
  }
  const record = lookUp(importer.imported, text);
  // Node has to read a module that is new, so the microtasks that are already queued run before it.
  await (record?.progress === undefined ? new Promise((resolve) => setImmediate(resolve)) : undefined);
  if (record === undefined) {
    const message = `Cannot find module '${text}' imported from ${filenameOf(importer)}`;
    throw withCode(new Error(message), "ERR_MODULE_NOT_FOUND");
  }
  await evaluate(record);
  return record.namespace;
}

function checkRequirable(record: ModuleRecord, seen: ModuleRecord[]): void {
  if (seen.includes(record)) return;
  seen.push(record);
  if (record.kind === "async") {
    const message = "require() cannot be used on an ESM graph with top-level await. Use import() instead.";
    throw withCode(new Error(message), "ERR_REQUIRE_ASYNC_MODULE");
  }
  if (record.progress?.visiting && record.failure === undefined) {
    const message = `Cannot require() ES Module ${filenameOf(record)} in a cycle.`;
    throw withCode(new Error(message), "ERR_REQUIRE_CYCLE_MODULE");
  }
  for (const dependency of record.dependencies) checkRequirable(dependency, seen);
}

/** Runs an ES module for `require`, and returns its namespace. */
export function evaluateNow(record: ModuleRecord): any {
  checkRequirable(record, []);
  evaluate(record);
  return record.namespace;
}
