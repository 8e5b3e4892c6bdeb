// Backtracking over a grid, with sets of digits as bits.
const PUZZLE = "800000000003600000070090200050007000000045700000100030001000068008500010090000400";

function solve(puzzle: string): { steps: number; corner: number } {
  const cells = [...puzzle].map(Number);
  const [rows, columns, boxes] = [0, 1, 2].map(() => new Array<number>(9).fill(0));
  const boxOf = (cell: number): number => Math.floor(cell / 27) * 3 + Math.floor((cell % 9) / 3);
  const toggle = (cell: number, digit: number): void => {
    rows[Math.floor(cell / 9)] ^= 1 << digit;
    columns[cell % 9] ^= 1 << digit;
    boxes[boxOf(cell)] ^= 1 << digit;
  };
  cells.forEach((digit, cell) => digit > 0 && toggle(cell, digit));

  let steps = 0;
  function fill(cell: number): boolean {
    steps++;
    while (cell < 81 && cells[cell] > 0) cell++;
    if (cell === 81) return true;
    const taken = rows[Math.floor(cell / 9)] | columns[cell % 9] | boxes[boxOf(cell)];
    for (let digit = 1; digit <= 9; digit++) {
      if (taken & (1 << digit)) continue;
      toggle(cell, (cells[cell] = digit));
      if (fill(cell + 1)) return true;
      toggle(cell, digit);
    }
    cells[cell] = 0;
    return false;
  }
  fill(0);
  return { steps, corner: cells[80] };
}

let [steps, corners] = [0, 0];
for (let round = 0; round < 27; round++) {
  const result = solve(PUZZLE.replace(/[1-9]/g, (digit) => String(1 + ((Number(digit) + round) % 9))));
  steps += result.steps;
  corners += result.corner;
}
console.log(steps, corners);
