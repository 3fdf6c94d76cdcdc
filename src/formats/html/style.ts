export const STYLE = `
:root { color-scheme: light dark; --ink: #1c2128; --soft: #59636e; --line: #d5dbe1; --page: #fff; --band: #f5f7f9;
  --link: #0a5fc4; --bad: #b42318 }
@media (prefers-color-scheme: dark) {
  :root { --ink: #e4e9ee; --soft: #9aa5b1; --line: #363e48; --page: #11151a; --band: #1a2028; --link: #6cb2ff;
    --bad: #ff8a80 }
}
body { margin: 0 auto; padding: 1.5rem; max-width: 72rem; font: 15px/1.5 system-ui, sans-serif; color: var(--ink);
  background: var(--page) }
header { display: flex; flex-wrap: wrap; gap: .5rem 2rem; justify-content: space-between; align-items: baseline;
  margin-bottom: 1rem }
h1 { margin: 0; font-size: 1.35rem; overflow-wrap: anywhere }
.error h1 { color: var(--bad) }
nav a { margin-right: .9rem; color: var(--link) }
main { overflow-x: auto }
table { border-collapse: collapse }
th, td { padding: .35rem .75rem; border: 1px solid var(--line); text-align: left; vertical-align: top }
td, li, p { white-space: pre-wrap; overflow-wrap: break-word }
th { background: var(--band); color: var(--soft); font-weight: 600 }
td.number { text-align: right; font-variant-numeric: tabular-nums }
ul { margin: 0; padding-left: 1.1rem }
.none { color: var(--soft); font-style: italic }
`;
