// A Hacker News clone in one executable: the server, its database engine and its pages.
//
//   chad run examples/hackernews/app.ts -- --port 3000 --db news.db

import { ArgumentParser } from "chadscript/argparse";
import { type Context, httpServe, parseQueryString, Router } from "chadscript/http";

interface Post {
  id: number;
  title: string;
  url: string;
  points: number;
  /** In seconds since 1970. */
  created: number;
}

const MAX_TITLE = 120;
const MAX_URL = 2000;
const PAGE_SIZE = 50;
const SAFETY_HEADERS = "Content-Security-Policy: default-src 'self'\nX-Content-Type-Options: nosniff";

const SEEDS: [title: string, url: string, points: number, hoursAgo: number][] = [
  ["When SQLite is the right database, and when it is not", "https://sqlite.org/whentouse.html", 312, 5],
  ["Everything HTTP means, in one document", "https://www.rfc-editor.org/rfc/rfc9110", 247, 9],
  ["Hiding a pointer inside a NaN", "https://en.wikipedia.org/wiki/NaN", 198, 3],
  ["The LLVM language reference is a surprisingly good read", "https://llvm.org/docs/LangRef.html", 164, 26],
  ["How Zstandard packs a frame", "https://www.rfc-editor.org/rfc/rfc8878", 121, 14],
  [
    "Narrowing: how TypeScript follows your if statements",
    "https://www.typescriptlang.org/docs/handbook/2/narrowing.html",
    97,
    2,
  ],
  ["musl, a C library made for static linking", "https://musl.libc.org/", 73, 49],
  [
    "Why compilers assign each variable only once",
    "https://en.wikipedia.org/wiki/Static_single-assignment_form",
    58,
    7,
  ],
  ["Write-ahead logging, explained", "https://sqlite.org/wal.html", 34, 1],
];

const parser = new ArgumentParser("hackernews", "Serves a Hacker News clone");
parser.addOption("port", "p", "The port to listen on", "3000");
parser.addOption("db", "", "The SQLite file that keeps the posts", ":memory:");
parser.parse(process.argv);

const port = Number(parser.getOption("port"));
if (!Number.isInteger(port) || port < 1 || port > 65535) {
  console.error(`hackernews: --port must be from 1 to 65535, not '${parser.getOption("port")}'`);
  process.exit(1);
}

const db = sqlite.open(parser.getOption("db"));
prepareDatabase();

function prepareDatabase(): void {
  const version = sqlite.get(db, "PRAGMA user_version");
  if (version === "1") return;
  const schema = `BEGIN;
    CREATE TABLE posts (
      id INTEGER PRIMARY KEY,
      title TEXT NOT NULL,
      url TEXT NOT NULL,
      points INTEGER NOT NULL DEFAULT 1,
      created INTEGER NOT NULL DEFAULT (unixepoch())
    );
    PRAGMA user_version = 1`;
  if (version !== "0" || sqlite.exec(db, schema) !== 0) {
    console.error(`hackernews: cannot keep posts in ${parser.getOption("db")}`);
    process.exit(1);
  }
  for (const seed of SEEDS) {
    sqlite.exec(db, "INSERT INTO posts (title, url, points, created) VALUES (?, ?, ?, unixepoch() - ? * 3600)", seed);
  }
  sqlite.exec(db, "COMMIT");
}

function listPosts(c: Context): HttpResponse {
  const order = parseQueryString(c.req.queryString).get("sort") === "new" ? "created DESC, id DESC" : "points DESC, id";
  return c.json(sqlite.query<Post>(db, `SELECT * FROM posts ORDER BY ${order} LIMIT ?`, [PAGE_SIZE]));
}

function upvote(c: Context): HttpResponse {
  const sql = "UPDATE posts SET points = points + 1 WHERE id = ? RETURNING *";
  const post = sqlite.getRow<Post>(db, sql, [c.req.param("id")]);
  return post ? c.json(post) : c.status(404).json({ error: "There is no such post." });
}

function submit(c: Context): HttpResponse {
  const refuse = (error: string): HttpResponse => c.status(400).json({ error });
  const fields = c.req.contentType.startsWith("application/json") ? parseJson(c.req.body) : undefined;
  if (typeof fields?.title !== "string" || typeof fields.url !== "string") {
    return refuse("Send JSON with a title and a url.");
  }
  const [title, url] = [fields.title.trim(), fields.url.trim()];
  if (title === "" || title.length > MAX_TITLE) return refuse(`A title has 1 to ${MAX_TITLE} characters.`);
  // A link of another scheme, such as javascript:, would run in a reader's browser.
  if (!/^https?:\/\/[^\s/]\S*$/i.test(url)) return refuse("A link starts with https:// or http://, and has no spaces.");
  if (url.length > MAX_URL) return refuse(`A link has at most ${MAX_URL} characters.`);

  const post = sqlite.getRow<Post>(db, "INSERT INTO posts (title, url) VALUES (?, ?) RETURNING *", [title, url]);
  return post ? c.status(201).json(post) : c.status(500).json({ error: "The post could not be saved." });
}

function parseJson(text: string): Record<string, unknown> | undefined {
  try {
    return JSON.parse(text);
  } catch {
    return undefined;
  }
}

ChadScript.embedDir("public");

const app = new Router();
app.get("/api/posts", listPosts);
app.post("/api/posts", submit);
app.post("/upvote/:id", upvote);
app.get("*", (c) => {
  const file = ChadScript.serveEmbedded(c.req.path === "/" ? "index.html" : c.req.path);
  return { ...file, headers: SAFETY_HEADERS };
});

httpServe(port, (request) => app.handle(request));
