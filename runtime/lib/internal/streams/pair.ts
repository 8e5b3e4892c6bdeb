import { Duplex, type DuplexOptions } from "./duplex.ts";
import type { Callback } from "./stream.ts";

class DuplexSide extends Duplex {
  #other!: DuplexSide;
  /** The callback of the other side's last write, kept until this side is read. */
  #held: Callback | undefined;

  static pair(options: DuplexOptions | undefined): [Duplex, Duplex] {
    const [left, right] = [new DuplexSide(options), new DuplexSide(options)];
    left.#other = right;
    right.#other = left;
    return [left, right];
  }

  override _read(): void {
    const held = this.#held;
    this.#held = undefined;
    held?.();
  }

  override _write(chunk: any, _encoding: string, callback: Callback): void {
    if (chunk.length === 0) return process.nextTick(callback);
    this.#other.push(chunk);
    this.#other.#held = callback;
  }

  override _final(callback: Callback): void {
    this.#other.on("end", callback);
    this.#other.push(null);
  }

  override _destroy(error: unknown, callback: Callback): void {
    const other = this.#other;
    if (!other.destroyed) process.nextTick(() => other.destroyed || (error ? other.destroy() : other.push(null)));
    callback(error);
  }
}

/** Two streams, each of which reads what the other is written. */
export function duplexPair(options?: DuplexOptions): [Duplex, Duplex] {
  return DuplexSide.pair(options);
}
