// Workers that pass jobs through bounded channels, with async iteration.
class Channel<T> {
  #items: T[] = [];
  #waiting: (() => void)[] = [];
  #isClosed = false;

  async send(item: T): Promise<void> {
    while (this.#items.length >= 8) await this.#changed();
    this.#items.push(item);
    this.#wake();
  }

  close(): void {
    this.#isClosed = true;
    this.#wake();
  }

  async *[Symbol.asyncIterator](): AsyncGenerator<T> {
    while (this.#items.length > 0 || !this.#isClosed) {
      if (this.#items.length === 0) {
        await this.#changed();
        continue;
      }
      const item = this.#items.shift()!;
      this.#wake();
      yield item;
    }
  }

  #changed(): Promise<void> { return new Promise((resolve) => this.#waiting.push(resolve)); }
  #wake(): void { for (const resolve of this.#waiting.splice(0)) resolve(); }
}

const jobs = new Channel<{ id: number }>();
const results = new Channel<string>();

async function produce(): Promise<void> {
  for (let id = 0; id < 1_000_000; id++) await jobs.send({ id });
  jobs.close();
}

async function work(name: string): Promise<void> {
  for await (const { id } of jobs) await results.send(`${name}:${id}`);
}

void Promise.all([produce(), ...["north", "south", "east"].map(work)]).then(() => results.close());
let letters = 0;
for await (const result of results) letters += result.length;
console.log(letters);
export {};
