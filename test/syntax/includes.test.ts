import fc from "fast-check";
import { expect, test } from "vitest";
import { addInclude, includesIn } from "../../server/src/syntax/includes.js";
import { SourceText } from "../../server/src/syntax/source-text.js";

function added(text: string, written: string) {
  const source = SourceText.fromText(text);
  const { range, text: line } = addInclude({ path: "/src/own.cpp", source }, written);
  const at = source.lines.offset(range.start);
  return text.slice(0, at) + line + text.slice(at);
}

const GROUPED =
  '#include "own.h"\n\n#include <map>\n#include <set>\n\n#include "db/a.h"\n#include "util/a.h"\n';

test.each([
  GROUPED.replace("#include <set>", "«#include <memory>\n»$&"),
  GROUPED.replace("#include <map>", "«#include <array>\n»$&"),
  GROUPED.replace('#include "util', '«#include "db/b.h"\n»$&'),
  `${GROUPED}«#include "z.h"\n»`,
  '#include "own.h"\n«\n#include <map>\n»\n#include "a.h"\n',
  '#include "own.h"\n«#include "a.h"\n»#include "b.h"\n',
  "#include <stdlib.h>\n#include <assert.h>\n«#include <errno.h>\n»",
  "#include <stdio.h>\n«#include <time.h>\n»\n#include <map>\n",
  "#include <config.h>\n«#include <assert.h>\n»#include <stdio.h>\n",
  '#ifdef HAVE_CONFIG_H\n#include "config.h"\n#endif\n«#include <stdio.h>\n»',
  '#include "config.h"\n#ifdef X\n#include <a.h>\n#endif\n\n«#include <errno.h>\n»#include <stdio.h>\n',
  "// Licence.\n#pragma once\n«#include <map>\n»\nint a;",
  "#include <a.h>\n«#include <b.h>\n»int a;\n#include <c.h>\n",
])("an include is placed as in %j", (marked) => {
  const written = /«[^]*?(["<].*)/.exec(marked)[1];
  expect(added(marked.replace(/«[^]*»/, ""), written)).toBe(marked.replace(/[«»]/g, ""));
});

test("whatever a file starts with, it gets exactly one more include", () => {
  const line = fc.constantFrom(
    "#include <a.h>",
    '#include "own.h"',
    "#if X",
    "#endif",
    "#define A",
    "",
    "// c",
    "/* c\n */",
    "int a;",
  );
  const texts = fc
    .tuple(fc.array(line), fc.constantFrom("\n", "\r\n"))
    .map(([lines, end]) => lines.join(end));
  const namesIn = (text: string) =>
    includesIn(SourceText.fromText(text))
      .map(({ written }) => written)
      .sort();
  fc.assert(
    fc.property(
      texts,
      (text) => void expect(namesIn(added(text, "<z.h>"))).toEqual([...namesIn(text), "<z.h>"]),
    ),
    { seed: 1, numRuns: 500 },
  );
});
