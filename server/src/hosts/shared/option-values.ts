// Readers for the values of options and arguments.
import { InvalidArgumentError } from "commander";

/** An unset shell variable gives an empty one. */
export function fileName(text: string): string {
  if (text === "") throw new InvalidArgumentError("A path cannot be empty.");
  return text;
}

export function fileNames(text: string, earlier: string[] = []): string[] {
  return [...earlier, fileName(text)];
}

export function upTo(most: number): (text: string) => number {
  return (text) => {
    if (!/^[1-9]\d*$/.test(text) || Number(text) > most)
      throw new InvalidArgumentError(`It must be a whole number from 1 to ${most}.`);
    return Number(text);
  };
}

/** For a list with commas, which may be given several times. */
export function someOf<Name extends string>(
  known: readonly Name[],
  aliases: ReadonlyMap<string, Name> = new Map(),
): (text: string, earlier?: Name[]) => Name[] {
  const read = (written: string): Name => {
    const word = written.trim().toLowerCase();
    const name = aliases.get(word) ?? known.find((one) => one === word);
    if (!name) throw new InvalidArgumentError(`"${written}" is not one of ${known.join(", ")}.`);
    return name;
  };
  return (text, earlier = []) => [...earlier, ...text.split(",").map(read)];
}

export function repeated(text: string, earlier: string[] = []): string[] {
  return [...earlier, text];
}
