import type { Problem } from "../../base/problem.js";
import { installCommand, type Libclang } from "./locate.js";

/** Known limitations of old libclang versions, each with the first version that lacks it. */
const LIMITATIONS: [fixedIn: number, text: string][] = [
  [16, "concepts cannot be navigated, and parts of C++20 do not parse"],
  [
    19,
    "it cannot tell where in a macro's body a name is, so uses there are matched by name, and a name that a macro declares leads to the macro's use",
  ],
];

export function libclangProblems({ major, resourceDir }: Libclang): Problem[] {
  const applicable = LIMITATIONS.filter(([fixedIn]) => major !== undefined && major < fixedIn);
  const problems = applicable.map(([fixedIn, text]): Problem => ({
    severity: "warning",
    message: `With libclang ${major}, ${text}. Version ${fixedIn} fixes that.`,
  }));
  if (resourceDir) return problems;
  return [
    ...problems,
    {
      severity: "error",
      message: `This libclang's built-in headers, such as stddef.h, are missing. Install them with \`${installCommand()}\`.`,
    },
  ];
}
