//! Random programs that stress the optimiser, with annotations that are true or that lie.
//!
//! A program is grown from templates, in which `$` and a letter stands for a random piece: see [`Generator::piece`].
//! Every program ends soon and its strings grow only by steps: loops count on variables that nothing else assigns,
//! functions call only earlier ones, and where values may be strings, one side of each `+` is a number.

const INTEGERS: &str = "0 0 1 1 2 3 5 7 -1 -2 31 32 100 255 256 65535 2147483647 -2147483648 4294967295";
const EDGES: &str = "-0 0.5 -1.5 2.5 NaN Infinity -Infinity 1e21 1e-7 4294967296 9007199254740991 9007199254740992 \
                     -9007199254740992 94906267 0.49999999999999994";
const OTHERS: &str = r#""" "7" "a" "1.5" "-0" "é中" true false null undefined boxed [] [3] ({})"#;
const TYPED: &str =
    "Int8Array Uint8Array Uint8ClampedArray Int16Array Uint16Array Int32Array Uint32Array Float32Array Float64Array";
const TYPES: &str = "number number string boolean any number[] Float64Array Uint8Array Point Record<string,number>";

#[rustfmt::skip]
const NUMERIC: &[&str] = &[
    "($E - $E)", "($E * $E)", "($E / $E)", "($E % $E)", "($E % $L)", "($E & $E)", "($E | $E)", "($E ^ $E)", "($E << $E)",
    "($E >> $E)", "($E >>> $E)", "($E | 0)", "($E >>> 0)", "($E & 255)", "(- $E)", "(+ $E)", "(~ $E)", "($E ** 2)",
    "(($E / $L) | 0)", "Math.floor($E / $L)", "Math.floor($E)", "Math.ceil($E)", "Math.trunc($E)", "Math.round($E)",
    "Math.abs($E)", "Math.sqrt($E)", "Math.min($E, $E)", "Math.max($E, $E)", "Math.max($E, $E, $L)", "Math.imul($E, $E)",
    "Math.fround($E)", "Math.clz32($E)", "($V++)", "(--$V)", "($V -= $E)", "($V *= $E)", "$A.length", "text.length",
    "text.charCodeAt($I)", "($C * $C)", "($C + $C)", "($C - $L)", "($C % 3)",
];
#[rustfmt::skip]
const ANY: &[&str] = &[
    "$N", "$N", "$N", "$N", "($E + $P)", "($P + $E)", "($Q ? $E : $E)", "$A[$I]", "$A[$I]", "$O.$K", "$O.$K", "($V = $E)",
    "($E || $E)", "($E && $E)", "($E ?? $E)", "$F", "($E as unknown as $T)", "point.sum($N)", "(() => $E)()",
    "({ x: $E, y: $E }).$K", "new Point($N, $N).$K", "new Pair($E, $E).$K", "$M",
    "point.plus($N).$K", "point.plus($N).plus($N).sum($N)", "$O.twice",
];
#[rustfmt::skip]
const NOT_NUMERIC: &[&str] = &[
    "$Q", "(typeof $E)", "`${$E}|${$N}`", "text[$I]", "text.charAt($I)", "String.fromCharCode($N)", "$V?.length",
];
#[rustfmt::skip]
const VISITS: &[&str] = &[
    "list.reduce((sum: $T, x: $T) => sum + $P, 0)", "list.map((x: $T, b: $T) => $E)[$I]", "list.filter((x: $T) => $Q).length",
    "list.find((y: $T) => $Q)", "list.findIndex((y: $T) => $Q)", "(+list.some((a: $T) => $Q))", "(+list.every((a: $T) => $Q))",
    "list.forEach((x: $T) => { see(x); $R })",
];
#[rustfmt::skip]
const CONDITIONS: &[&str] = &[
    "($E < $E)", "($E <= $E)", "($E > $L)", "($E >= $E)", "($E === $E)", "($E !== $L)", "($E == $E)", "($V != null)",
    "(!$E)", "($V < $V)", "($V > $L)", "($V === $L)", "($C < $L)", "($C % 2 === 0)", "(typeof $V === \"number\")",
    "(typeof $V !== \"string\")", "($Q && $Q)", "($Q || $Q)", "($O instanceof Point)",
    "(typeof $V === \"object\")", "Array.isArray($V)", "Number.isInteger($E)", "Number.isNaN($E)", "(text[$I] >= \"l\")",
];
const INDICES: &[&str] = &["$C", "$C", "$C + 1", "$C - 1", "$C * 2", "$V", "$E", "$C * $V + $C", "$N & 7"];
const STORED_INDICES: &[&str] = &["$C", "$C", "$C + 1", "$C - 1", "$N & 7", "$C / 2", "-0"];
#[rustfmt::skip]
const SIMPLE: &[&str] = &[
    "$V = $E;", "$V = $E;", "$V = $N;", "$V += $P;", "$V++;", "$V--;", "$V %= $L;", "$V ^= $E;", "$A[$S] = $E;",
    "$A[$S] += $P;", "$O.$K = $E;", "$O.$K += $P;", "$O.$K++;", "see($E);", "see($E);", "see($V);", "[$V, $V] = [$E, $E];",
    "[$A[$S], $A[$S]] = [$A[$I], $A[$I]];", "({ x: $V, y: $V = $E } = $O);", "if (list.length < 20) list.push($E);",
    "$V = list.pop();", "if ($Q) return $E;", "$J", "$R",
];
#[rustfmt::skip]
const RARE: &[&str] = &[
    "delete $O.$K;", "list.length = $N & 7;", "delete list[$S];", "if ($Q) throw new RangeError();", "Object.freeze($O);",
    "Point.prototype.z = $L;", "later.push(() => $V);", "see($V.x);", "$O.extra = $E;", "$O.twice = $E;",
];
#[rustfmt::skip]
const COMPOUND: &[&str] = &[
    "if ($Q) { $B }", "if ($Q) { $B } else { $B }", "try { $B } catch (error) { see((error as Error).name); $B }",
    "try { $B } finally { $V = $E; }", "switch ($E) { case 0: $B case 1: $B break; case $L: $B default: $B }",
    "{ const kept: $T = $E, change = () => { $V = $E; return kept; }; see(change()); }",
    "switch ($E) { case 0: x = 1; case -1: y = 2; break; case 2: $R case 255: break; case \"a\": $J case 7: g = $L; }",
    "switch ($E + text.charAt($I)) { case \"0h\": x = 1; break; case \"1l\": case \"0\": y = 2; case \"NaNl\": $J }",
    "{ const made = $Q ? point.plus($N) : new Point($N, $N); made.x = $E; $R $V = made.x; see(made.sum(made.y)); }",
    "{ const made = point.plus($N); try { $R made.y++; } catch { later.push(() => made.y); made.y = $E; } see(made.y); }",
];
/// `@` is the loop's own counter.
#[rustfmt::skip]
const LOOPS: &[&str] = &[
    "for (let @ = 0; @ < 6; @++) { $B }", "for (let @ = 5; @ >= 0; @--) { $B }", "for (let @ = 0; @ < $A.length && @ < 9; @++) { $B }",
    "for (let @ = -2; @ < 9; @ += 3) { $B }", "for (let @ = 0; @ < 3; @ += 0.5) { $B }", "for (let @ = 0; @ < limit; @++) { $B }",
    "{ let @ = 0; for (const item of $A) { if (++@ > 7) break; $V = item; $B } }", "{ let @ = 0; do { @++; $B } while (@ < 4); }",
    "for (const @ of counts(4)) { $B }", "{ let @ = 0; for (const letter of text) { if (++@ > 5) break; see(letter); $B } }",
];
#[rustfmt::skip]
const FUNCTIONS: &[&str] = &[
    "function #(a: $T, b: $T, limit: number = 5): $T { $D }",
    "const # = (a: $T, b: $T = $L, limit: $T = 4): $T => { $D };",
    "function #(a: $T, b: $T, limit = 3) { function* steps() { $D } const all = steps(); return all.next().value; }",
    "function #(a: $T, b: $T, limit = 3) { function* steps({ z }: $T = plain, more: $T = z - a) { $D } return steps().next().value; }",
];
const PRELUDE: &str = "
let seen = 0;
const boxed = { valueOf() { if (typeof g !== 'object') g++; return 4; } };
function see(value: unknown): void { if (seen++ < 200) console.log(typeof value, Object.is(value, -0) ? '-0' : String(value).slice(-40)); }
function* counts(end: number): Generator<number> { for (let count = 0; count < end; count++) yield count; }
class Point { x: number; y: number = $L; constructor(x: number, y: number) { this.x = x; if (y) this.y = y; } sum(more: number): number { return this.x - this.y + more; }
  plus(step: number): Point { return new Point(this.x - step, this.y - 1); } get twice(): number { return this.x * 2; } set twice(value) { this.x = value / 2; } }
