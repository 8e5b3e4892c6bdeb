// Host names, resolved on another thread.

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
  io.lookUpHost(hostname, family, hints, (code, errno, texts) => {
    if (code === undefined && texts.length > 0) {
      done(
        null,
        texts.map((address) => ({ address, family: isIP(address) })),
      );
    } else {
      done(lookupError(code ?? "ENOTFOUND", errno || -3007, "getaddrinfo", hostname), []);
    }
  });
}
