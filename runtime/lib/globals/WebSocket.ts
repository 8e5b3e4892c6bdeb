export { WebSocket as default } from "../internal/web/client/websocket.ts";
