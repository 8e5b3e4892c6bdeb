import { httpServe, Router } from "chadscript/http";

const app = new Router();
app.get("/users/:id", (c) => c.json({ id: Number(c.req.param("id")), name: "Ada", roles: ["admin", "author"] }));
httpServe(0, (request) => app.handle(request));