class Pair { x: $T; y: $T = $L; constructor(x: $T, y: $T) { this.x = x; this.y = this.y - y; } }
let g: $T = $L, h: $T = $L, hidden = $L;
const text: $T = 'héllo wörld' + $X, later: (() => unknown)[] = [];
const list: $T = [$L, $L, $L, $L, $L, $L], typed = new $Y([$L, $L, $L, $L, $L, $L]);
const plain: $T = { x: $L, y: $L }, point = new Point($L, $L), accessors = { y: $L, get x() { return hidden; }, set x(value) { hidden = value; h++; } };
const objects = [plain, point, accessors, { y: $L, x: $L, z: $L }];
";
const DRIVER: &str = "try { see(#($L, $L)); see(#($L, $L, $W)); } catch (error) { see((error as Error).name); }\n";
const ENDING: &str = "
console.log([g, h, hidden], list, typed, objects, Array.from(later.slice(0, 9), (read) => read()));
export {};
";
/// How many functions a program has. Most of its cost is theirs.
const FUNCTION_COUNTS: [usize; 4] = [1, 1, 1, 2];
/// In bytes. Long functions are slow to build and their loops too large to be versioned, so few programs may have them.
const LONGEST_FUNCTION: usize = 700;
const UNLIMITED_ONE_IN: u64 = 20;

