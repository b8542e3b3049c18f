// Reads a sweep: numeric fields, each with the values that a workload is run over.
import { z } from 'zod';
import { didYouMean } from '../base/suggest.js';
import { quote, readPart } from './fields.js';

/** The values of each field, in its base unit. */
export type Sweep = Record<string, number[]>;

const FORM = 'a field with its values, such as keys=1k,64k';

// Thread counts are read as a list.
function numberIn(value: unknown): number | undefined {
  const only = Array.isArray(value) && value.length === 1 ? value[0] : value;
  return typeof only === 'number' ? only : undefined;
}

function plain(name: string): string {
  return name.toLowerCase().replace(/[\s_-]/g, '');
}

/** The schema of a sweep over those of `fields` that are numbers. */
export function sweepOver(fields: Record<string, z.ZodType>) {
  const names = Object.keys(fields).filter((name) =>
    [1, '1ms'].some((sample) => numberIn(fields[name].safeParse(sample).data) !== undefined),
  );
  // Any value is let in here, so that its own field can say what is wrong with it.
  const scalar = { type: ['number', 'string'] };
  const byField = z
    .record(z.string(), z.unknown().meta({ anyOf: [scalar, { type: 'array', items: scalar }] }))
    .meta({ propertyNames: { enum: names } });

  return z
    .union([byField, z.string(), z.array(z.string())], {
      error: ({ input }) => `${quote(input)} is not ${FORM}, or in a file { keys: [1k, 64k] }`,
    })
    .transform((input, context): Sweep => {
      const refuse = (message: string, ...path: PropertyKey[]) =>
        context.addIssue({ code: 'custom', message, path });
      const entries =
        typeof input === 'string' || Array.isArray(input)
          ? [input].flat().map((text) => text.split(/=(.*)/s))
          : Object.entries(input);
      const sweep: Sweep = {};
      for (const [key, written] of entries) {
        const name = names.find((each) => plain(each) === plain(key));
        const parts =
          typeof written === 'string' ? (written.match(/[^,[\]]*[^\s,[\]]/g) ?? []) : [written].flat();
        if (written === undefined) refuse(`${quote(key)} is not ${FORM}`);
        else if (!name) {
          const hint = didYouMean(key.slice(0, 100), names) || ` Those are ${names.join(', ')}.`;
          refuse(`${quote(key)} is not a numeric field.${hint}`);
        } else if (name in sweep) refuse(`${name} is swept twice. Give all its values at once`);
        else if (parts.length === 0) refuse('it has no values', key);
        else if (typeof written === 'string' && /\d,0\d\d\b/.test(written))
          refuse('commas separate the values, so write 1,000 as 1000 or 1k', key);
        else {
          const values = parts.map((part, at) => {
            const value = readPart(fields[name], typeof part === 'string' ? part.trim() : part, context, [
              key,
              at,
            ]);
            if (value !== undefined && numberIn(value) === undefined)
              refuse(`${quote(part)} is not a number`, key, at);
            return numberIn(value) as number;
          });
          sweep[name] = [...new Set(values)];
        }
      }
      if (entries.length === 0) refuse(`it is empty. Give ${FORM}`);
      return sweep;
    });
}
