/** The page's elements, by id. */
export const ui = Object.fromEntries(
  Array.from(document.querySelectorAll('[id]'), (node) => [node.id, node]),
);

/** Strings among `children` become text, never markup. */
export function element(tag, ...children) {
  const node = document.createElement(tag);
  node.append(...children);
  return node;
}

export function setChoices(select, names, chosen = 0) {
  select.replaceChildren();
  for (const name of names) select.add(new Option(name));
  select.selectedIndex = chosen;
}
