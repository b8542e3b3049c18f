// The layers of src/, as docs/architecture.md lists them. A folder imports only from rows above its own.
const ROWS = [
  ['structures'],
  ['base'],
  ['platform'],
  ['subjects'],
  ['workers'],
  ['instrument'],
  ['linearize'],
  ['scenario'],
  ['results'],
  ['history'],
  ['kinds'],
  ['bench', 'profile', 'check', 'soak'],
  ['gate'],
  ['report'],
  ['init'],
  ['api'],
  ['cli'],
];

const inside = (folders) => `^src/(${folders.join('|')})/`;
const forbid = (name, from, to) => ({ name, severity: 'error', from, to });

module.exports = {
  forbidden: [
    ...ROWS.flatMap((row, at) =>
      row.map((folder) =>
        forbid(
          `${folder}-imports-only-rows-above`,
          { path: inside([folder]) },
          { path: '^src/', pathNot: inside([folder, ...ROWS.slice(0, at).flat()]) },
        ),
      ),
    ),
    forbid('folder-has-a-row', { path: '^src/[^/]+/', pathNot: inside(ROWS.flat()) }, {}),
    forbid('library-stands-alone', { path: inside(['structures']) }, { pathNot: inside(['structures']) }),
    forbid(
      'checker-knows-no-file-or-thread',
      { path: inside(['linearize']) },
      { path: `${inside(['platform', 'subjects', 'workers', 'instrument'])}|^(fs|worker_threads)$` },
    ),
    forbid('kinds-come-from-the-registry', { pathNot: inside(['kinds']) }, { path: '^src/kinds/[^/]+/' }),
    forbid(
      'kinds-stand-apart',
      { path: '^src/kinds/([^/]+)/' },
      { path: '^src/kinds/(?!$1/|shared/)[^/]+/' },
    ),
    forbid('every-import-resolves', {}, { path: '^\\.', couldNotResolve: true }),
  ],
  options: { parser: 'swc', tsPreCompilationDeps: true, doNotFollow: { path: 'node_modules' } },
};
