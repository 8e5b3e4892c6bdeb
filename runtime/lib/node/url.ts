import { parser } from "../internal/url/binding.ts";
import { fileURLToPath, fileURLToPathBuffer, pathToFileURL } from "../internal/url/files.ts";
import { refuseMissing } from "../internal/web/idl.ts";
import { format, parse, resolve, resolveObject, Url } from "../internal/url/legacy.ts";
import { urlToHttpOptions } from "../internal/url/objects.ts";
import { URLSearchParams } from "../internal/url/search-params.ts";
import { URL } from "../internal/url/url.ts";

export function domainToASCII(domain: string): string {
  if (arguments.length < 1) refuseMissing("domain");
  return parser.asciiDomain(`${domain}`);
}

export function domainToUnicode(domain: string): string {
  if (arguments.length < 1) refuseMissing("domain");
  return parser.unicodeDomain(`${domain}`);
}

export { fileURLToPath, fileURLToPathBuffer, format, parse, pathToFileURL, resolve, resolveObject };
export { Url, URL, URLSearchParams, urlToHttpOptions };

export default {
  Url,
  parse,
  resolve,
  resolveObject,
  format,
  URL,
  URLSearchParams,
  domainToASCII,
  domainToUnicode,
  pathToFileURL,
  fileURLToPath,
  fileURLToPathBuffer,
  urlToHttpOptions,
};
