import { binding } from "../internal/bindings.ts";
import { EOL, freemem, homedir, hostname, tmpdir, totalmem, uptime } from "../node/os.ts";

export default {
  platform: process.platform,
  arch: process.arch,
  EOL,
  cpus: (): number => binding("machineBinding").processorCount(),
  hostname,
  homedir,
  tmpdir,
  totalmem,
  freemem,
  uptime,
};
