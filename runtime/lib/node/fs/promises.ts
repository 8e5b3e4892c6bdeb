// Each call does its work in a later turn of the event loop, and holds the loop up while it does.

import * as content from "../../internal/fs/content.ts";
import * as folders from "../../internal/fs/folders.ts";
import * as status from "../../internal/fs/status.ts";
import { constants } from "../../internal/fs/options.ts";

function promised<A extends unknown[], R>(work: (...values: A) => R): (...values: A) => Promise<R> {
  return async (...values) => {
    await new Promise((resolve) => setImmediate(resolve));
    return work(...values);
  };
}

export { constants };
export const access = promised(status.accessSync);
export const appendFile = promised(content.appendFileSync);
export const chmod = promised(status.chmodSync);
export const chown = promised(status.chownSync);
export const copyFile = promised(content.copyFileSync);
export const link = promised(folders.linkSync);
export const lstat = promised(status.lstatSync);
export const mkdir = promised(folders.mkdirSync);
export const mkdtemp = promised(folders.mkdtempSync);
export const readFile = promised(content.readFileSync);
export const readdir = promised(folders.readdirSync);
export const readlink = promised(folders.readlinkSync);
export const realpath = promised(folders.realpathSync);
export const rename = promised(folders.renameSync);
export const rm = promised(folders.rmSync);
export const rmdir = promised(folders.rmdirSync);
export const stat = promised(status.statSync);
export const symlink = promised(folders.symlinkSync);
export const truncate = promised(content.truncateSync);
export const unlink = promised(folders.unlinkSync);
export const utimes = promised(status.utimesSync);
export const writeFile = promised(content.writeFileSync);

export default {
  access,
  appendFile,
  chmod,
  chown,
  copyFile,
  link,
  lstat,
  mkdir,
  mkdtemp,
  readFile,
  readdir,
  readlink,
  realpath,
  rename,
  rm,
  rmdir,
  stat,
  symlink,
  truncate,
  unlink,
  utimes,
  writeFile,
  constants,
};
