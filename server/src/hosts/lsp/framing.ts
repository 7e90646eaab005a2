import { Transform } from "node:stream";

const HEADER = /Content-Length: *(\d{1,15}) *\r?\n(?:[\w-]+:[^\r\n]*\r?\n)*\r?\n/i;
const MAX_HEADER_BYTES = 4096;
/** Fits a source of `MAX_SOURCE_BYTES` after JSON escaping. */
const MAX_MESSAGE_BYTES = 400 * 2 ** 20;

/**
 * Passes on the well-framed messages of a stream and drops whatever lies between them. The protocol
 * library would take stray bytes for part of the next message's header, and lose that too.
 */
export function wellFramed(onDropped: (reason: string) => void): Transform {
  let pending: Buffer = Buffer.alloc(0);
  let bodyLeft = 0;
  return new Transform({
    transform(chunk: Buffer, _, done) {
      pending = pending.length > 0 ? Buffer.concat([pending, chunk]) : chunk;
      while (pending.length > 0) {
        if (bodyLeft > 0) {
          const body = pending.subarray(0, bodyLeft);
          this.push(body);
          bodyLeft -= body.length;
          pending = pending.subarray(body.length);
          continue;
        }
        const window = pending.toString("latin1", 0, 2 * MAX_HEADER_BYTES);
        const header = HEADER.exec(window);
        if (!header && window.length < 2 * MAX_HEADER_BYTES) break;
        pending = pending.subarray(header ? header.index + header[0].length : MAX_HEADER_BYTES);
        if (!header) continue;
        if (
          window
            .slice(0, header.index)
            .replace(/^Content-Type:.*/im, "")
            .trim()
        )
          onDropped("it has no valid Content-Length header");
        const length = Number(header[1]);
        if (length > MAX_MESSAGE_BYTES) onDropped(`it is larger than ${MAX_MESSAGE_BYTES / 2 ** 20} MB`);
        else if (length > 0) this.push(`Content-Length: ${(bodyLeft = length)}\r\n\r\n`);
      }
      done();
    },
  });
}
