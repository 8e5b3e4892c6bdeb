import * as codes from "../../internal/net/dns-codes.ts";
import * as resolver from "../../internal/net/lookup.ts";

export * from "../../internal/net/dns-codes.ts";
export const { getDefaultResultOrder, setDefaultResultOrder } = resolver;

/** A bad argument is thrown at once, as in Node. */
export function lookup(hostname: string, options?: unknown): Promise<unknown> {
  const { promise, resolve, reject } = Promise.withResolvers();
  resolver.lookup(hostname, options, (error, address, family) => {
    if (error) reject(error);
    else resolve(Array.isArray(address) ? address : { address, family });
  });
  return promise;
}

export function lookupService(address: string, port: number): Promise<unknown> {
  const { promise, resolve, reject } = Promise.withResolvers();
  resolver.lookupService(address, port, (error, hostname, service) =>
    error ? reject(error) : resolve({ hostname, service }),
  );
  return promise;
}

export default { lookup, lookupService, getDefaultResultOrder, setDefaultResultOrder, ...codes };
