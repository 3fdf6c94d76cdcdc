/** Half a surrogate pair has no UTF-8, so it becomes U+FFFD. Node has had the method since 20, and ES2023's types lack it. */
export const wellFormed = (text: string): string => (text as string & { toWellFormed(): string }).toWellFormed();
