// Node has no WebSocket of its own before version 22.
import NodeWebSocket from "ws";

export function connect(url: string): WebSocket {
  return new NodeWebSocket(url, { maxPayload: 0, handshakeTimeout: 20_000 }) as unknown as WebSocket;
}
