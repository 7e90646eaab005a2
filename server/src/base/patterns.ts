/** A regular expression that matches just `text`. */
export function literalPattern(text: string): string {
  return text.replace(/\W/g, "\\$&");
}

/** The star of `operator*` is no wildcard. */
export function hasWildcards(name: string): boolean {
  return /[*?]/.test(name) && !/^operator(?:->)?\*=?$/.test(name);
}

/** A test for the texts that fit `glob` as a whole, with `*` and `?`. */
export function globFor(glob: string, flags = ""): (text: string) => boolean {
  const [first, ...rest] = glob.split("*").map((piece) => piece.split("?").map(literalPattern).join("."));
  const last = rest.pop();
  // Each piece in the middle is taken where it first fits, or many stars would take for ever to fail.
  const middle = rest.map((piece, at) => `(?=(.*?${piece}))\\${at + 1}(?:)`).join("");
  const pattern = new RegExp(`^${first}${middle}${last === undefined ? "" : `.*${last}`}$`, flags);
  return (text) => pattern.test(text);
}

export function anyGlob(globs: readonly string[]): (text: string) => boolean {
  const tests = globs.map((glob) => globFor(glob, "s"));
  return (text) => tests.some((fits) => fits(text));
}
