// The natives of `runtime/url`.

import { binding } from "../bindings.ts";

export type Part = "protocol" | "username" | "password" | "host" | "hostname" | "port" | "pathname" | "search" | "hash";

interface UrlBinding {
  serializeUrl(input: string, base: string | undefined): string | undefined;
  changeUrlPart(href: string, part: Part, value: string): string;
  /** Both give "" for an invalid domain. */
  asciiDomain(domain: string): string;
  unicodeDomain(domain: string): string;
}

export const parser: UrlBinding = (binding as (name: string) => unknown)("urlBinding") as UrlBinding;
