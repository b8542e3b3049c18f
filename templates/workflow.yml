# Looks for races in the structure, and fails a pull request that makes it slower.
# It needs threadmill among the project's dev dependencies.
name: threadmill
on: [push, pull_request]
permissions:
  contents: read
jobs:
  threadmill:
    runs-on: ubuntu-latest
    steps:
      - uses: actions/checkout@v4
        with:
          fetch-depth: 0
      - uses: actions/setup-node@v4
        with:
          node-version: 22
      - run: npm ci
      - run: npx threadmill check --subject ./threadmill.adapter.mjs
      - name: Compare with the base branch, once that has the adapter
        if: github.event_name == 'pull_request'
        env:
          BASE: origin/${{ github.base_ref }}
        run: |
          git cat-file -e "$BASE:./threadmill.adapter.mjs" || exit 0
          npx threadmill gate threadmill.scenario.yaml --subject ./threadmill.adapter.mjs --base-ref "$BASE" --setup "npm ci"
