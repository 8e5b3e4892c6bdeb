// A verified connection with the default settings, as `fetch` needs.

import type { Channel } from "../io/stream.ts";
import { type NativeContext, tls } from "./binding.ts";
import { TlsChannel } from "./channel.ts";
import { checkServerIdentity } from "./identity.ts";

let defaultContext: NativeContext | undefined;
let hasWarned = false;

/** Whether `NODE_TLS_REJECT_UNAUTHORIZED` turns verification off. */
export function allowsUnauthorized(): boolean {
  const allows = process.env.NODE_TLS_REJECT_UNAUTHORIZED === "0";
  if (allows && !hasWarned) {
    hasWarned = true;
    process.emitWarning(
      "Setting the NODE_TLS_REJECT_UNAUTHORIZED environment variable to '0' makes TLS connections and HTTPS " +
        "requests insecure by disabling certificate verification.",
    );
  }
  return allows;
}

/** `host` is a name, or an IP address with no brackets. After an error the channel has been closed. */
export function secureChannel(transport: Channel, host: string, done: (error?: Error) => void): Channel {
  const context = (defaultContext ??= tls.tlsCreateContext(undefined, undefined, undefined, true, true));
  const channel = new TlsChannel(transport, tls.tlsConnect(context, host, ["http/1.1"]));
  channel.onHandshake = (error) => {
    if (!error && !allowsUnauthorized()) {
      error = tls.tlsVerifyPeer(channel.session, context);
      error ??= checkServerIdentity(host, tls.tlsPeerCertificates(channel.session, undefined)[0]);
    }
    if (error) channel.close();
    else channel.release();
    done(error);
  };
  return channel;
}
