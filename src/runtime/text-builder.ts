/** Text from this length on is kept in one piece. */
const BLOCK = 4096;

/** V8 keeps the result of `+` as a tree of its operands until a character of it is read. */
function flattened(text: string): string {
  text.charCodeAt(0);
  return text;
}

/** Joins many short pieces of a document. Joined by `+` alone, they would take ten times their length in memory. */
export class TextBuilder {
  private blocks = '';
  private tail = '';

  add(piece: string): void {
    if (piece.length < BLOCK) {
      if ((this.tail += piece).length < BLOCK) return;
      this.blocks += flattened(this.tail);
    } else {
      // It is most likely another builder's text, and copying it at each level of a deep document would be costly.
      this.blocks += flattened(this.tail) + piece;
    }
    this.tail = '';
  }

  toString(): string {
    return this.blocks === '' ? this.tail : this.blocks + flattened(this.tail);
  }
}
