// What a program compiled by chad has, besides ECMAScript and Node.

/** Files that are built into the executable. Paths are string literals, relative to the entry file's folder. */
declare namespace ChadScript {
  /** Embeds a file under its base name, and returns its text. */
  function embedFile(path: string): string;
  /** The same as `embedFile`. */
  function embed(path: string): string;
  /** Embeds every file under a folder. Keys are relative to that folder, as in `css/site.css`. */
  function embedDir(path: string): void;
  /** The text of an embedded file, or `""` for an unknown key. */
  function getEmbeddedFile(key: string): string;
  /** The exact bytes of an embedded file, or none for an unknown key. */
  function getEmbeddedFileAsUint8Array(key: string): Uint8Array<ArrayBuffer>;
  /** The embedded file at a request's path as a response, or a 404. The body is bytes if the file is not UTF-8. */
  function serveEmbedded(path: string): { status: number; body: string | Uint8Array; headers: string; bodyLen: number };
}

interface JSON {
  /** The type argument describes the result, and is not checked when the program runs. */
  parse<T = any>(text: string, reviver?: (this: any, key: string, value: any) => any): NoInfer<T>;
}
