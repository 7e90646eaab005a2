const MAX_LISTED = 8;

/** For a message: the first few, and how many more there are. */
export function listOf(items: string[], limit = MAX_LISTED): string {
  const rest = items.length - limit;
  return items.slice(0, limit).join(", ") + (rest > 0 ? ` and ${rest} more` : "");
}

export function plural(count: number, noun: string): string {
  return `${count} ${noun}${count === 1 ? "" : "s"}`;
}
