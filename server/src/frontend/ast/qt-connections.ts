import { preferring } from "../../base/collections.js";
import { fitsSignature, isSignatureMacro } from "../../syntax/qt.js";
import { argumentsOf } from "../clang/calls.js";
import type { Cursor } from "../clang/cursor.js";
import { CursorKind } from "../clang/kinds.js";
import type { AstEntity } from "./entities.js";
import { baseSpecifiersOf, patternOf } from "./templates.js";
import type { Place } from "./unit-files.js";
import type { UnitScan } from "./unit-scan.js";

interface Connection {
  from: { entity: AstEntity; part: "address" };
  to: { entity: AstEntity; part: "calls" };
  place: Place;
}

/** The signal in `connect(sender, &Sender::signal, …)`. */
export function signalConnectedBy(scan: UnitScan, call: Cursor, given: Cursor[]): AstEntity | undefined {
  if (given.length < 3 || call.spelling !== "connect") return undefined;
  // The last, since `qOverload` may stand before it.
  return given[1]!
    .descendants(CursorKind.DeclRefExpr)
    .map(({ referenced }) => scan.entities.of(referenced))
    .findLast((entity) => entity?.kind === "method" && !/^(?:operator\b|of$)/.test(entity.name));
}

/** For `connect(sender, SIGNAL(a()), receiver, SLOT(b()))` in `holder`, where the compiler sees only strings. */
export function connectedByName(scan: UnitScan, call: Cursor, holder: AstEntity): Connection[] {
  if (call.spelling !== "connect") return [];
  const given = argumentsOf(call);
  const signal = given[1] && methodNamedBy(scan, given[1], classOf(given[0]));
  if (!signal) return [];
  // Without a receiver, the slot is one of the object that `connect` is called on.
  const object = call.children[0]?.children[0];
  const slot =
    (given[3] && methodNamedBy(scan, given[3], classOf(given[2]))) ??
    (given[2] && methodNamedBy(scan, given[2], classOf(object) ?? holder.cursor.parent));
  if (!slot) return [];
  return [signal.entity, holder].map((entity) => ({
    from: { entity: slot.entity, part: "address" },
    to: { entity, part: "calls" },
    place: slot.place,
  }));
}

/** The class that a pointer has before it is converted to a `QObject *`. */
function classOf(pointer: Cursor | undefined): Cursor | undefined {
  const inner = pointer?.kind === CursorKind.UnexposedExpr ? pointer.children[0] : undefined;
  return inner ? classOf(inner) : pointer?.type?.canonical.innermost.declaration;
}

function methodNamedBy(
  { files, entities }: UnitScan,
  argument: Cursor,
  owner: Cursor | undefined,
): { entity: AstEntity; place: Place } | undefined {
  const start = files.placeOf(argument.extent[0]);
  if (!start || !owner) return undefined;
  const { source } = start.file;
  const { tokens } = source;
  const macro = tokens.indexFrom(start.offset);
  const name = tokens.next(tokens.next(macro));
  if (!isSignatureMacro(source.word(macro)) || source.callEnd(name) === undefined) return undefined;
  const due = [owner];
  for (const record of due) {
    const methods = (patternOf(record).definition?.children ?? []).filter(
      ({ kind, spelling }) => kind === CursorKind.Method && spelling === source.word(name),
    );
    const [method] = preferring(methods, (one) =>
      fitsSignature(source, name, one.print({ initializers: true, attributes: false })),
    );
    const entity = entities.of(method);
    if (entity) return { entity, place: { file: start.file, offset: tokens.start(name) } };
    for (const { type } of baseSpecifiersOf(record)) due.push(...[type?.canonical.declaration ?? []].flat());
  }
  return undefined;
}
