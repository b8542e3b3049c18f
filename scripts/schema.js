// Writes schema/scenario.schema.json from the schema that reads scenarios. A test fails when it is stale.
import { writeFileSync } from 'node:fs';
import { WORKLOAD_KINDS } from '#dist/bench/workloads.js';
import { scenarioJsonSchema } from '#dist/scenario/schema.js';

const file = new URL('../schema/scenario.schema.json', import.meta.url);
writeFileSync(file, `${JSON.stringify(scenarioJsonSchema(WORKLOAD_KINDS), null, 2)}\n`);
