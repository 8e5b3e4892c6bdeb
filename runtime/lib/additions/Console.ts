import { Console } from "../internal/console.ts";

Object.assign(console, { Console });
