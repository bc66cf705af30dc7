export const STYLE = `
:root { color-scheme: light; --ink: #1c2430; --soft: #5b6676; --line: #dde2e9; --wash: #f4f6f9; --accent: #2563b8; }
* { box-sizing: border-box; }
body { margin: 0; color: var(--ink); background: #fff; font: 14px/1.5 system-ui, sans-serif; }
header, nav div, main { max-width: 1080px; margin: 0 auto; padding: 0 24px; }
h1 { margin: 28px 0 0; font-size: 26px; overflow-wrap: anywhere; }
h2 { margin: 36px 0 10px; font-size: 18px; }
p { margin: 6px 0 12px; color: var(--soft); }
nav { position: sticky; top: 0; z-index: 2; background: #fff; border-bottom: 1px solid var(--line); }
nav div { overflow-x: auto; white-space: nowrap; }
nav a { display: inline-block; margin: 8px 14px 8px 0; color: var(--accent); text-decoration: none; }
main { padding-bottom: 60px; }
section { scroll-margin-top: 70px; }
section svg { max-width: 100%; height: auto; }
.cards { display: grid; grid-template-columns: repeat(auto-fit, minmax(150px, 1fr)); gap: 10px; margin-bottom: 12px; }
.cards div { padding: 12px 14px; border-radius: 6px; background: var(--wash); color: var(--soft); }
.cards b { display: block; color: var(--ink); font-size: 22px; }
.table { margin: 8px 0; overflow: auto; }
.table.long { max-height: 440px; border-bottom: 1px solid var(--line); }
table { width: 100%; border-collapse: collapse; }
th, td { padding: 5px 10px; border-bottom: 1px solid var(--line); text-align: left; vertical-align: top; }
td { overflow-wrap: break-word; max-width: 480px; }
th { position: sticky; top: 0; background: var(--wash); font-weight: 600; }
.number { text-align: right; white-space: nowrap; font-variant-numeric: tabular-nums; }
th.number { white-space: normal; }
.bar { display: inline-block; width: 80px; height: 8px; margin-left: 8px; background: var(--line); }
.bar i { display: block; height: 100%; background: var(--accent); }
summary { margin: 6px 0; color: var(--accent); cursor: pointer; }
.curve text { fill: var(--soft); font-size: 12px; }
.controls { display: flex; flex-wrap: wrap; gap: 8px; align-items: center; margin-bottom: 8px; }
.controls button, .controls select { padding: 3px 10px; font: inherit; }
#die { display: block; width: 100%; height: 640px; border: 1px solid var(--line); cursor: grab; touch-action: none; }
@media print { nav, .controls { display: none; } .table.long { max-height: none; } }
`;
