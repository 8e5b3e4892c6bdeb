// `node:sqlite` words its errors in a way of its own.

export function refuse(Class: ErrorConstructor, code: string, message: string): never {
  throw Object.assign(new Class(message), { code });
}

export function refuseState(message: string): never {
  return refuse(Error, "ERR_INVALID_STATE", message);
}

export function refuseType(name: string, expected: string): never {
  return refuse(TypeError, "ERR_INVALID_ARG_TYPE", `The "${name}" argument must be ${expected}.`);
}

export function text(value: unknown, name: string): string {
  return typeof value === "string" ? value : refuseType(name, "a string");
}

export function truth(value: unknown, name: string): boolean {
  return typeof value === "boolean" ? value : refuseType(name, "a boolean");
}

export type Options = Record<string, any>;

export function optionsOf(value: unknown): Options {
  return value === undefined ? {} : typeof value === "object" && value ? value : refuseType("options", "an object");
}

export function flag(options: Options, name: string, fallback: boolean): boolean {
  return options[name] === undefined ? fallback : truth(options[name], `options.${name}`);
}

export function pathOf(path: any, name: string): string {
  let location = path instanceof Uint8Array ? new TextDecoder().decode(path) : path;
  if (typeof path?.href === "string") {
    if (!path.href.startsWith("file:")) refuse(TypeError, "ERR_INVALID_URL_SCHEME", "The URL must be of scheme file:");
    location = path.href;
  }
  const isValid = typeof location === "string" && !location.includes("\0");
  return isValid ? location : refuseType(name, "a string, Uint8Array, or URL without null bytes");
}
