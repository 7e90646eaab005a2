/** A regular expression that matches just `text`. */
export function literalPattern(text: string): string {
  return text.replace(/\W/g, "\\$&");
}
