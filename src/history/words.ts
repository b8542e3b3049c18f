const SLOTS = 512;
const LONGEST = 12;

function slotOf(text: string, from: number, to: number): number {
  return (text.charCodeAt(from) * 61 + text.charCodeAt(to - 1) * 7 + (to - from) * 131) & (SLOTS - 1);
}

// The engine compares literals by address, so these are the fastest strings to hand out.
const LITERALS: string[] = new Array(SLOTS).fill('');
for (const word of [
  'process',
  'type',
  'f',
  'key',
  'value',
  'time',
  'index',
  'invoke',
  'ok',
  'fail',
  'info',
  'nil',
]) {
  LITERALS[slotOf(word, 0, word.length)] = word;
}

/** Cuts words out of a text. Names repeat in every entry, so the first word for each slot is made only once. */
export class Words {
  private readonly known = [...LITERALS];

  between(text: string, from: number, to: number): string {
    const length = to - from;
    if (length > LONGEST || length === 0) return text.slice(from, to);
    const slot = slotOf(text, from, to);
    const known = this.known[slot];
    let same = known.length === length;
    for (let index = 0; same && index < length; index++)
      same = known.charCodeAt(index) === text.charCodeAt(from + index);
    if (same) return known;
    const word = text.slice(from, to);
    if (known === '') this.known[slot] = word;
    return word;
  }
}
