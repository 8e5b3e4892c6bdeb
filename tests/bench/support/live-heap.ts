// Keeps so many records alive, and replaces each of them twice.
interface Entry {
  id: number;
  name: string;
  scores: number[];
}

const count = Number(process.argv[2]);
const make = (id: number): Entry => ({ id, name: `entry ${id}`, scores: [id % 7, id % 11] });
const entries: Entry[] = [];
for (let id = 0; id < count; id++) entries.push(make(id));
for (let turn = 0; turn < count * 2; turn++) entries[turn % count] = make(turn);
console.log(entries.reduce((sum, entry) => sum + entry.scores[0], 0));
