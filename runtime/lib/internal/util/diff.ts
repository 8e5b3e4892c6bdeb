// The shortest edit between two lists, by the algorithm of Myers.

import { requireString } from "../arguments.ts";

/** 1 is only in the actual list, -1 only in the expected one, and 0 in both. */
export type Edit = [side: -1 | 0 | 1, item: string];

/** Past this many edits, the lists are reported as wholly different, since memory grows with their square. */
const MAX_EDITS = 4000;

export function shortestEdit(
  actual: ArrayLike<string>,
  expected: ArrayLike<string>,
  same: (actual: string, expected: string) => boolean,
): Edit[] {
  // rounds[d][i] is how far into `actual` d edits reach on diagonal 2i - d.
  const rounds: Int32Array[] = [];
  const takesExpected = (edits: number, index: number): boolean =>
    index === 0 || (index < edits && rounds[edits - 1][index - 1] < rounds[edits - 1][index]);
  const startOf = (edits: number, index: number): number =>
    edits === 0 ? 0 : takesExpected(edits, index) ? rounds[edits - 1][index] : rounds[edits - 1][index - 1] + 1;

  function traceBack(edits: number, index: number): Edit[] {
    const script: Edit[] = [];
    for (; ; edits--) {
      const start = startOf(edits, index);
      for (let at = rounds[edits][index] - 1; at >= start; at--) {
        const other = expected[at - (2 * index - edits)];
        script.push([0, other.length > actual[at].length ? other : actual[at]]);
      }
      if (edits === 0) return script.reverse();
      const isExpected = takesExpected(edits, index);
      script.push(isExpected ? [-1, expected[start - (2 * index - edits) - 1]] : [1, actual[start - 1]]);
      if (!isExpected) index--;
    }
  }

  for (let edits = 0; edits <= MAX_EDITS; edits++) {
    rounds.push(new Int32Array(edits + 1));
    for (let index = 0; index <= edits; index++) {
      let at = startOf(edits, index);
      let other = at - (2 * index - edits);
      while (at < actual.length && other < expected.length && same(actual[at], expected[other])) {
        at++;
        other++;
      }
      rounds[edits][index] = at;
      if (at >= actual.length && other >= expected.length) return traceBack(edits, index);
    }
  }
  return [...Array.from(actual, (item): Edit => [1, item]), ...Array.from(expected, (item): Edit => [-1, item])];
}

function requireItems(value: string | string[], name: string): ArrayLike<string> {
  if (!Array.isArray(value)) return requireString(value, name);
  return value.map((item, index) => requireString(item, `${name}[${index}]`));
}

export function diff(actual: string | string[], expected: string | string[]): Edit[] {
  if (actual === expected) return [];
  return shortestEdit(
    requireItems(actual, "actual"),
    requireItems(expected, "expected"),
    (one, other) => one === other,
  );
}
