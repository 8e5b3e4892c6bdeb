//! What to do about the checker's most common errors, by their numbers.

pub const CONFIG: &str = "correct the project's configuration for TypeScript 7, or build with --no-check";
pub const FOREIGN_SYNTAX: &str =
    "the checker cannot parse this file, so it may have looked at no types; try another version of the package";

pub fn hint(code: u32) -> Option<&'static str> {
    Some(match code {
        2322 | 2375 | 2412 | 2820 => "change the value or the declared type so that they agree",
        2345 | 2379 | 2769 => "pass a value of the parameter's type, or widen the parameter",
        2554..=2556 | 2575 => "compare the call with the function's parameters; `name?: T` makes one optional",
        2304 | 2552 | 2503 | 18004 => "check the spelling, or import or declare the name",
        2580 | 2591 | 2592 | 2593 | 2867 | 2868 => "chad has Node's globals and its own; import or declare any other",
        2584 => "a program has no browser around it: chad has Node's globals and its own",
        2339 | 2551 | 2576 => "check the spelling, add the property to the type, or narrow the value first",
        2550 | 2583 | 2585 => "set \"target\", or \"lib\", to \"esnext\" in tsconfig.json",
        2353 | 2561 => "remove the property, or add it to the type",
        2420 | 2515 | 2654 | 2739..=2741 => "supply the missing members, or mark them optional with `?`",
        2531..=2533 | 2721..=2723 | 18047..=18049 => "test for it first, or use `?.` or `??`",
        2571 | 18046 => "narrow it first with `typeof`, `instanceof` or `in`, or name its type with `as`",
        2307 | 2792 | 2882 => "check the path; if it is a package, install it",
        2305 | 2459 | 2460 | 2613 | 2614 | 2724 | 1192 => "check the name against what that module exports",
        2834 | 2835 => "write the file's extension, as this tsconfig.json's \"module\" demands",
        5097 => "set \"allowImportingTsExtensions\" in tsconfig.json, or write the extension as .js",
        1205 | 1484 => "write `import type` or `export type` for what is only a type",
        7016 => "its exports have the type `any`; install its @types package, or write a .d.ts file for it",
        7005 | 7006 | 7008 | 7019 | 7031 | 7034 => "write its type, as in `name: string`",
        7010 | 7011 | 7022..=7024 => "write the type of the result",
        7015 | 7017 | 7053 => "use a Map or a `Record<string, T>`, or give the key the type `keyof T`",
        2355 | 2366 | 7030 => "return a value on every path, or add `undefined` to the result's type",
        2454 | 2564 => "give it a value where it is declared, or add `undefined` to its type",
        2448..=2450 | 2729 => "move the declaration before its first use",
        2300 | 2393 | 2451 => "rename one of the two",
        2588 => "declare it with `let` if it is meant to change",
        2540 | 2542 => "change a copy, or take `readonly` off the declaration",
        2341 | 2445 | 18013 => "use it only inside its class, or make it public",
        2349 | 2351 => "check what the value is: it may need narrowing, or the line before may need a `;`",
        2362 | 2363 | 2365 => "convert the operands to one type first, as with `Number(x)`",
        2367 | 2678 => "the two can never be equal: check the values, and any test that narrowed them earlier",
        2352 => "if the value really has that type, write `as unknown as T`",
        1308 | 1103 | 1375 | 1378 => "`await` belongs in an async function, or at the top of an ES module",
        2578 => "there is no error on the next line any more, so remove the comment",
        6133 | 6138 | 6192 | 6196 | 6198 => "remove it, or use it; tsconfig.json forbids unused names",
        1000..1200 => "this is not valid TypeScript; the cause may lie just before the mark",
        _ => return None,
    })
}
