// A bar chart as SVG text: a group of bars for each row, each scaled to that row's slowest.

import { figure } from './report.js';

const [WIDTH, LEFT, RIGHT, TOP, BAR, GAP] = [760, 170, 150, 64, 16, 14];
const COLOURS = ['#0b7a75', '#8f99a8', '#b9c0cb', '#d9b382'];

const escape = (text) => text.replace(/[&<>]/g, (character) => `&#${character.charCodeAt(0)};`);
const label = (x, y, text, style = '') => `<text x="${x}" y="${y}" ${style}>${escape(text)}</text>`;
const box = (x, y, width, height, fill) =>
  `<rect x="${x}" y="${y}" width="${width.toFixed(1)}" height="${height}" rx="2" fill="${fill}"/>`;

/** `groups` are `{ name, note, seconds, remark }`, with `seconds` for each series that was timed. */
export function barChart(title, series, groups) {
  const groupHeight = BAR * series.length + GAP;
  const height = TOP + groups.length * groupHeight;
  const legend = series.flatMap((name, i) => [
    box(LEFT + 145 * i, 38, 11, 11, COLOURS[i]),
    label(LEFT + 145 * i + 16, 48, name),
  ]);
  const bars = groups.flatMap(({ name, note, seconds, remark }, row) => {
    const top = TOP + row * groupHeight;
    const scale = (WIDTH - LEFT - RIGHT) / Math.max(...seconds.filter(Boolean));
    return [
      label(16, top + 24, name, 'font-weight="bold"'),
      label(16, top + 40, note, 'fill="#5b6472"'),
      ...seconds.flatMap((value, i) => {
        if (value === undefined) return [];
        const [y, end] = [top + i * BAR, Math.round(LEFT + value * scale + 6)];
        const text = `${figure(value)} s${i === 0 ? `, ${remark}` : ''}`;
        return [
          box(LEFT, y, Math.max(value * scale, 2), BAR - 3, COLOURS[i]),
          label(end, y + 11, text, i === 0 ? 'font-weight="bold"' : ''),
        ];
      }),
    ];
  });
  return [
    `<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 ${WIDTH} ${height}" font-family="sans-serif" font-size="12" fill="#1c2330">`,
    box(0, 0, WIDTH, height, '#fff'),
    label(16, 24, title, 'font-size="15" font-weight="bold"'),
    ...legend,
    ...bars,
    '</svg>\n',
  ].join('\n');
}
