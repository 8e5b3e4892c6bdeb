export { MessagePort as default } from "../internal/web/message-channel.ts";
