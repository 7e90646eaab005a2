/** From the offsets at which a part of a pattern may start to those at which it may end. */
type Step = (text: string, starts: Set<number>) => Set<number>;

const ATOM = /\[\^?\]?(?:\[:\w+:\]|[^\]])*\]|\\[^]|[^()[*+?|\\]/y;
const QUANTIFIER = /[*+?]|\{(\d+)(,(\d*))?\}/y;
const MAX_LENGTH = 2000;
const MAX_COUNT = 255;
const CLASSES: Record<string, string> = {
  alnum: "A-Za-z0-9",
  alpha: "A-Za-z",
  blank: " \t",
  digit: "0-9",
  lower: "a-z",
  punct: "!-/:-@[-`{-~",
  space: "\\s",
  upper: "A-Z",
  xdigit: "0-9A-Fa-f",
};

/**
 * A test of whether a whole text matches a POSIX extended regular expression. Throws a `SyntaxError` for a bad one.
 * It does not backtrack, since `RegExp` takes years to find that `(.*)*\.h` does not match a long path.
 */
export function posixMatcher(pattern: string, ignoresCase = false): (text: string) => boolean {
  if (pattern.length > MAX_LENGTH) throw new SyntaxError(`it has over ${MAX_LENGTH} characters`);
  let at = 0;
  let repetitions = 1;
  const take = (token: RegExp): RegExpExecArray | null => {
    token.lastIndex = at;
    const found = token.exec(pattern);
    if (found) at = token.lastIndex;
    return found;
  };

  function alternatives(): Step {
    const branches = [sequence()];
    while (take(/\|/y)) branches.push(sequence());
    return (text, starts) => new Set(branches.flatMap((branch) => [...branch(text, starts)]));
  }

  function sequence(): Step {
    const steps: Step[] = [];
    while (at < pattern.length && !"|)".includes(pattern[at]!)) steps.push(quantified());
    return (text, starts) => steps.reduce((ends, step) => (ends.size > 0 ? step(text, ends) : ends), starts);
  }

  function quantified(): Step {
    let step = atom();
    for (let found; (found = take(QUANTIFIER));) {
      const [mark, from, comma, to] = found;
      const least = Number(from ?? mark === "+");
      const most = mark === "?" ? 1 : from && !comma ? least : Number(to || Infinity);
      if (least > most) throw new SyntaxError(`${mark} counts backwards`);
      if ((repetitions *= least || 1) > MAX_COUNT ** 2) throw new SyntaxError("it repeats too often");
      step = repeated(step, least, most);
    }
    return step;
  }

  function atom(): Step {
    if (take(/\(/y)) {
      const group = alternatives();
      if (!take(/\)/y)) throw new SyntaxError("a parenthesis is not closed");
      return group;
    }
    const written = take(ATOM)?.[0];
    if (written === undefined) throw new SyntaxError(`${pattern[at]} is out of place`);
    if (written === "^" || written === "$") {
      return (text, starts) =>
        new Set([...starts].filter((end) => end === (written === "^" ? 0 : text.length)));
    }
    const character = new RegExp(characterSource(written), ignoresCase ? "is" : "s");
    return (text, starts) => {
      const ends = new Set<number>();
      for (const start of starts) if (character.test(text.charAt(start))) ends.add(start + 1);
      return ends;
    };
  }

  const whole = alternatives();
  if (at < pattern.length) throw new SyntaxError("a parenthesis is not opened");
  return (text) => whole(text, new Set([0])).has(text.length);
}

function repeated(step: Step, least: number, most: number): Step {
  return (text, starts) => {
    for (let count = 0; count < least; count++) starts = step(text, starts);
    const ends = new Set(starts);
    for (let count = least; count < most && starts.size > 0; count++) {
      starts = new Set([...step(text, starts)].filter((end) => !ends.has(end)));
      for (const end of starts) ends.add(end);
    }
    return ends;
  };
}

/** In POSIX, a backslash only quotes, and inside brackets it stands for itself. */
function characterSource(written: string): string {
  if (written === ".") return written;
  if (!written.startsWith("[")) return written.at(-1)!.replace(/\W/, "\\$&");
  const members = written.slice(1, -1).replace(/\[:(\w+):\]|[\\\]]/g, (found, name?: string) => {
    if (name && !Object.hasOwn(CLASSES, name)) throw new SyntaxError(`${found} is not supported`);
    return name ? CLASSES[name]! : `\\${found}`;
  });
  return `[${members}]`;
}
