import { host } from "../arguments.ts";
import { coded, type Coded } from "../errors.ts";

export function prematureClose(): Coded {
  return coded(Error, "ERR_STREAM_PREMATURE_CLOSE", "Premature close");
}

export function multipleCallback(): Coded {
  return coded(Error, "ERR_MULTIPLE_CALLBACK", "Callback called multiple times");
}

export function alreadyDestroyed(method: string): Coded {
  return coded(Error, "ERR_STREAM_DESTROYED", `Cannot call ${method} after a stream was destroyed`);
}

export function writeAfterEnd(): Coded {
  return coded(Error, "ERR_STREAM_WRITE_AFTER_END", "write after end");
}

export function nullValue(): Coded {
  return coded(TypeError, "ERR_STREAM_NULL_VALUES", "May not write null values to stream");
}

/** `expected` is such as "Promise". */
export function invalidReturn(expected: string, name: string, value: any): Coded {
  const got =
    value == null
      ? value
      : typeof value === "object"
        ? `an instance of ${value.constructor?.name}`
        : `type ${typeof value} (${host.showValue(value)})`;
  const message = `Expected ${expected} to be returned from the "${name}" function but got ${got}.`;
  return coded(TypeError, "ERR_INVALID_RETURN_VALUE", message);
}

/** One error for two, either of which may be missing. */
export function combineErrors(inner: any, outer: any): any {
  if (!inner || !outer || inner === outer) return inner || outer;
  if (!Array.isArray(outer.errors)) {
    return Object.assign(new AggregateError([outer, inner], outer.message), { code: outer.code });
  }
  outer.errors.push(inner);
  return outer;
}
