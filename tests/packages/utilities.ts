import { addBusinessDays, format, formatDistance, parseISO } from "date-fns";
import dayjs from "dayjs";
import utc from "dayjs/plugin/utc.js";
import { Decimal } from "decimal.js";
import { applyPatch, createPatch, diffWords } from "diff";
import { strFromU8, strToU8, unzipSync, zipSync } from "fflate";
import Fuse from "fuse.js";
import { enablePatches, produceWithPatches } from "immer";
import picomatch from "picomatch";
import { h } from "preact";
import { render } from "preact-render-to-string";
import { useState } from "preact/hooks";

const day = parseISO("2024-02-28T13:05:00Z");
console.log(format(addBusinessDays(day, 3), "EEEE do MMMM yyyy, h:mm a"), formatDistance(day, new Date(0)));
dayjs.extend(utc);
console.log(dayjs.utc(day).add(1, "year").endOf("month").format("ddd D MMM YYYY HH:mm"), dayjs(day).diff("2020-01-01", "week"));

console.log(new Decimal(0.1).plus(0.2).toString(), new Decimal(2).sqrt().toString(), new Decimal(10).ln().toFixed(15));

const patch = createPatch("poem", "one\ntwo\nthree\n", "one\n2\nthree\nfour\n");
console.log(patch, applyPatch("one\ntwo\nthree\n", patch), diffWords("the red fox", "the blue fox"));

const archive = zipSync({ "a/b.txt": strToU8("héllo ".repeat(500)) }, { mtime: day });
console.log(archive.length, strFromU8(unzipSync(archive)["a/b.txt"]).slice(-12));

console.log(new Fuse([{ title: "Old Man's War" }, { title: "The Lock Artist" }], { keys: ["title"], includeScore: true }).search("lok artst"));

enablePatches();
const [next, patches] = produceWithPatches({ tasks: [{ done: false }] }, (draft) => {
  draft.tasks[0].done = true;
  draft.tasks.push({ done: false });
});
console.log(next, patches, Object.isFrozen(next.tasks));

console.log(["src/a.ts", "src/x/b.js", "src/.c.ts", "src/d.test.ts"].filter((path) => picomatch("src/**/!(*.test).{ts,js}")(path)));

const Counter = ({ label }: { label: string }) => h("p", { class: "count", style: { marginTop: 4 } }, label, useState(5)[0]);
console.log(render(h("main", null, h(Counter, { label: "<n> " }))));
