// Completion from a trie of words.
class Branch {
  readonly children = new Map<string, Branch>();
  uses = 0;

  add(word: string): void {
    [...word].reduce((branch: Branch, letter) => branch.child(letter), this).uses++;
  }

  find(prefix: string): Branch | undefined {
    return prefix === "" ? this : this.children.get(prefix[0])?.find(prefix.slice(1));
  }

  collect(prefix: string, found: { word: string; uses: number }[]): void {
    if (this.uses > 0) found.push({ word: prefix, uses: this.uses });
    for (const [letter, branch] of this.children) branch.collect(prefix + letter, found);
  }

  private child(letter: string): Branch {
    let branch = this.children.get(letter);
    if (!branch) this.children.set(letter, (branch = new Branch()));
    return branch;
  }
}

let seed = 11;
const random = (below: number): number => (seed = (seed * 48271) % 2147483647) % below;
const word = (length: number): string => Array.from({ length }, () => "etaoinshrd"[random(1 + random(10))]).join("");

let total = 0;
for (let round = 0; round < 5; round++) {
  const root = new Branch();
  for (let count = 0; count < 60_000; count++) root.add(word(3 + random(6)));
  for (let count = 0; count < 3_000; count++) {
    const [prefix, found] = [word(4), [] as { word: string; uses: number }[]];
    root.find(prefix)?.collect(prefix, found);
    total += found.sort((left, right) => right.uses - left.uses).slice(0, 5).reduce((sum, each) => sum + each.word.length, 0);
  }
}
console.log(total);
