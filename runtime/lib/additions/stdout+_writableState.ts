import { defineLazily } from "../internal/process/lazy.ts";
import { openOutput } from "../internal/process/outputs.ts";

defineLazily("stdout", () => openOutput(1));
