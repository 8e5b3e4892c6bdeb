// Lines of JSON: parsed, filtered, summed by account and written out again.
interface Posting { id: string; account: string; cents: number; tags: string[]; source?: { bank: string; cleared: boolean } }

const text = Array.from({ length: 40_000 }, (_, id) => {
  const posting: Posting = { id: id.toString(36), account: `assets:${id % 211}`, cents: ((id * 7919) % 20_001) - 10_000, tags: ["q" + (id % 4)] };
  if (id % 3 === 0) posting.source = { bank: `Bank "${id % 5}"`, cleared: id % 2 === 0 };
  return JSON.stringify(posting);
}).join("\n");

let written = 0;
for (let round = 0; round < 15; round++) {
  const balances = new Map<string, { cents: number; last: Posting }>();
  for (const line of text.split("\n")) {
    const posting = JSON.parse(line) as Posting;
    if (posting.source?.cleared === false || posting.tags.includes(`q${round % 4}`)) continue;
    const cents = (balances.get(posting.account)?.cents ?? 0) + posting.cents;
    balances.set(posting.account, { cents, last: posting });
    written += JSON.stringify({ ...posting, balance: cents / 100 }).length;
  }
  written += JSON.stringify(Object.fromEntries(balances), null, 2).length;
}
console.log(written);
