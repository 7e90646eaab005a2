import { Readable } from "node:stream";
import { text } from "node:stream/consumers";
import fc from "fast-check";
import { expect, test } from "vitest";
import { wellFramed } from "../../../server/src/hosts/lsp/framing.js";

const framed = (body: string) => `Content-Length: ${Buffer.byteLength(body)}\r\n\r\n${body}`;

test("messages survive any noise between them, however the stream is cut", async () => {
  const noise = fc.oneof(
    fc.string(),
    fc.constantFrom("Content-Length: x\r\n\r\n", "Content-Length: 99999999999\r\n\r\n", "x".repeat(9000)),
  );
  const message = fc.record({ noise, body: fc.oneof(fc.json(), fc.constant(framed("nested"))) });
  const property = fc.asyncProperty(
    fc.array(message),
    fc.integer({ min: 5, max: 20_000 }),
    async (messages, size) => {
      const bytes = Buffer.from(messages.map(({ noise, body }) => noise + framed(body)).join(""));
      const chunks = Array.from({ length: Math.ceil(bytes.length / size) }, (_, n) =>
        bytes.subarray(n * size, (n + 1) * size),
      );
      expect(await text(Readable.from(chunks).pipe(wellFramed(() => {})))).toBe(
        messages.map(({ body }) => framed(body)).join(""),
      );
    },
  );
  await fc.assert(property, { seed: 1 });
});
