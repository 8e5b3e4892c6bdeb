// Whether a certificate is for a host: https://www.rfc-editor.org/rfc/rfc6125#section-6

import { coded } from "../errors.ts";
import { isIP, parseIPv6 } from "../io/ip.ts";
import type { Certificate } from "./binding.ts";

function labelsOf(name: string): string[] {
  return (name.endsWith(".") ? name.slice(0, -1) : name).toLowerCase().split(".");
}

function matches(host: string, pattern: string): boolean {
  if ([...pattern].some((character) => character <= " " || character > "~")) return false;
  const [first, ...domain] = labelsOf(host);
  const [wanted, ...wantedDomain] = labelsOf(pattern);
  if (wanted === "" || wantedDomain.includes("") || domain.join(".") !== wantedDomain.join(".")) return false;
  const [prefix, suffix, extra] = wanted.split("*");
  if (suffix === undefined || wanted.includes("xn--")) return first === wanted;
  const fits = first.length >= prefix.length + suffix.length && first.startsWith(prefix) && first.endsWith(suffix);
  return fits && extra === undefined && domain.length >= 2;
}

function canonical(address: string): string {
  return parseIPv6(address)?.join(":") ?? address;
}

function objection(host: string, certificate: Certificate): string | undefined {
  const entries = certificate.subjectaltname?.split(", ") ?? [];
  const labelled = (label: string): string[] =>
    entries.filter((entry) => entry.startsWith(label)).map((entry) => entry.slice(label.length));
  if (isIP(host)) {
    const addresses = labelled("IP Address:");
    if (addresses.some((address) => canonical(address) === canonical(host))) return undefined;
    return `IP: ${host} is not in the cert's list: ${addresses.join(", ")}`;
  }
  const alternatives = labelled("DNS:");
  const common = certificate.subject?.CN;
  const names = alternatives.length > 0 ? alternatives : [common ?? []].flat();
  if (names.some((name) => matches(host, name))) return undefined;
  if (alternatives.length > 0) return `Host: ${host}. is not in the cert's altnames: ${certificate.subjectaltname}`;
  return names.length > 0 ? `Host: ${host}. is not cert's CN: ${common}` : "Cert does not contain a DNS name";
}

export function checkServerIdentity(hostname: string, cert: Certificate): Error | undefined {
  const given = `${hostname}`;
  const host = given.endsWith(".") ? given.slice(0, -1) : given;
  const reason = objection(host, cert);
  if (reason === undefined) return undefined;
  const message = `Hostname/IP does not match certificate's altnames: ${reason}`;
  return Object.assign(coded(Error, "ERR_TLS_CERT_ALTNAME_INVALID", message), { reason, host, cert });
}
