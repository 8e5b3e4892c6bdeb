export { MessageChannel as default } from "../internal/web/message-channel.ts";
