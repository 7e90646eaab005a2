import type { Problem } from "../../base/problem.js";
import { installCommand, type Libclang } from "./locate.js";

/** What a libclang older than each version gets wrong. */
const SHORTCOMINGS: [fixedIn: number, text: string][] = [
  [16, "concepts cannot be navigated, and parts of C++20 do not parse"],
  [
    19,
    "it cannot tell where in a macro's body a name stands, so uses there are matched by name, and a name that a macro declares leads to the macro's use",
  ],
];

export function libclangProblems({ major, resourceDir }: Libclang): Problem[] {
  const lacks = SHORTCOMINGS.filter(([fixedIn]) => major !== undefined && major < fixedIn);
  const problems = lacks.map(([fixedIn, text]): Problem => ({
    severity: "warning",
    message: `With libclang ${major}, ${text}. Version ${fixedIn} mends that.`,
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
