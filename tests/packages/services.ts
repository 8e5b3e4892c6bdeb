import { buildSchema, graphql } from "graphql";
import { once } from "node:events";
import type { AddressInfo } from "node:net";
import { concatMap, fromEvent, lastValueFrom, map, take, toArray } from "rxjs";
import { WebSocket, WebSocketServer } from "ws";

const schema = buildSchema("type Book { title: String!, year: Int } type Query { books(after: Int = 0): [Book!]! }");
const books = [{ title: "Emma", year: 1815 }, { title: "Ulysses", year: 1922 }];
const rootValue = { books: async ({ after }: { after: number }) => books.filter((book) => book.year > after) };

const server = new WebSocketServer({ port: 0, host: "127.0.0.1", perMessageDeflate: { threshold: 0 } });
server.on("connection", (socket) =>
  fromEvent(socket, "message", (event) => String((event as { data: unknown }).data))
    .pipe(concatMap((source) => graphql({ schema, source, rootValue })))
    .subscribe((result) => socket.send(JSON.stringify(result))),
);
await once(server, "listening");

const client = new WebSocket(`ws://127.0.0.1:${(server.address() as AddressInfo).port}`);
await once(client, "open");
const queries = ["{ books(after: 1900) { title } }", "{ books { titel } }", "{ books {", "{ all: books { ...on Book { year } } }"];
const replies = fromEvent(client, "message").pipe(map((event) => (event as { data: string }).data), take(queries.length), toArray());
for (const query of queries) client.send(query);
console.log(client.extensions, await lastValueFrom(replies));
client.close(1000, "done");
console.log((await once(client, "close")).map(String));
server.close();
