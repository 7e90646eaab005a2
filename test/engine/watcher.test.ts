import { expect, onTestFinished, test } from "vitest";
import { Watcher } from "../../server/src/engine/project/watcher.js";
import { EventLog } from "../support/event-log.js";
import { Fixture } from "../support/fixture.js";

test("as on Windows, only the root is watched, so that no folder in or beside it is locked", async () => {
  const fixture = new Fixture("//- lib/deep/a.h\n//- ../sdk/b.h\n");
  const events = new EventLog<string>(new Promise(() => {}));
  const listener = {
    touched: (paths: string[]) => paths.forEach((path) => events.add(path)),
    started: () => events.add("started"),
    failed: (reason: string) => events.add(reason),
  };
  const watcher = new Watcher(fixture.root, listener, true);
  onTestFinished(() => watcher.close());
  for (const path of fixture.texts.keys()) watcher.cover(path);
  expect(await events.waitFor()).toBe("started");
  expect(watcher.watched).toEqual([fixture.root]);
  fixture.write("lib/deep/a.h", "int changed;");
  await events.waitFor((path) => path === fixture.path("lib/deep/a.h"));
});
