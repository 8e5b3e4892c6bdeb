import express, { type ErrorRequestHandler } from "express";
import { once } from "node:events";
import { mkdirSync, utimesSync, writeFileSync } from "node:fs";
import type { AddressInfo } from "node:net";
import { gzipSync } from "node:zlib";

mkdirSync("public/docs", { recursive: true });
writeFileSync("public/site.css", "body { color: teal }\n");
writeFileSync("public/docs/index.html", "<h1>Döcs</h1>");
for (const file of ["public/site.css", "public/docs/index.html"]) utimesSync(file, 1e9, 1e9);

const users = express.Router();
users.param("id", (_request, response, next, id) => (/^\d+$/.test(id) ? next() : response.sendStatus(400)));
users.get("/:id", (request, response) => response.json({ id: request.params.id, query: request.query, base: request.baseUrl }));
users.post("/", (request, response) => response.status(201).location("/users/7").json(request.body));

const app = express();
app.use(express.json({ limit: "1kb" }), express.urlencoded({ extended: true }));
app.use("/static", express.static("public"));
app.use("/users", users);
app.get("/login", (_request, response) => response.cookie("name", "a b", { httpOnly: true }).redirect("/users/1"));
app.get("/either", (_request, response) => response.format({ text: () => response.send("text"), json: () => response.json([1]) }));
app.get("/fail", async () => {
  throw new RangeError("too far");
});
const report: ErrorRequestHandler = (error, _request, response, _next) => {
  response.status(error.status ?? 500).json({ name: error.name, type: error.type });
};
app.use(report);

const server = app.listen(0, "127.0.0.1");
await once(server, "listening");
async function show(path: string, init?: RequestInit) {
  const response = await fetch(`http://127.0.0.1:${(server.address() as AddressInfo).port}${path}`, { redirect: "manual", ...init });
  const headers = [...response.headers].filter(([name]) => name !== "date");
  console.log(init?.method ?? "GET", path, response.status, JSON.stringify(headers), JSON.stringify(await response.text()));
  return response;
}
const post = (body: string | Uint8Array<ArrayBuffer>, type: string, more = {}) =>
  show("/users", { method: "POST", body, headers: { "content-type": type, ...more } });

await show("/users/12?tag=a&tag=%C3%A9");
await show("/users/twelve");
await show("/users/1", { method: "OPTIONS" });
await post('{"name":"Zoë"}', "application/json");
await post(gzipSync('{"packed":true}'), "application/json", { "content-encoding": "gzip" });
await post("{broken", "application/json");
await post(JSON.stringify("x".repeat(2000)), "application/json");
await post("a[b]=1&a[c][]=2+3", "application/x-www-form-urlencoded");
const sheet = await show("/static/site.css");
await show("/static/site.css", { headers: { "if-none-match": sheet.headers.get("etag")!, "cache-control": "max-age=0" } });
await show("/static/site.css", { headers: { range: "bytes=7-11" } });
for (const path of ["/static/docs", "/static/docs/", "/login", "/fail", "/nowhere"]) await show(path);
await show("/either", { headers: { accept: "application/json" } });
server.close();
