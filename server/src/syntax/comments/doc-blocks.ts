import { type Block, code, type Doc, type Entry, type Inline, paragraph, strong } from "./doc.js";

/** Lays out all parts of a comment in the order in which a reader needs them. */
export function docBlocks(doc: Doc, parametersTitle = "Parameters"): Block[] {
  return [
    ...(doc.deprecated
      ? labelled(doc.deprecated.length > 0 ? "Deprecated:" : "Deprecated", doc.deprecated)
      : []),
    ...doc.description,
    ...titledEntries("Template parameters", doc.templateParameters),
    ...titledEntries(parametersTitle, doc.parameters),
    ...returns(doc),
    ...(doc.exceptions.length === 1
      ? labelled("Throws:", entryBlocks(doc.exceptions[0]!))
      : titledEntries("Throws", doc.exceptions)),
    ...doc.notes.flatMap(({ label, body }) => labelled(`${label}:`, body)),
  ];
}

function returns(doc: Doc): Block[] {
  if (doc.returns.length === 0) return titledEntries("Returns", doc.returnValues);
  return [...labelled("Returns:", doc.returns), ...entryList(doc.returnValues)];
}

function titledEntries(title: string, entries: Entry[]): Block[] {
  const list = entryList(entries);
  return list.length === 0 ? [] : [paragraph(strong(`${title}:`)), ...list];
}

function entryList(entries: Entry[]): Block[] {
  return entries.length === 0 ? [] : [{ kind: "list", items: entries.map(entryBlocks) }];
}

function entryBlocks({ name, direction, body }: Entry): Block[] {
  const lead = direction ? [code(name), ` (${direction})`] : [code(name)];
  return prefixed(lead, " — ", body);
}

function labelled(label: string, body: Block[]): Block[] {
  return prefixed([strong(label)], " ", body);
}

function prefixed(lead: (Inline | string)[], separator: string, body: Block[]): Block[] {
  const [first, ...rest] = body;
  if (first?.kind !== "paragraph") return [paragraph(...lead), ...body];
  return [paragraph(...lead, separator, ...first.content), ...rest];
}
