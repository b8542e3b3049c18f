export const PAGE_STYLE = `
:root { --stripe: #f6f8fa; --bar-fill: #dbe9fb; --bad-fill: #fde3e3; --dim-fill: #eceff3; }
@media (prefers-color-scheme: dark) { :root { --stripe: #191e27; --bar-fill: #1d3557; --bad-fill: #4a1c20; --dim-fill: #262d39; } }
* { box-sizing: border-box; }
[hidden] { display: none !important; }
body { margin: 0; height: 100vh; display: flex; flex-direction: column; font-size: 14px; line-height: 1.45; }
header { padding: 14px 18px 10px; border-bottom: 1px solid var(--rule); overflow-wrap: anywhere; }
h1 { margin: 0; font-size: 18px; }
p { margin: 2px 0; }
#note, #states, .legend { color: var(--dim); }
#states { max-height: 4.4em; overflow: auto; }
#verdict { margin-left: 6px; padding: 1px 9px; border: 1px solid; border-radius: 12px; font-size: 13px; white-space: nowrap; }
#verdict.linearizable { color: var(--good); }
#verdict.not-linearizable { color: var(--bad); }
#failure { margin-top: 8px; padding: 4px 12px; border-left: 3px solid var(--bad); }
#cause { font-weight: 600; }
nav, .legend { display: flex; flex-wrap: wrap; align-items: center; gap: 6px 10px; }
nav { margin-top: 10px; }
button, select { max-width: 60vw; padding: 3px 10px; font: inherit; }
.legend { margin-left: auto; font-size: 12px; }
.legend i { display: inline-block; width: 18px; height: 11px; margin-right: 5px; border: 1px solid; border-radius: 3px; vertical-align: -1px; }
.legend i.dot { width: 8px; height: 8px; border: 0; border-radius: 50%; background: var(--ink); }
#view { flex: 1; min-height: 160px; overflow: auto; outline-offset: -2px; }
#extent { min-width: 100%; min-height: 100%; }
#window { position: sticky; top: 0; left: 0; height: 0; }
#bars, #order, #lanes { position: absolute; inset: 0; overflow: hidden; }
#order, #lanes { width: 100%; height: 100%; pointer-events: none; }
#line { fill: none; stroke: var(--ink); stroke-opacity: .3; }
#points { stroke: var(--ink); stroke-linecap: round; }
.lane { position: absolute; width: 100%; height: 34px; border-bottom: 1px solid var(--rule); }
.lane span { display: block; width: 104px; height: 33px; padding: 0 10px; overflow: hidden; border-right: 1px solid var(--rule);
  background: var(--stripe); color: var(--dim); font-size: 12px; line-height: 33px; white-space: nowrap; text-overflow: ellipsis; }
.bar { position: absolute; height: 22px; overflow: hidden; border: 1px solid; border-radius: 4px; text-indent: 4px;
  font: 12px/19px ui-monospace, monospace; white-space: pre; text-overflow: ellipsis; cursor: default; }
.bar:hover, .bar:focus { outline: 2px solid var(--ink); }
.bar.ordered, .legend .ordered { border-color: var(--bar); background: var(--bar-fill); }
.bar.unordered, .legend .unordered { border-color: var(--dim); background: var(--dim-fill); color: var(--dim); }
.bar.pending, .legend .pending { border-style: dashed; }
.bar.pending.unordered, .legend .pending { background: none; }
.bar.culprit, .legend .culprit { border: 2px solid var(--bad); background: var(--bad-fill); font-weight: 700; line-height: 17px; }
#tip { position: fixed; max-width: min(520px, 96vw); padding: 8px 11px; border: 1px solid var(--dim); border-radius: 6px;
  background: var(--paper); box-shadow: 0 3px 12px #0003; font-size: 13px; white-space: pre-wrap; overflow-wrap: anywhere; pointer-events: none; }
#tip::first-line { font-weight: 700; }
`;
