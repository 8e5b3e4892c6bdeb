import { binding } from "./bindings.ts";
import { INTERNAL, requireInternal } from "./web/idl.ts";

export class Navigator {
  constructor(token: unknown) {
    requireInternal(token);
  }

  get hardwareConcurrency(): number {
    return binding("machineBinding").usableProcessors();
  }

  /** `Intl` has no other. */
  get language(): string {
    return "en-US";
  }

  get languages(): string[] {
    return [this.language];
  }

  get userAgent(): string {
    return `Node.js/${parseInt(process.versions.node)}`;
  }

  get platform(): string {
    return process.platform === "darwin" ? "MacIntel" : `Linux ${process.arch === "x64" ? "x86_64" : process.arch}`;
  }
}

export const navigator: Navigator = new Navigator(INTERNAL);
