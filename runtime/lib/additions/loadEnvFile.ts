import { binding, type Path } from "../internal/bindings.ts";
import { parseEnv } from "../internal/util/parse-env.ts";

/** A variable that is set already keeps its value. */
function loadEnvFile(path: Path = ".env"): void {
  const files = binding("filesBinding");
  const fd = files.openFile(path, 0, 0);
  try {
    const variables = parseEnv(files.readRest(fd, "utf8") as string);
    for (const [name, value] of Object.entries(variables)) process.env[name] ??= value;
  } finally {
    files.closeFile(fd);
  }
}

Object.assign(process, { loadEnvFile });
