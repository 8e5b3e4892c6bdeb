import { serve } from "@hono/node-server";
import { serveStatic } from "@hono/node-server/serve-static";
import { Hono } from "hono";
import { getCookie, setCookie } from "hono/cookie";
import { cors } from "hono/cors";
import { etag } from "hono/etag";
import { HTTPException } from "hono/http-exception";
import { streamSSE } from "hono/streaming";
import { once } from "node:events";
import { utimesSync, writeFileSync } from "node:fs";
import type { AddressInfo } from "node:net";

writeFileSync("note.txt", "a file\n");
utimesSync("note.txt", 1e9, 1e9);
const app = new Hono();
app.use("/api/*", cors(), etag());
app.use("/note.txt", serveStatic({ root: "./" }));
app.get("/", (c) => c.text("héllo"));
app.get("/api/posts/:id", (c) => c.json({ id: c.req.param("id"), page: c.req.query("page") }));
app.post("/echo", async (c) => c.json(await c.req.json(), 201));
app.post("/upload", async (c) => {
  const { title, file } = await c.req.parseBody();
  return c.json({ title, name: (file as File).name, text: await (file as File).text() });
});
app.get("/cookies", (c) => {
  setCookie(c, "a", "1");
  setCookie(c, "b", "2", { httpOnly: true });
  return c.json(getCookie(c));
});
app.get("/events", (c) =>
  streamSSE(c, async (stream) => {
    for (const id of ["1", "2"]) await stream.writeSSE({ id, data: `tick ${id}` });
  }),
);
app.get("/denied", () => {
  throw new HTTPException(403, { message: "no entry" });
});

const server = serve({ fetch: app.fetch, port: 0, hostname: "127.0.0.1" });
await once(server, "listening");
async function show(path: string, init?: RequestInit) {
  const response = await fetch(`http://127.0.0.1:${(server.address() as AddressInfo).port}${path}`, init);
  const headers = [...response.headers].filter(([name]) => name !== "date");
  console.log(path, response.status, JSON.stringify(headers), JSON.stringify(await response.text()));
}
for (const path of ["/", "/api/posts/3?page=2", "/note.txt", "/events", "/denied", "/nowhere"]) await show(path);
await show("/echo", { method: "POST", body: '{"list":[1,2]}' });
await show("/cookies", { headers: { cookie: "seen=yes" } });
const form = new FormData();
form.set("title", "Résumé");
form.set("file", new File(["contents"], "cv.txt"));
await show("/upload", { method: "POST", body: form });
server.close();
