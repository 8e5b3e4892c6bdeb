// The program that the examples in the docs build and inspect.

class Ledger {
  total = 0;

  add(amounts: number[]): void {
    for (const amount of amounts) this.total += amount;
  }
}

const ledger = new Ledger();
ledger.add(JSON.parse(ChadScript.embedFile("amounts.json")));
console.log(ledger.total);
