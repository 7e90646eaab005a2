import { expect, test } from "vitest";
import { decodeText } from "../../server/src/base/encoding.js";
import { expectMarked, openProject } from "../support/checks.js";
import { Fixture } from "../support/fixture.js";

const MARKUP = `
  //- total.h
  /* größe */ extern int «total»; // Die Größe.
  //- main.c
  #include "total.h"
  #define BUMP() \\
  \t/* é */\t«total»++
  \tint f(void) { /* ÿ */ return $0«total» + \\
  «total»; }
`;
const utf16 = (text: string) => Buffer.from(`\uFEFF${text}`, "utf16le");
const WAYS_TO_SAVE = {
  "a byte-order mark": (text: string) => `\uFEFF${text}`,
  CRLF: (text: string) => text.replaceAll("\n", "\r\n"),
  "Latin-1": (text: string) => Buffer.from(text, "latin1"),
  "UTF-16 LE": utf16,
  "UTF-16 BE": (text: string) => utf16(text).swap16(),
  "no last line end": (text: string) => text.trimEnd(),
};

test.each(Object.entries(WAYS_TO_SAVE))(
  "files saved with %s give the editor's columns, closed, open or edited",
  async (_, save) => {
    const fixture = new Fixture(MARKUP);
    for (const name of ["total.h", "main.c"])
      fixture.write(name, save(fixture.texts.get(fixture.path(name))));
    const { project, workspace, problems } = await openProject(fixture);
    const { path } = fixture.cursor;
    for (const text of [undefined, fixture.texts.get(path), `${fixture.texts.get(path)}int more;\n`]) {
      if (text) project.openDocument(path, text);
      expectMarked(fixture, (await workspace.references(fixture.cursor, { includeDeclaration: true })).value);
      expect((await workspace.hover(fixture.cursor, "plaintext")).value.text).toContain("Die Größe.");
    }
    expect(problems).toEqual([]);
  },
);

test("the dashes and quotes of Windows-1252 are read as such", () => {
  expect(decodeText(Buffer.from([0x93, 0xe9, 0x20, 0x96, 0x80, 0x94]))).toBe("“é –€”");
});
