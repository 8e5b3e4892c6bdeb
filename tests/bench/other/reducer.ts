// Immutable state, updated by actions that arrive as JSON.
interface Task { id: number; title: string; done: boolean; labels: string[] }
interface State { tasks: Task[]; counts: Record<string, number>; revision: number }
type Action =
  | { type: "add"; task: Task }
  | { type: "toggle"; id: number }
  | { type: "label"; id: number; label: string }
  | { type: "clear" };

function reduce(state: State, action: Action): State {
  const next = { ...state, revision: state.revision + 1, counts: { ...state.counts, [action.type]: (state.counts[action.type] ?? 0) + 1 } };
  switch (action.type) {
    case "add":
      return { ...next, tasks: [...state.tasks, action.task].slice(-40) };
    case "toggle":
      return { ...next, tasks: state.tasks.map((task) => (task.id === action.id ? { ...task, done: !task.done } : task)) };
    case "label":
      return { ...next, tasks: state.tasks.map((task) => (task.id === action.id ? { ...task, labels: [...task.labels, action.label] } : task)) };
    case "clear":
      return { ...next, tasks: state.tasks.filter((task) => !task.done) };
  }
}

function action(turn: number): Action {
  if (turn % 50 === 49) return { type: "clear" };
  if (turn % 3 === 0) return { type: "add", task: { id: turn / 3, title: `Task number ${turn}`, done: false, labels: [] } };
  const id = Math.floor(turn / 3) - (turn % 7);
  return turn % 3 === 1 ? { type: "toggle", id } : { type: "label", id, label: `level-${turn % 5}` };
}

let state: State = { tasks: [], counts: {}, revision: 0 };
let saved = 0;
for (let turn = 0; turn < 1_000_000; turn++) {
  state = reduce(state, JSON.parse(JSON.stringify(action(turn))));
  if (turn % 100 === 0) saved += JSON.stringify(state).length;
}
console.log(state.revision, state.tasks.length, saved, Object.entries(state.counts).join(" "));
