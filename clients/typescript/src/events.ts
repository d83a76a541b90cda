// Server-sent events over fetch. EventSource is not in Node, cannot send a key, and hides why it failed.

/** The server writes at least every five seconds. */
const SILENCE = 30_000;

export interface ServerEvent {
  id?: string;
  data?: string;
}

/** Ends when the connection does, for whatever reason. A comment alone is an empty event. */
export async function* events(
  body: ReadableStream<Uint8Array<ArrayBuffer>>,
): AsyncGenerator<ServerEvent, void> {
  const reader = body.pipeThrough(new TextDecoderStream()).getReader();
  const hangUp = () => void reader.cancel().catch(() => undefined);
  let [event, partial]: [ServerEvent, string] = [{}, ""];
  try {
    for (;;) {
      const watchdog = setTimeout(hangUp, SILENCE);
      const { value } = await reader.read().catch(() => ({ value: undefined }));
      clearTimeout(watchdog);
      if (value === undefined) return;
      const [first = "", ...rest] = value.split("\n");
      const lines = [partial + first, ...rest];
      partial = lines.pop() ?? "";
      for (const line of lines) {
        if (line.startsWith("id: ")) event.id = line.slice("id: ".length);
        if (line.startsWith("data: ")) event.data = line.slice("data: ".length);
        if (line !== "") continue;
        yield event;
        event = {};
      }
    }
  } finally {
    hangUp();
  }
}
