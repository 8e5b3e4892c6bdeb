// Shortest paths over a grid of roads, with a binary heap of objects.
interface Road { to: number; minutes: number }
interface Visit { town: number; minutes: number }

class Queue {
  private readonly visits: Visit[] = [];

  get isEmpty(): boolean { return this.visits.length === 0; }

  add(visit: Visit): void {
    let place = this.visits.length;
    while (place > 0 && this.visits[(place - 1) >> 1].minutes > visit.minutes) {
      this.visits[place] = this.visits[(place - 1) >> 1];
      place = (place - 1) >> 1;
    }
    this.visits[place] = visit;
  }

  take(): Visit {
    const first = this.visits[0];
    const last = this.visits.pop()!;
    let place = 0;
    for (let child = 1; child < this.visits.length; child = place * 2 + 1) {
      if (child + 1 < this.visits.length && this.visits[child + 1].minutes < this.visits[child].minutes) child++;
      if (this.visits[child].minutes >= last.minutes) break;
      this.visits[place] = this.visits[child];
      place = child;
    }
    if (!this.isEmpty) this.visits[place] = last;
    return first;
  }
}

const SIDE = 300;
const roads: Road[][] = Array.from({ length: SIDE * SIDE }, (_, town) =>
  [town - SIDE, town - 1, town + 1, town + SIDE]
    .filter((to) => to >= 0 && to < SIDE * SIDE)
    .map((to) => ({ to, minutes: 1 + ((town * 31 + to * 17) % 97) / 8 })),
);

function farthest(start: number): number {
  const best: number[] = roads.map(() => Infinity);
  const queue = new Queue();
  queue.add({ town: start, minutes: (best[start] = 0) });
  while (!queue.isEmpty) {
    const { town, minutes } = queue.take();
    if (minutes > best[town]) continue;
    for (const road of roads[town]) {
      if (minutes + road.minutes < best[road.to]) queue.add({ town: road.to, minutes: (best[road.to] = minutes + road.minutes) });
    }
  }
  return best.reduce((most, each) => Math.max(most, each), 0);
}

let total = 0;
for (let start = 0; start < 60; start++) total += farthest(start * 1499);
console.log(total.toFixed(2));
