// The old home of the constants of `node:fs` and `node:os`.

import { binding } from "../internal/bindings.ts";
import { constants as system } from "./os.ts";

const constants: Record<string, number> = {
  ...system.errno,
  ...system.priority,
  ...system.signals,
  ...binding("filesBinding").fileConstants,
};

export const { F_OK, R_OK, W_OK, X_OK, S_IFMT, S_IFREG, S_IFDIR, S_IFLNK } = constants;
export const { O_RDONLY, O_WRONLY, O_RDWR, O_CREAT, O_EXCL, O_TRUNC, O_APPEND, O_NONBLOCK, O_SYNC } = constants;
export const { EACCES, EAGAIN, EBADF, EEXIST, EINVAL, EISDIR, ENOENT, ENOTDIR, ENOTEMPTY, EPERM, EPIPE } = constants;
export const { SIGHUP, SIGINT, SIGKILL, SIGQUIT, SIGTERM, SIGUSR1, SIGUSR2 } = constants;
export default constants;
