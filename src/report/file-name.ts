import { createHash } from 'node:crypto';

const LONGEST = 120;

/** A name that is safe for a file. Where that loses more than the gaps between words, a digest keeps it apart. */
export function fileNameOf(...words: string[]): string {
  const text = words.join('-').replace(/ \/ |, | /g, '-');
  const safe = text
    .replace(/[^a-z0-9]+/gi, '-')
    .replace(/^-|-$/g, '')
    .toLowerCase()
    .slice(0, LONGEST);
  return safe === text
    ? safe
    : `${safe || 'x'}-${createHash('sha256').update(text).digest('hex').slice(0, 6)}`;
}
