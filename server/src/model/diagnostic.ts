import type { Location, Range } from "./position.js";

export interface Diagnostic {
  range: Range;
  severity: "error" | "warning" | "info";
  message: string;
  /** The flag that controls a warning. */
  option?: string;
  notes: { location: Location; message: string }[];
}
