// Host names, resolved on another thread.

import { carryContext } from "../async/context.ts";
import { io } from "./binding.ts";
import { isIP } from "./ip.ts";

export interface HostAddress {
  address: string;
  family: number;
}

export function lookupError(code: string, errno: number, syscall: string, hostname: string): Error {
  return Object.assign(new Error(`${syscall} ${code} ${hostname}`), { errno, code, syscall, hostname });
}

/** `family` is 4, 6, or 0 for both. Without an error there is at least one address. */
export function lookUp(
  hostname: string,
  family: number,
  hints: number,
  done: (error: Error | null, addresses: HostAddress[]) => void,
): void {
  const answer = carryContext(done);
  io.lookUpHost(hostname, family, hints, (code, errno, texts) => {
    const addresses = texts?.map((address) => ({ address, family: isIP(address) })) ?? [];
    if (addresses.length > 0) answer(null, addresses);
    else answer(lookupError(code ?? "ENOTFOUND", errno || -3007, "getaddrinfo", hostname), []);
  });
}
