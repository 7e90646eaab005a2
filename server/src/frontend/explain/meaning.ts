import type { Shown } from "../../base/explanation.js";
import type { UnitFile } from "../ast/unit-files.js";
import type { UnitScan } from "../ast/unit-scan.js";
import type { Cursor } from "../clang/cursor.js";
import type { Type } from "../clang/type.js";

/** A token that is asked about. */
export interface Site {
  scan: UnitScan;
  file: UnitFile;
  token: number;
}

/** An `Explanation` while it still refers to the AST. */
export interface Meaning {
  /** The first and last token, if it is about more than the one that was asked. */
  tokens?: [number, number];
  shown?: Shown;
  note?: string;
  declaration?: Cursor;
  /** A token. */
  owner?: number;
  type?: Type;
  standsForType?: boolean;
  needsBodies?: boolean;
}
