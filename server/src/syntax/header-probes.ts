export interface HeaderName {
  name: string;
  isQuoted: boolean;
}

const DIRECTIVE =
  /^[ \t]*#[ \t]*(if|elif|define|embed)\b(?=.*?(?:"|<[\w./]|\.[hid]|\\$))((?:.*\\\r?\n)*.*)/gm;
/** In quotes or angle brackets after `(`, it needs no extension, as in `(<optional>)`. */
const ARGUMENT = /[(,]\s*(?:"([^"\n]+)"|<([\w./+-]+)>)/g;
const FILE_NAME = /(<?)((?:[\w.+-]+\/)*[\w+-]+\.(?:h(?:h|pp|xx|\+\+)?|inc|inl|def))\b(?![(.\w])/g;

/**
 * The headers that a file may test for without including them. libclang does not report what `__has_include`
 * looked for, and macros can wrap it or supply its argument, so this goes by what looks like a header's name.
 */
export function probedHeaderNames(text: string): HeaderName[] {
  return [...text.matchAll(DIRECTIVE)].flatMap(([, directive, rest]) => {
    const code = rest!.replace(/\/\*.*?(?:\*\/|$)|\/\/.*/gs, "").slice(0, 4096);
    if (directive === "define" && !/__has_(?:include|embed)|<[\w./+-]+>\s*\)/.test(code))
      return /^\s+\w+\s+["<]?[\w./+-]+[">]?\s*$/.test(code) ? headerNamesIn(code) : [];
    const written = [...(directive === "embed" ? `(${code}` : code).matchAll(ARGUMENT)];
    return [
      ...written.map(([, quoted, angled]) => ({ name: (quoted ?? angled)!, isQuoted: quoted !== undefined })),
      ...headerNamesIn(code),
    ];
  });
}

/** The words that end like a header's name. */
export function headerNamesIn(text: string): HeaderName[] {
  if (!/\.[hid]/.test(text)) return [];
  return [...text.matchAll(FILE_NAME)].map(([, angle, name]) => ({ name: name!, isQuoted: !angle }));
}
