// VS Code interprets icon and link syntax in plain strings, so text from a project must be escaped.

export function withoutIcons(text: string): string {
  return text.replaceAll("$(", "\\$(");
}

/** A link in a notification can run any command. */
export function withoutLinks(text: string): string {
  return text.replaceAll("](", "] (");
}

export function shortened(text: string, length: number): string {
  const characters = [...text];
  return characters.length <= length ? text : `${characters.slice(0, length - 1).join("")}…`;
}
