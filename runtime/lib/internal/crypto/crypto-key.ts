import { refuseConstruction, tagged } from "./web.ts";

export interface KeyAlgorithm {
  name: string;
  length?: number;
  hash?: { name: string };
}

export interface KeyParts {
  readonly secret: Uint8Array<ArrayBuffer>;
  readonly algorithm: KeyAlgorithm;
  readonly extractable: boolean;
  readonly usages: string[];
}

/** The parts of a key, or nothing for another value. */
export let partsOf: (key: unknown) => KeyParts | undefined;
export let newCryptoKey: (parts: KeyParts) => CryptoKey;
let pending: KeyParts | undefined;

export class CryptoKey {
  readonly #parts: KeyParts = pending ?? refuseConstruction();

  static {
    partsOf = (key) => (typeof key === "object" && key !== null && #parts in key ? key.#parts : undefined);
    newCryptoKey = (parts) => {
      pending = parts;
      const key = new CryptoKey();
      pending = undefined;
      return key;
    };
  }

  get type(): string {
    return "secret";
  }

  get extractable(): boolean {
    return this.#parts.extractable;
  }

  get algorithm(): KeyAlgorithm {
    const { algorithm } = this.#parts;
    return algorithm.hash ? { ...algorithm, hash: { ...algorithm.hash } } : { ...algorithm };
  }

  get usages(): string[] {
    return [...this.#parts.usages];
  }
}
tagged(CryptoKey);
