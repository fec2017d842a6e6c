"""The report's style sheet. Nothing in it may need scrolling sideways, on a phone or on paper."""

STYLE = """
body { font: 16px/1.5 system-ui, sans-serif; color: #1b1b1b; background: white;
  max-width: 56rem; margin: 0 auto; padding: 1rem; overflow-wrap: anywhere; }
h1 { font-size: 1.6rem; margin-bottom: 0; }
h2 { font-size: 1.2rem; margin-top: 2.2rem; border-bottom: 1px solid #ccc; }
h3 { font-size: 1rem; margin: 1.6rem 0 0; }
.lead { font-weight: 600; margin-bottom: 0; }
ul { margin-top: 0.4rem; padding-left: 1.3rem; }
li { margin: 0.25rem 0; }
table { border-collapse: collapse; font-size: 0.9rem; margin-top: 1rem; }
th, td { padding: 0.2rem 0.6rem; border-bottom: 1px solid #e6e6e6; vertical-align: top; }
thead th { border-bottom-color: #1b1b1b; }
tr > :first-child, .words td, .words th { text-align: left; }
th[scope=row] { font-weight: normal; }
th[colspan] { padding-top: 1rem; }
small { color: #555; display: inline-block; }
.figures { text-align: right; font-variant-numeric: tabular-nums; }
.many { table-layout: fixed; width: 100%; font-size: 0.85rem; }
.many th, .many td { padding: 0.2rem 0.25rem; }
.many thead th:first-child { width: 18%; }
.many thead th:nth-child(n+9):last-child { width: 7em; }  /* room for a background */
.many small { display: block; }
.words th { min-width: 7rem; }
.caption, figcaption { color: #555; font-size: 0.9rem; }
figure { margin: 1.5rem 0; }
img { display: block; max-width: 100%; height: auto; }
pre { background: #f4f4f4; padding: 0.7rem; font-size: 0.85rem; white-space: pre-wrap; }
summary { cursor: pointer; margin: 0.6rem 0; color: #005a8c; }

/* On a phone, each line of a wide table becomes a heading over its cells, which wrap. */
@media screen and (max-width: 44rem) {
  table { font-size: 0.8rem; table-layout: fixed; width: 100%; }
  th, td { padding: 0.2rem; }
  thead th:first-child { width: 33%; }
  small { display: block; }
  pre { font-size: 0.7rem; }
  .many, .many tbody { display: block; }
  .many thead { display: none; }
  .many tr { display: grid; grid-template-columns: repeat(4, minmax(0, 1fr));
    border-bottom: 1px solid #ccc; padding: 0.3rem 0; }
  .many th, .many td { border: 0; text-align: left; }
  .many tbody th { grid-column: 1 / -1; font-weight: 600; }
  .many td::before { content: attr(data-group) ": "; color: #005a8c; font-weight: 600; }
}
@media print {
  body { font-size: 10pt; padding: 0; }
  table, .many, .caption, figcaption, pre { font-size: 8pt; }
  h2, h3, .lead { break-after: avoid; }
  figure, tr, li, pre { break-inside: avoid; }
  img { max-height: 10.5cm; object-fit: contain; object-position: left; }
  details:not([open]) { display: none; }
}
"""
