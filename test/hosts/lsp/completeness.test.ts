import { expect, test } from "vitest";
import { Fixture } from "../../support/fixture.js";
import { shown, startServer } from "../../support/server.js";

/** With one job, `uart.c` cannot be indexed until the pipe is replaced. */
async function whileIndexing() {
  const fixture = new Fixture(`
    //- main.c
    #include "isr.h"
    int main(void) { $0uart_isr(); }
    //- isr.h
    #define ISR(name) void name##_isr(void)
    void uart_isr(void);
    //- weak.c
    __attribute__((weak)) void uart_isr(void) {}
    //- uart.c
    #include "isr.h"
    #include "pipe.h"
    /** Serves the port. */
    ISR(uart) {}
    int only_here(void) { return 0; }
    //- empty.h
  `);
  const pipe = fixture.makePipe("pipe.h");
  const client = await startServer(fixture, { initializationOptions: { jobs: 1 } });
  const writer = await pipe.openedByReader();
  const release = async () => {
    pipe.replaceWith("empty.h");
    await writer.close();
  };
  return { fixture, client, release };
}

test("a definition waits for one that a macro makes, and shows that without a token from the client", async () => {
  const { fixture, client, release } = await whileIndexing();
  const found = client.definition("main.c", fixture.cursor.position);
  const { token } = await client.progress.waitFor(({ title }) => title === "Waiting for the index");
  await release();
  expect(shown(fixture, await found).map((place) => place.split(":")[0])).toEqual(["uart.c", "weak.c"]);
  await client.progress.waitFor((event) => event.token === token && event.kind === "end");
  expect(client.messages.all).toEqual([]);
});

test("hover and a symbol search say that they are incomplete", async () => {
  const { fixture, client, release } = await whileIndexing();
  const search = () => client.request<object[]>("workspace/symbol", { query: "only_here" });
  const hover = async () => (await client.hover("main.c", fixture.cursor.position)).contents["value"];
  const [found, text] = await Promise.all([search(), hover()]);
  expect(found).toEqual([]);
  expect((await client.messages.waitFor()).message).toMatch(/may be incomplete: \d of 3 files/);
  expect(text).toMatch(/uart_isr[^]*may be incomplete/);
  await release();
  await client.indexed();
  expect(await search()).toHaveLength(1);
  expect(await hover()).not.toContain("incomplete");
});
