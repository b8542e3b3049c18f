# Copy this to .github/workflows/. It expects threadmill among the dev dependencies, and the two
# files that `threadmill init` writes. For pnpm, Yarn or a workspace, take the install steps and the
# commands from the workflow that `init` writes there.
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
    steps:
      # A pull request is checked out merged into its base, which is then the parent, HEAD^.
      - uses: actions/checkout@v7
        with:
          fetch-depth: 2
      - uses: actions/setup-node@v7
        with:
          node-version: 24
      - run: npm ci
      - name: Compare counts, once the base has the adapter
        run: |
          git cat-file -e "HEAD^:$ADAPTER" 2>/dev/null || { echo "The base has no adapter yet."; exit 0; }
          npx --no threadmill gate "$SCENARIO" --subject "$ADAPTER" --base-ref HEAD^ --setup 'npm ci' --counts --seed 1 --junit gate-counts.xml
      # Only a slow-down that stands clear of the runner's noise fails this step.
      - name: Compare times, once the base has the adapter
        run: |
          git cat-file -e "HEAD^:$ADAPTER" 2>/dev/null || { echo "The base has no adapter yet."; exit 0; }
          npx --no threadmill gate "$SCENARIO" --subject "$ADAPTER" --base-ref HEAD^ --setup 'npm ci' --threshold 10% --time 3min --allow-inconclusive --junit gate-times.xml
      - if: ${{ !cancelled() }}
        uses: actions/upload-artifact@v7
        with:
          name: gate
          path: gate-*.xml
          if-no-files-found: ignore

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
      - uses: actions/checkout@v7
      - uses: actions/setup-node@v7
        with:
          node-version: 24
      - run: npm ci
      - run: npx --no threadmill run "$SCENARIO" --seed 1 --shard "$SHARD/$SHARDS" --out "shards/run-$SHARD.json"
      - if: ${{ !cancelled() }}
        run: npx --no threadmill check --subject "$ADAPTER" --mode explore --seed 1 --schedules 20k --shard "$SHARD/$SHARDS" --out "shards/check-$SHARD.json"
      - if: ${{ !cancelled() }}
        uses: actions/upload-artifact@v7
        with:
          name: shard-${{ matrix.shard }}
          path: shards

  # It runs after a failed shard too, and names what is missing.
  report:
    needs: shard
    if: ${{ !cancelled() }}
    runs-on: ubuntu-latest
    steps:
      - uses: actions/checkout@v7
      - uses: actions/setup-node@v7
        with:
          node-version: 24
      - run: npm ci
      - uses: actions/download-artifact@v8
        with:
          pattern: shard-*
          path: shards
          merge-multiple: true
      - run: npx --no threadmill report shards/*.json --out report.html
      - uses: actions/upload-artifact@v7
        with:
          name: report
          path: report.html
      - run: npx --no threadmill report shards/*.json --format md --strict >> "$GITHUB_STEP_SUMMARY"
