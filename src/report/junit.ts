// JUnit XML, in the dialect that GitHub, GitLab and Jenkins read.
import { escapeMarkup } from '../base/escape.js';

/** One test of a JUnit report. */
export interface JunitCase {
  name: string;
  /** As the command gives it, or `skipped` for what was not asked for and does not apply. */
  verdict: string;
  /** One line that says why it did not pass. */
  message?: string | undefined;
  /** Any number of lines, such as a counterexample. */
  details?: string | undefined;
  seconds?: number | undefined;
}

type Outcome = 'pass' | 'failure' | 'error' | 'skipped';

/** Any other verdict is a `failure`. What is undecided is an error, not a skip: a CI page must not show it as green. */
const OUTCOMES: Record<string, Outcome> = {
  pass: 'pass',
  skipped: 'skipped',
  crash: 'error',
  unknown: 'error',
  inconclusive: 'error',
};

const outcomeOf = ({ verdict }: JunitCase): Outcome => OUTCOMES[verdict] ?? 'failure';

function attributes(values: Record<string, string | number | undefined>): string {
  return Object.entries(values)
    .filter(([, value]) => value !== undefined)
    .map(([name, value]) => ` ${name}="${escapeMarkup(String(value)).replaceAll('\n', '&#10;')}"`)
    .join('');
}

function totals(cases: readonly JunitCase[]) {
  const count = (outcome: Outcome) => cases.filter((test) => outcomeOf(test) === outcome).length;
  return {
    tests: cases.length,
    failures: count('failure'),
    errors: count('error'),
    skipped: count('skipped'),
    time: cases.reduce((sum, test) => sum + (test.seconds ?? 0), 0).toFixed(3),
  };
}

function caseLines(test: JunitCase, classname: string): string[] {
  const { name, message, details, seconds = 0 } = test;
  const outcome = outcomeOf(test);
  const opening = `    <testcase${attributes({ name, classname, time: seconds.toFixed(3) })}`;
  if (outcome === 'pass' && !details) return [`${opening}/>`];
  const inside =
    outcome === 'pass'
      ? `<system-out>${escapeMarkup(details ?? '')}</system-out>`
      : `<${outcome}${attributes({ message })}>${escapeMarkup(details || message || '')}</${outcome}>`;
  return [`${opening}>`, `      ${inside}`, '    </testcase>'];
}

// GitLab keeps only the first case of a name, which may be the one that passed.
function withUniqueNames(cases: readonly JunitCase[]): JunitCase[] {
  const taken = new Set<string>();
  return cases.map((test) => {
    let { name } = test;
    for (let copy = 2; taken.has(escapeMarkup(name)); copy++) name = `${test.name} #${copy}`;
    taken.add(escapeMarkup(name));
    return { ...test, name };
  });
}

/** The whole JUnit XML file of a command. */
export function renderJunit(command: string, cases: readonly JunitCase[]): string {
  return [
    '<?xml version="1.0" encoding="UTF-8"?>',
    `<testsuites${attributes({ name: `threadmill ${command}`, ...totals(cases) })}>`,
    `  <testsuite${attributes({ name: command, ...totals(cases) })}>`,
    ...withUniqueNames(cases).flatMap((test) => caseLines(test, command)),
    '  </testsuite>',
    '</testsuites>',
    '',
  ].join('\n');
}

/** One test for each verdict of `check` or `stress`, and for each subject that it skipped. */
export function checksJunit<Check extends Omit<JunitCase, 'name'>, Skip extends { reason: string }>(
  command: string,
  { checks, skipped, interrupted }: { checks: Check[]; skipped: Skip[]; interrupted?: boolean | undefined },
  nameOf: (check: Check | Skip) => string,
  detailsOf: (check: Check) => string,
): string {
  return renderJunit(command, [
    ...checks.map((check) => ({ ...check, name: nameOf(check), details: detailsOf(check) })),
    ...skipped.map((skip) => ({ name: nameOf(skip), verdict: 'skipped', message: skip.reason })),
    ...(interrupted
      ? [{ name: 'interrupted', verdict: 'unknown', message: 'not everything was checked' }]
      : []),
  ]);
}
