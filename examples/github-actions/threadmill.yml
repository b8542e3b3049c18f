# Copy this to .github/workflows/. It expects threadmill among the dev dependencies, and the two
# files that `threadmill init` writes.
name: threadmill

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

env:
  ADAPTER: ./threadmill.adapter.mjs
  SCENARIO: threadmill.scenario.yaml

jobs:
  # Both sides run on this one machine, so the runner's speed cancels out.
  gate:
    if: github.event_name == 'pull_request'
    runs-on: ubuntu-latest
    env:
      BASE: ${{ github.event.pull_request.base.sha }}
    steps:
      - uses: actions/checkout@v4
        with:
          fetch-depth: 0
      - uses: actions/setup-node@v4
        with:
          node-version: 22
      - run: npm ci
      - run: npx threadmill gate "$SCENARIO" --subject "$ADAPTER" --base-ref "$BASE" --time 3min --junit gate.xml
      - if: ${{ !cancelled() }}
        uses: actions/upload-artifact@v4
        with:
          name: gate
          path: gate.xml

  # The subjects of one comparison always stay in one shard.
  shard:
    runs-on: ubuntu-latest
    strategy:
      fail-fast: false
      matrix:
        shard: [1, 2]
    env:
      SHARD: ${{ matrix.shard }}
      SHARDS: ${{ strategy.job-total }}
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-node@v4
        with:
          node-version: 22
      - run: npm ci
      - run: npx threadmill run "$SCENARIO" --seed 1 --shard "$SHARD/$SHARDS" --out "shards/run-$SHARD.json"
      - if: ${{ !cancelled() }}
        run: npx threadmill check --subject "$ADAPTER" --shard "$SHARD/$SHARDS" --out "shards/check-$SHARD.json"
      - if: ${{ !cancelled() }}
        uses: actions/upload-artifact@v4
        with:
          name: shard-${{ matrix.shard }}
          path: shards

  # It runs after a failed shard too, and names what is missing.
  report:
    needs: shard
    if: ${{ !cancelled() }}
    runs-on: ubuntu-latest
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-node@v4
        with:
          node-version: 22
      - run: npm ci
      - uses: actions/download-artifact@v4
        with:
          pattern: shard-*
          path: shards
          merge-multiple: true
      - run: npx threadmill report shards/*.json --out report.html
      - uses: actions/upload-artifact@v4
        with:
          name: report
          path: report.html
      - run: npx threadmill report shards/*.json --format md --strict >> "$GITHUB_STEP_SUMMARY"
