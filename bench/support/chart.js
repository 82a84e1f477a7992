// Charts as SVG text.

import { figure } from './report.js';

const [WIDTH, LEFT, RIGHT, TOP, BAR, GAP] = [760, 170, 150, 64, 16, 14];
const COLOURS = ['#0b7a75', '#8f99a8', '#b9c0cb', '#d9b382'];

const escape = (text) => text.replace(/[&<>]/g, (character) => `&#${character.charCodeAt(0)};`);
const label = (x, y, text, style = '') => `<text x="${x}" y="${y}" ${style}>${escape(text)}</text>`;
const box = (x, y, width, height, fill) =>
  `<rect x="${x}" y="${y}" width="${width.toFixed(1)}" height="${height}" rx="2" fill="${fill}"/>`;

function svg(title, height, parts) {
  return [
    `<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 ${WIDTH} ${height}" font-family="sans-serif" font-size="12" fill="#1c2330">`,
    box(0, 0, WIDTH, height, '#fff'),
    label(16, 24, title, 'font-size="15" font-weight="bold"'),
    ...parts,
    '</svg>\n',
  ].join('\n');
}

/** A group of bars for each row, scaled to its slowest. `groups` are `{ name, note, seconds, remark }`, with `seconds` for each series that was timed. */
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
  return svg(title, height, [...legend, ...bars]);
}

/** `series` are `{ name, points }`, and points `{ x, y, text }`. The x axis is logarithmic. */
export function lineChart(title, [xName, yName], series) {
  const [height, left, right, bottom] = [400, 64, 40, 52];
  const all = series.flatMap(({ points }) => points);
  const range = (values) => [Math.min(...values), Math.max(...values)];
  const [xLow, xHigh] = range(all.map(({ x }) => Math.log10(x)));
  const [yLow, yHigh] = range(all.map(({ y }) => y)).map((y, i) =>
    i ? Math.ceil(y) : Math.floor(y),
  );
  const xAt = (x) =>
    Math.round(
      left + ((Math.log10(x) - xLow + 0.1) / (xHigh - xLow + 0.2)) * (WIDTH - left - right),
    );
  const yAt = (y) =>
    Math.round(height - bottom - ((y - yLow) / (yHigh - yLow)) * (height - bottom - TOP));
  const xTicks = [0.1, 1, 10, 100]
    .flatMap((power) => [1, 2, 5].map((digit) => digit * power))
    .filter((x) => xAt(x) >= left && xAt(x) <= WIDTH - right);
  const yTicks = Array.from({ length: yHigh - yLow + 1 }, (_, i) => yLow + i);
  const colours = [COLOURS[0], COLOURS[3], COLOURS[1]];
  return svg(title, height, [
    ...yTicks.flatMap((y) => [
      box(left, yAt(y), WIDTH - left - right, 1, '#e3e6eb'),
      label(left - 8, yAt(y) + 4, `${y}%`, 'text-anchor="end"'),
    ]),
    ...xTicks.map((x) => label(xAt(x), height - bottom + 20, figure(x), 'text-anchor="middle"')),
    label(WIDTH / 2, height - 12, xName, 'text-anchor="middle" fill="#5b6472"'),
    label(16, 46, yName, 'fill="#5b6472"'),
    ...series.flatMap(({ name, points }, i) => [
      box(320 + 145 * i, 36, 11, 11, colours[i]),
      label(336 + 145 * i, 46, name),
      `<polyline points="${points.map(({ x, y }) => `${xAt(x)},${yAt(y)}`).join(' ')}" fill="none" stroke="${colours[i]}"/>`,
      ...points.flatMap(({ x, y, text }) => [
        box(xAt(x) - 4, yAt(y) - 4, 8, 8, colours[i]),
        label(xAt(x) + 7, yAt(y) - 7, text),
      ]),
    ]),
  ]);
}
