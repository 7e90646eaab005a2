// Each splitter accepts any text: a quote that is never closed runs to the end.

const SPACE = /[ \t\r\n]+/;
const POSIX_WORD = /(?:[^ \t\r\n"'\\]+|\\[^]?|'[^']*'?|"(?:[^"\\]+|\\[^]?)*"?)+/g;
const POSIX_QUOTED = /\\(\r?\n|[^])|'([^']*)'?|"((?:[^"\\]+|\\[^]?)*)"?/g;
const GNU_WORD = /(?:[^ \t\r\n"'\\]+|\\[^]?|'(?:[^'\\]+|\\[^]?)*'?|"(?:[^"\\]+|\\[^]?)*"?)+/g;
const GNU_QUOTED = /\\([^])|'((?:[^'\\]+|\\[^]?)*)'?|"((?:[^"\\]+|\\[^]?)*)"?/g;
const WINDOWS_PIECE = /([ \t\r\n]+)|(\\*)("?)([^ \t\r\n"\\]*)/g;
const QUOTING = /["'\\]/;

/** The words of a POSIX shell command. Variables and patterns are not expanded. */
export function splitPosix(command: string): string[] {
  if (!QUOTING.test(command)) return splitPlain(command);
  const words = command.replaceAll("\\\r\n", "\\\n").match(POSIX_WORD) ?? [];
  return words
    .filter((word) => word !== "\\\n")
    .map((word) => (QUOTING.test(word) ? unquotePosix(word) : word));
}

function unquotePosix(word: string): string {
  const unescape = (character: string): string => (character === "\n" ? "" : character);
  return word.replace(POSIX_QUOTED, (_, escaped?: string, single?: string, double?: string) => {
    if (escaped !== undefined) return unescape(escaped);
    return single ?? double!.replace(/\\(["\\$`\n])/g, (_, character: string) => unescape(character));
  });
}

/** The words of a GCC response file, where a backslash escapes any character, even between single quotes. */
export function splitGnu(text: string): string[] {
  return (text.match(GNU_WORD) ?? []).map((word) =>
    word.replace(
      GNU_QUOTED,
      (_, escaped?: string, single?: string, double?: string) =>
        escaped ?? (single ?? double!).replace(/\\([^])/g, "$1"),
    ),
  );
}

/** The words as Microsoft's C runtime reads them: backslashes are special only before a double quote. */
export function splitWindows(command: string): string[] {
  if (!command.includes('"')) return splitPlain(command);
  const words: string[] = [];
  let word: string | undefined;
  let quoted = false;
  let closedAt = -1;
  for (const piece of command.matchAll(WINDOWS_PIECE)) {
    const [whole, space, slashes = "", quote, plain = ""] = piece;
    if (space && !quoted) {
      if (word !== undefined) words.push(word);
      word = undefined;
    } else if (!quote) {
      if (whole) word = (word ?? "") + whole;
    } else {
      const isEscaped = slashes.length % 2 === 1;
      // Between quotes, a doubled quote stands for one.
      const isDoubled = !slashes && piece.index === closedAt + 1 && closedAt >= 0;
      word =
        (word ?? "") + slashes.slice(0, slashes.length >> 1) + (isEscaped || isDoubled ? '"' : "") + plain;
      if (isEscaped) continue;
      quoted = !quoted;
      if (!quoted) closedAt = piece.index + slashes.length;
    }
  }
  return word === undefined ? words : [...words, word];
}

function splitPlain(text: string): string[] {
  return text.split(SPACE).filter((word) => word !== "");
}
