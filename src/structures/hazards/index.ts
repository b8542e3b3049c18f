export { Hazards, type HazardsOptions, type HazardsStats, type SharedHazards } from './hazards.js';
export type { Link, Shield } from './shield.js';
