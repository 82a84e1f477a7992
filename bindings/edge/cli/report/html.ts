// Markup in which text is escaped unless it is itself markup.

export class Markup {
  constructor(readonly source: string) {}
}

type Part = string | number | Markup | Part[];

function sourceOf(part: Part): string {
  if (part instanceof Markup) return part.source;
  if (Array.isArray(part)) return part.map(sourceOf).join('');
  return String(part).replace(/[&<>"']/g, (character) => `&#${character.charCodeAt(0)};`);
}

/** A tag for template literals. */
export function markup(pieces: TemplateStringsArray, ...parts: Part[]): Markup {
  return new Markup(pieces.reduce((text, piece, i) => text + sourceOf(parts[i - 1]) + piece));
}

// prettier-ignore
const COLOURS = [
  '#3b6fd4', '#e8862a', '#2c9e6b', '#d64550', '#8e62c9',
  '#1fa9bd', '#c7a30f', '#de6fb1', '#8c6247', '#6f7d8c',
];

/** After the chosen colours, hues go round by the golden angle. */
export function colourOf(cluster: number): string {
  const lightness = 38 + 10 * (cluster % 3);
  return COLOURS[cluster] ?? `hsl(${Math.round(cluster * 137.5) % 360} 60% ${lightness}%)`;
}
