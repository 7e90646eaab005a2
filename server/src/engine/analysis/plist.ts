export type PlistValue = string | number | boolean | PlistValue[] | { [key: string]: PlistValue };

const ELEMENT = /<(key|string|integer)>([^<]*)<\/\1>|<(\/?)(dict|array|true|false|string)\s*(\/?)>/g;
const ENTITIES: Record<string, string> = { amp: "&", lt: "<", gt: ">", apos: "'", quot: '"' };

/** Parses the XML property lists that the analyser writes. Undefined if the text is truncated. */
export function parsePlist(text: string): PlistValue | undefined {
  const open: PlistValue[][] = [[]];
  for (const [, leaf, content = "", closes, name, isEmpty] of text.matchAll(ELEMENT)) {
    const add = (value: PlistValue): void => void open.at(-1)?.push(value);
    if (leaf === "integer") add(Number(content));
    else if (leaf) add(content.replace(/&(amp|lt|gt|apos|quot);/g, (_, entity: string) => ENTITIES[entity]!));
    else if (name === "true" || name === "false") add(name === "true");
    else if (name === "string") add("");
    else if (!closes && !isEmpty) open.push([]);
    else {
      const items = isEmpty ? [] : (open.pop() ?? []);
      add(name === "array" ? items : toDictionary(items));
    }
  }
  return open.length === 1 ? open[0]![0] : undefined;
}

function toDictionary(items: PlistValue[]): PlistValue {
  return Object.fromEntries(items.flatMap((key, at) => (at % 2 ? [] : [[key as string, items[at + 1]!]])));
}
