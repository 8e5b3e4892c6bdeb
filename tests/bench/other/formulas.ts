// Spreadsheet formulas: tokens by a regular expression, a parser, and a tree of classes.
abstract class Term { abstract value(cells: Map<string, number>): number }
class Literal extends Term {
  constructor(private readonly amount: number) { super(); }
  value(): number { return this.amount; }
}
class Reference extends Term {
  constructor(private readonly cell: string) { super(); }
  value(cells: Map<string, number>): number { return cells.get(this.cell) ?? 0; }
}
class Operation extends Term {
  constructor(private readonly apply: (left: number, right: number) => number, private readonly left: Term, private readonly right: Term) { super(); }
  value(cells: Map<string, number>): number { return this.apply(this.left.value(cells), this.right.value(cells)); }
}

const OPERATORS: Record<string, { power: number; apply(left: number, right: number): number }> = {
  "+": { power: 1, apply: (left, right) => left + right },
  "-": { power: 1, apply: (left, right) => left - right },
  "*": { power: 2, apply: (left, right) => left * right },
  "/": { power: 2, apply: (left, right) => left / right },
};

function parse(formula: string): Term {
  const tokens = formula.match(/[A-Z]\d+|\d+(?:\.\d+)?|\S/g)!;
  let position = 0;
  function operand(): Term {
    const token = tokens[position++];
    if (token !== "(") return /^\d/.test(token) ? new Literal(Number(token)) : new Reference(token);
    const inner = expression(0);
    position++;
    return inner;
  }
  function expression(least: number): Term {
    let left = operand();
    while (tokens[position] in OPERATORS && OPERATORS[tokens[position]].power > least) {
      const { power, apply } = OPERATORS[tokens[position++]];
      left = new Operation(apply, left, expression(power));
    }
    return left;
  }
  return expression(0);
}

const cells = new Map<string, number>();
for (let round = 0; round < 300; round++) {
  const sheet = Array.from({ length: 1000 }, (_, row) => ({
    cell: `A${row}`,
    term: parse(`(A${(row + 1) % 1000} + A${(row * 7) % 1000}) / 2.5 - B${row} * (3 + ${round % 4}) + ${row % 10}`),
  }));
  for (let pass = 0; pass < 10; pass++) for (const { cell, term } of sheet) cells.set(cell, term.value(cells));
}
console.log([...cells.values()].reduce((sum, each) => sum + each).toFixed(3));
