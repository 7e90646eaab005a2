import { sortedBy } from "./collections.js";

/** A difference of case alone counts for less than another letter. */
const CASE_COST = 0.1;

/** The items whose name `word` may be a misspelling of, likeliest first: at most one slip in three letters. */
export function nearest<Item extends { name: string }>(items: Item[], word: string): Item[] {
  const limit = Math.floor((word.length + 1) / 3) + 0.9;
  const near = items
    .filter(({ name }) => name !== word && Math.abs(name.length - word.length) <= limit)
    .map((item) => ({ item, distance: spellingDistance(word, item.name) }))
    .filter(({ distance }) => distance <= limit);
  const best = Math.min(...near.map(({ distance }) => distance));
  return sortedBy(near, ({ distance }) => [distance]).flatMap(({ item, distance }) =>
    distance < best + 1 ? item : [],
  );
}

/** How many letters must be added, dropped, replaced, or swapped with the next, to turn one word into the other. */
function spellingDistance(a: string, b: string): number {
  const rows = [Array.from({ length: b.length + 1 }, (_, at) => at)];
  for (let i = 1; i <= a.length; i++) {
    const [above, row] = [rows[i - 1]!, [i]];
    for (let j = 1; j <= b.length; j++) {
      const [one, other] = [a[i - 1]!, b[j - 1]!];
      const replaced = one === other ? 0 : one.toLowerCase() === other.toLowerCase() ? CASE_COST : 1;
      const swapped = one === b[j - 2] && other === a[i - 2] ? rows[i - 2]![j - 2]! + 1 : Infinity;
      row.push(Math.min(above[j]! + 1, row[j - 1]! + 1, above[j - 1]! + replaced, swapped));
    }
    rows.push(row);
  }
  return rows[a.length]![b.length]!;
}