/// The text of one ES module.
pub fn program(seed: u64) -> String {
    let mut generator = Generator { state: seed, values: Values::Integers, depth: 0, counters: 0, callable: 0 };
    generator.values = [Values::Integers, Values::Numbers, Values::Anything][generator.below(3)];
    let mut text = format!("console.log('program {seed}');{}", generator.fill(PRELUDE));
    let mut calls = String::new();
    for index in 0..FUNCTION_COUNTS[generator.below(FUNCTION_COUNTS.len())] {
        generator.callable = index;
        let mut function = generator.one_of(FUNCTIONS);
        while function.len() > LONGEST_FUNCTION && !seed.is_multiple_of(UNLIMITED_ONE_IN) {
            function = generator.one_of(FUNCTIONS);
        }
        text += &function.replace('#', &format!("f{index}"));
        text.push('\n');
        // One that is also stored in an object has callers that the optimiser cannot know.
        let callee = if generator.below(3) == 0 { format!("[f{index}][0]") } else { format!("f{index}") };
        calls += &generator.fill(DRIVER).replace('#', &callee);
    }
    text + &calls + ENDING
}

#[derive(Clone, Copy, PartialEq)]
enum Values {
    Integers,
    Numbers,
    Anything,
}

struct Generator {
    state: u64,
    values: Values,
    depth: usize,
    /// How many loops surround the piece at hand.
    counters: usize,
    /// How many functions it may call.
    callable: usize,
}

impl Generator {
    /// SplitMix64.
    fn below(&mut self, end: usize) -> usize {
        self.state = self.state.wrapping_add(0x9E37_79B9_7F4A_7C15);
        let mixed = (self.state ^ self.state >> 30).wrapping_mul(0xBF58_476D_1CE4_E5B9);
        let mixed = (mixed ^ mixed >> 27).wrapping_mul(0x94D0_49BB_1331_11EB);
        ((mixed ^ mixed >> 31) % end as u64) as usize
    }

