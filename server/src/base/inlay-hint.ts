import type { Position } from "./position.js";

export interface InlayHint {
  position: Position;
  kind: "parameter" | "type" | "result";
  /** The parameter's name, with `&` before it if the argument may be changed; or the type. */
  text: string;
}
