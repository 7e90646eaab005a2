import { callGraph, type CallQuestion } from "../shared/questions/calls.js";
import { toDot, toSvg } from "./graph.js";
import { sayWarning, withContext } from "./listing.js";
import { Exit, printJson, type CommonOptions } from "./open.js";

interface CallsOptions extends CommonOptions, CallQuestion {
  format?: "text" | "dot" | "svg";
}

export function calls(written: string, options: CallsOptions): Promise<number> {
  const { json, format = "text" } = options;
  return withContext(options, async (context) => {
    const found = await callGraph(context, written, options);
    const notes = found.cuts.map(({ cut, note }) =>
      cut === "effort" ? `${note}.` : `${note}; --${cut} ${cut === "depth" ? "goes further" : "gives more"}.`,
    );
    const isFound = found.lines.length > 0;
    if (json) printJson(found.json);
    else if (isFound && format === "text") console.log(found.lines.join("\n"));
    else if (isFound) {
      const dot = toDot(found.roots, found.arrows, notes);
      console.log(format === "dot" ? dot : await toSvg(dot, found.arrows.length));
    }
    if (!isFound && notes.length === 0) console.error(found.ifNone);
    for (const note of notes) console.error(note);
    found.warnings.forEach(sayWarning);
    return isFound ? Exit.Found : Exit.NothingFound;
  });
}
