import { lowerBound } from "../../base/collections.js";
import { hash53 } from "../../base/hash.js";
import type { ByteEdit, TracePlace } from "../../base/trace.js";
import type { Place, UnitFiles } from "../ast/unit-files.js";
import { isInMacro, type SourceLocation } from "../clang/parse.js";

/** An edit with its offsets in the edited text. Edits are in order. */
interface Applied {
  edit: ByteEdit;
  start: number;
  end: number;
}

/** Leads from the locations of a parse back to the text as it was before some edits. */
export class OriginalPlaces {
  private readonly applied = new Map<string, Applied[]>();

  constructor(
    readonly files: UnitFiles,
    edits: Map<string, ByteEdit[]>,
  ) {
    for (const [path, inFile] of edits) {
      let shift = 0;
      const apply = (edit: ByteEdit): Applied => {
        const start = edit.start + shift;
        const end = start + Buffer.byteLength(edit.text);
        shift = end - edit.end;
        return { edit, start, end };
      };
      this.applied.set(path, inFile.map(apply));
    }
  }

  of(location: SourceLocation): TracePlace | undefined {
    const place = this.files.placeOf(location);
    return place && { path: place.file.path, offset: this.offsetOf(place) };
  }

  /** Like `of`, but a token from a macro's body is in that body. */
  writtenAt(location: SourceLocation): TracePlace | undefined {
    const place = isInMacro(location) ? this.files.spellingOf(location) : undefined;
    return place ? { path: place.file.path, offset: this.offsetOf(place) } : this.of(location);
  }

  /** A hash of where a token stands, and in a macro's expansion also of where it is written. */
  keyOf(location: SourceLocation, seed = 0): number {
    const places = [this.files.placeOf(location), isInMacro(location) && this.files.spellingOf(location)];
    return places.reduce(
      (key, place) =>
        place ? hash53("", hash53("", key, place.file.keyHash % 2 ** 32), this.offsetOf(place)) : key,
      seed,
    );
  }

  /** Whether an edit has added the token behind its first, as one does that splits a using-declaration. */
  isAdded(location: SourceLocation): boolean {
    const place = this.files.placeOf(location);
    const last = place && this.editBefore(place);
    return last !== undefined && place!.offset < last.end;
  }

  private offsetOf(place: Place): number {
    const last = this.editBefore(place);
    if (!last) return place.offset;
    return place.offset < last.end ? last.edit.start : place.offset - last.end + last.edit.end;
  }

  private editBefore({ file, offset }: Place): Applied | undefined {
    const applied = this.applied.get(file.path);
    return applied?.[lowerBound(applied.length, (at) => applied[at]!.start < offset) - 1];
  }
}
