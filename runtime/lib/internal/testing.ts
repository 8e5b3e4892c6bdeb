// What the globals `test`, `describe` and `assert` share.

import { currentContext, runInContext } from "./async/context.ts";

/** A test or a group. It is kept in the asynchronous context, so that code after an `await` still finds it. */
interface Scope {
  depth: number;
  isTest: boolean;
  hasFailed: boolean;
}

const STORAGE = {};
/** How to report each test that has not ended. */
const unfinished = new Set<() => void>();
let [passed, failed] = [0, 0];
let [hasAnyFailure, willSummarize] = [false, false];

function currentScope(): Scope | undefined {
  let context = currentContext();
  while (context && context.storage !== STORAGE) context = context.rest;
  return context?.store as Scope | undefined;
}

function within(scope: Scope, body: () => unknown): unknown {
  return runInContext({ storage: STORAGE, store: scope, rest: currentContext() }, body, undefined, []);
}

function summarize(): void {
  for (const abandon of unfinished) abandon();
  console.log(`\n${passed} passed, ${failed} failed (${passed + failed} total)`);
  if (hasAnyFailure) process.exitCode = 1;
}

function begin(): number {
  if (!willSummarize) process.on("exit", summarize);
  willSummarize = true;
  return currentScope()?.depth ?? 0;
}

export function reportFailure(message: string, scope: Scope | undefined = currentScope()): void {
  console.error("%s", `    ${message}`);
  hasAnyFailure = true;
  if (scope?.isTest) scope.hasFailed = true;
  else process.exitCode = 1;
}

export function describe(name: string, body: () => unknown): unknown {
  const depth = begin();
  console.log("%s", "  ".repeat(depth) + name);
  return within({ depth: depth + 1, isTest: false, hasFailed: false }, body);
}

/** If the body gives a promise, so does this, and the test ends when that settles. */
export function test(name: string, body: () => unknown): Promise<void> | undefined {
  const scope = { depth: begin(), isTest: true, hasFailed: false };
  const end = (): void => {
    unfinished.delete(abandon);
    if (scope.hasFailed) failed++;
    else passed++;
    console.log("%s", `${"  ".repeat(scope.depth)}  ${scope.hasFailed ? "FAIL" : "PASS"}: ${name}`);
  };
  const endWith = (error: unknown): void => {
    reportFailure(error instanceof Error ? (error.stack ?? error.message) : String(error), scope);
    end();
  };
  const abandon = (): void => endWith("The program ended before the test did");
  unfinished.add(abandon);
  try {
    const result = within(scope, body);
    if (result instanceof Promise) return result.then(end, endWith);
    end();
  } catch (error) {
    endWith(error);
  }
  return undefined;
}
