// The page that --report writes. It has no scripts, and loads nothing.

import type { DenseTable, SparseTable } from '../../io/table.js';
import { inOwnUnits, measureColumns } from '../../../core/model/scaling.js';
import { isCsr } from '../matrix.js';
import { describeColumns, describeFit, shorten } from '../print.js';
import { type Clustered, clusterMeans, leadingTerms } from '../profile.js';
import { Markup, colourOf, markup } from './html.js';
import { scatterPlot } from './scatter.js';

const MOST_TRAITS = 5;
const MOST_TERMS = 12;
/** A bar is full at this many standard deviations. */
const FULL_BAR = 2.5;

const STYLE = new Markup(`
:root { color-scheme: light dark; --page: #f6f7f9; --card: #fff; --ink: #1d2530; --soft: #5d6877; --line: #e1e5ea }
@media (prefers-color-scheme: dark) {
  :root { --page: #14181d; --card: #1d232b; --ink: #e6eaef; --soft: #9aa6b5; --line: #323b47 }
}
body { max-width: 960px; margin: 0 auto; padding: 24px 16px 48px; background: var(--page); color: var(--ink);
  font: 15px/1.5 system-ui, sans-serif; overflow-wrap: anywhere }
h1 { margin: 0 0 4px; font-size: 26px }
h2 { margin: 32px 0 4px; font-size: 19px }
h3 { display: flex; justify-content: space-between; margin: 0; font-size: 16px }
p { margin: 2px 0 }
p, figcaption, th, h3 span { color: var(--soft); font-weight: 400 }
figure { margin: 20px 0 0 }
figcaption { font-size: 13px }
svg, section { background: var(--card); border: 1px solid var(--line); border-radius: 8px }
svg text { fill: var(--soft); font-size: 13px; text-anchor: middle }
.points { fill-opacity: 0.65 }
.badge circle { fill: var(--card); stroke-width: 2.5 }
.badge text { fill: var(--ink); font-size: 12px; font-weight: 600 }
.clusters { display: grid; grid-template-columns: repeat(auto-fill, minmax(min(400px, 100%), 1fr)); gap: 14px; margin-top: 12px }
section { padding: 14px 16px; break-inside: avoid }
.bar { height: 8px; border-radius: 4px; background: var(--line) }
.bar div { height: 100%; min-width: 2px; border-radius: 4px; background: var(--colour); print-color-adjust: exact }
section > .bar { margin: 6px 0 10px }
table { width: 100%; border-collapse: collapse; font-size: 14px; font-variant-numeric: tabular-nums }
th, td { padding: 2px 0 2px 12px; text-align: right; white-space: nowrap }
tr > :first-child { padding-left: 0; text-align: left; white-space: normal }
td.lean { width: 90px }
td .bar { background: linear-gradient(var(--soft) 0 0) center / 1px 100% no-repeat }
td .bar div { border-radius: 0 }
ul { display: flex; flex-wrap: wrap; gap: 6px; margin: 0; padding: 0; list-style: none }
li { padding: 1px 10px; border: 1px solid var(--line); border-radius: 12px }
`);

function traitRow(name: string, here: number, overall: number, lean: number): Markup {
  const width = 50 * Math.min(Math.abs(lean) / FULL_BAR, 1);
  const style = `width: ${width.toFixed(1)}%; margin-left: ${(lean < 0 ? 50 - width : 50).toFixed(1)}%`;
  return markup`<tr><td>${name}</td><td>${shorten(here, 4)}</td><td>${shorten(overall, 4)}</td>
<td>${lean < 0 ? '−' : '+'}${Math.abs(lean).toFixed(1)}</td>
<td class="lean"><div class="bar"><div style="${style}"></div></div></td></tr>`;
}

function columnTraits(table: DenseTable, { fit, scaling }: Clustered): Markup[] {
  const { means, scales } = measureColumns(table);
  const overall = scaling?.means ?? means;
  return clusterMeans(table, fit).map((centre) => {
    const [here] = inOwnUnits([centre], scaling);
    const leans = centre.map((value, j) => (value - means[j]) / scales[j]);
    const rows = [...leans.keys()]
      .sort((a, b) => Math.abs(leans[b]) - Math.abs(leans[a]))
      .slice(0, MOST_TRAITS)
      .map((j) => traitRow(table.columns[j], here[j], overall[j], leans[j]));
    return markup`<table><tr><th>column</th><th>mean</th><th>all rows</th><th>SDs</th><th></th></tr>${rows}</table>`;
  });
}

function termTraits(table: SparseTable, { fit }: Clustered): Markup[] {
  return leadingTerms(table, fit, MOST_TERMS).map(
    (terms) => markup`<ul>${terms.map((term) => markup`<li>${term}</li>`)}</ul>`,
  );
}

export function reportPage(clustered: Clustered, title: string, threads?: number): string {
  const { table, fit, method, scaling } = clustered;
  const traits = isCsr(table) ? termTraits(table, clustered) : columnTraits(table, clustered);
  const legend = isCsr(table)
    ? `The ${table.format === 'text' ? 'words' : 'columns'} that weigh most in a cluster beyond their weight in the other rows.`
    : "The columns in which a cluster's mean is farthest from that of all rows, in standard deviations (SDs).";
  const cards = fit.sizes.map((size, cluster) => {
    const percent = ((100 * size) / table.rows).toFixed(1);
    return markup`<section style="--colour: ${colourOf(cluster)}">
<h3>Cluster ${cluster} <span>${size.toLocaleString('en')} ${size === 1 ? 'row' : 'rows'}, ${percent}%</span></h3>
<div class="bar"><div style="width: ${percent}%"></div></div>
${size > 0 ? traits[cluster] : ''}</section>\n`;
  });
  const facts = [`${method}: ${describeFit(clustered)}`, ...describeColumns(table, !!scaling)];
  return markup`<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>Clusters of ${title}</title>
<style>${STYLE}</style>
<h1>Clusters of ${title}</h1>
${facts.map((fact) => markup`<p>${fact}</p>\n`)}
${scatterPlot(clustered, threads)}
<h2>What sets each cluster apart</h2>
<p>${legend}</p>
<div class="clusters">
${cards}</div>
</html>
`.source;
}
