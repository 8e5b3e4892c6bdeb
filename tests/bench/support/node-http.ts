import { createServer } from "node:http";
import type { AddressInfo } from "node:net";

const server = createServer((request, response) => {
  const url = request.url ?? "";
  if (request.method !== "GET" || !url.startsWith("/users/")) return void response.writeHead(404).end();
  response.setHeader("Content-Type", "application/json");
  response.end(JSON.stringify({ id: Number(url.slice("/users/".length)), name: "Ada", roles: ["admin", "author"] }));
});
server.listen(0, "127.0.0.1", () => console.log(`listening on port ${(server.address() as AddressInfo).port}`));
