// JUnit XML, in the dialect that GitHub, GitLab and Jenkins read.
import { escapeMarkup } from '../base/escape.js';

/** One test of a JUnit report. */
export interface JunitCase {
  name: string;
  /** `failure` is a finding, `error` a crash, and `skipped` a test that decided nothing. */
  outcome: 'pass' | 'failure' | 'error' | 'skipped';
  /** One line that says why it did not pass. */
  message?: string | undefined;
  /** Any number of lines, such as a counterexample. */
  details?: string | undefined;
  seconds?: number | undefined;
}

/** A group of tests. Its name is also their class name. */
export interface JunitSuite {
  name: string;
  cases: readonly JunitCase[];
}

// XML cannot hold these, not even as character references.
const NOT_XML = /[\ufffe\uffff\p{Cs}]/gu;

function xml(text: string): string {
  return escapeMarkup(text.replace(NOT_XML, '\ufffd'));
}

function attributes(values: Record<string, string | number | undefined>): string {
  return Object.entries(values)
    .filter(([, value]) => value !== undefined)
    .map(([name, value]) => ` ${name}="${xml(String(value)).replaceAll('\n', '&#10;')}"`)
    .join('');
}

function totals(cases: readonly JunitCase[]) {
  const count = (outcome: JunitCase['outcome']) => cases.filter((test) => test.outcome === outcome).length;
  return {
    tests: cases.length,
    failures: count('failure'),
    errors: count('error'),
    skipped: count('skipped'),
    time: cases.reduce((sum, test) => sum + (test.seconds ?? 0), 0).toFixed(3),
  };
}

function caseLines({ name, outcome, message, details, seconds = 0 }: JunitCase, classname: string): string[] {
  const opening = `    <testcase${attributes({ name, classname, time: seconds.toFixed(3) })}`;
  if (outcome === 'pass' && !details) return [`${opening}/>`];
  const inside =
    outcome === 'pass'
      ? `<system-out>${xml(details ?? '')}</system-out>`
      : `<${outcome}${attributes({ message })}>${xml(details ?? message ?? '')}</${outcome}>`;
  return [`${opening}>`, `      ${inside}`, '    </testcase>'];
}

/** A whole JUnit XML file. */
export function renderJunit(name: string, suites: readonly JunitSuite[]): string {
  return [
    '<?xml version="1.0" encoding="UTF-8"?>',
    `<testsuites${attributes({ name, ...totals(suites.flatMap((suite) => suite.cases)) })}>`,
    ...suites.flatMap((suite) => [
      `  <testsuite${attributes({ name: suite.name, ...totals(suite.cases) })}>`,
      ...suite.cases.flatMap((test) => caseLines(test, suite.name)),
      '  </testsuite>',
    ]),
    '</testsuites>',
    '',
  ].join('\n');
}
