// Notice of changes to a file, or to the names and files directly in a folder.

import { basename } from "../../node/path.ts";
import { host } from "../arguments.ts";
import { DescriptorStream } from "../io/stream.ts";
import { constants, files } from "./options.ts";

export type ChangeKind = "rename" | "change";
export type OnChange = (kind: ChangeKind, name: Uint8Array) => void;

export interface Observer {
  setReferenced(isReferenced: boolean): void;
  close(): void;
}

/** `IN_MODIFY` and `IN_ATTRIB`. */
const CONTENT_EVENTS = 6;
const EVENT_HEADER = 16;
const POLL_INTERVAL = 100;

interface Subscriber {
  ownName: Uint8Array;
  onChange: OnChange;
}

/** One inotify descriptor serves all, since a user may have few. Paths of one file share a number. */
class Notifier {
  private readonly stream = new DescriptorStream(files.openNotifier(), true);
  private readonly subscribers = new Map<number, Set<Subscriber>>();
  private readonly referenced = new Set<Subscriber>();

  constructor() {
    this.stream.onData = (events) => this.dispatch(events);
    this.stream.setReferenced(false);
    this.stream.readStart();
  }

  private dispatch(events: Uint8Array): void {
    const words = new DataView(events.buffer, events.byteOffset, events.byteLength);
    for (let at = 0, end = 0; at < events.length; at = end) {
      end = at + EVENT_HEADER + words.getUint32(at + 12, true);
      const padded = events.subarray(at + EVENT_HEADER, end);
      const kind = (words.getUint32(at + 4, true) & ~CONTENT_EVENTS) === 0 ? "change" : "rename";
      const group = this.subscribers.get(words.getInt32(at, true));
      for (const subscriber of Array.from(group ?? [])) {
        const name = padded.length === 0 ? subscriber.ownName : padded.slice(0, padded.indexOf(0));
        if (group?.has(subscriber)) subscriber.onChange(kind, name);
      }
    }
  }

  observe(path: string, onChange: OnChange): Observer {
    const notice = files.addNotice(this.stream.fd, path);
    const subscriber = { ownName: host.encodeText(basename(path), "utf8"), onChange };
    const group = this.subscribers.get(notice) ?? new Set();
    this.subscribers.set(notice, group.add(subscriber));
    const setReferenced = (isReferenced: boolean): void => {
      if (isReferenced) this.referenced.add(subscriber);
      else this.referenced.delete(subscriber);
      this.stream.setReferenced(this.referenced.size > 0);
    };
    const close = (): void => {
      setReferenced(false);
      if (!group.delete(subscriber) || group.size > 0) return;
      this.subscribers.delete(notice);
      files.removeNotice(this.stream.fd, notice);
    };
    return { setReferenced, close };
  }
}

/** For each name, what tells one file from another, and what tells of a change to it. */
type Snapshot = Map<string, [identity: number, state: string]>;

function snapshot(path: string): Snapshot {
  const found: Snapshot = new Map();
  const isFolder = (fields: number[]): boolean => (fields[1] & constants.S_IFMT) === constants.S_IFDIR;
  const note = (name: string, fields: number[] | undefined): void => {
    // What happens inside a folder is no change to its parent.
    if (fields) found.set(name, [fields[7], isFolder(fields) ? "" : `${fields[8]} ${fields.slice(12, 16)}`]);
  };
  try {
    const own = files.statPath(path, true, true) as number[];
    note("", own);
    for (const name of isFolder(own) ? files.readFolder(path, "utf8") : []) {
      if (typeof name === "string") note(name, files.statPath(`${path}/${name}`, false, false));
    }
  } catch {
    // What cannot be read has gone, as far as anyone can tell.
  }
  return found;
}

/** kqueue would take a descriptor for each file, and FSEvents is no part of libSystem. */
function observeByPolling(path: string, onChange: OnChange): Observer {
  try {
    files.statPath(path, true, true);
  } catch (error) {
    const { message } = error as Error;
    throw Object.assign(error as Error, { syscall: "watch", message: message.replace(", stat '", ", watch '") });
  }
  let [known, isOpen] = [snapshot(path), true];
  const timer = setInterval(() => {
    const earlier = known;
    known = snapshot(path);
    for (const name of new Set([...earlier.keys(), ...known.keys()])) {
      const [before, after] = [earlier.get(name), known.get(name)];
      const kind = before?.[0] !== after?.[0] ? "rename" : before?.[1] !== after?.[1] ? "change" : undefined;
      if (kind && isOpen) onChange(kind, host.encodeText(name || basename(path), "utf8"));
    }
  }, POLL_INTERVAL);
  return {
    setReferenced: (isReferenced) => void (isReferenced ? timer.ref() : timer.unref()),
    close() {
      isOpen = false;
      clearInterval(timer);
    },
  };
}

let notifier: Notifier | undefined;

export function observe(path: string, onChange: OnChange): Observer {
  if (process.platform !== "linux" || `${path}/`.startsWith("/$chad/")) return observeByPolling(path, onChange);
  notifier ??= new Notifier();
  return notifier.observe(path, onChange);
}