    fn word(&mut self, words: &str) -> String {
        let words: Vec<&str> = words.split_whitespace().collect();
        let word = words[self.below(words.len())];
        self.fill(word)
    }

    fn one_of(&mut self, templates: &[&str]) -> String {
        let template = templates[self.below(templates.len())];
        self.depth += 1;
        let text = self.fill(template);
        self.depth -= 1;
        text
    }

    fn fill(&mut self, template: &str) -> String {
        let mut text = String::new();
        let mut letters = template.chars().peekable();
        while let Some(letter) = letters.next() {
            match letters.next_if(|next| letter == '$' && next.is_ascii_uppercase()) {
                Some(kind) => text += &self.piece(kind),
                None => text.push(letter),
            }
        }
        text
    }

    fn piece(&mut self, kind: char) -> String {
        let mixed = self.values == Values::Anything;
        let is_deep = self.depth > 3 + self.counters + self.below(3);
        match kind {
            'L' => self.literal(),
            'V' => self.word("a b x x y y g h"),
            'C' if self.counters > 0 => format!("i{}", self.below(self.counters)),
            'C' => self.word("0 1 2 4"),
            'A' => self.word("list typed"),
            'O' => self.word("plain point accessors objects[$C&3]"),
            'K' => self.word("x x y z"),
            'T' => self.word(TYPES),
            'Y' => self.word(TYPED),
            'X' => self.word("'' '中' 7"),
            'W' => self.word("0 3 6 2.5 '4' NaN"),
            'E' if is_deep => self.word("$V $V $V $L $C"),
            'E' if mixed && self.below(8) == 0 => self.one_of(NOT_NUMERIC),
            'E' => self.one_of(ANY),
            // What may be added to anything.
            'P' => self.piece(if mixed { 'N' } else { 'E' }),
            'N' if is_deep => self.word("$C (+$V)"),
            'N' => self.one_of(NUMERIC),
            'Q' if is_deep => self.word("($V<$V) ($C>1)"),
            'Q' => self.one_of(CONDITIONS),
            'M' if self.counters < 2 => self.one_of(VISITS),
            'M' => self.piece('V'),
            'I' => self.one_of(INDICES),
            'S' => self.one_of(STORED_INDICES),
            'F' if self.callable > 0 && self.counters < 2 => {
                format!("f{}{}", self.below(self.callable), self.fill("($E, $E)"))
            }
            'F' => self.piece('V'),
            'J' if self.counters > 0 => self.one_of(&["if ($Q) break;", "if ($Q) continue;"]),
            'J' => self.one_of(SIMPLE),
            'R' => self.one_of(RARE),
            'B' => (0..=self.below(3)).map(|_| self.statement()).collect::<Vec<String>>().join(" "),
            'D' => self.fill("let x: $T = $L, y: $T = $L;\n$B\n$B\nreturn $E;"),
            _ => panic!("no piece is called {kind}"),
        }
    }

    fn literal(&mut self) -> String {
        let words = match (self.values, self.below(8)) {
            (Values::Numbers | Values::Anything, 0 | 1) => EDGES,
            (Values::Anything, 2 | 3) => OTHERS,
            _ => INTEGERS,
        };
        format!("({})", self.word(words))
    }

    fn statement(&mut self) -> String {
        match self.below(10) {
            0..=3 if self.counters < 2 && self.depth < 3 => self.counted_loop(),
            4 | 5 if self.depth < 4 => self.one_of(COMPOUND),
            _ => self.one_of(SIMPLE),
        }
    }

    fn counted_loop(&mut self) -> String {
        let template = LOOPS[self.below(LOOPS.len())].replace('@', &format!("i{}", self.counters));
        self.counters += 1;
        let text = self.one_of(&[&template]);
        self.counters -= 1;
        text
    }
}
