// Functions that run inside the page, on an editor's `.view-line` elements.
// Playwright sends each as text, so none may use anything outside itself.
/* global document, getComputedStyle, NodeFilter */

/** The lines from top to bottom, with their inlay hints and the results shown after them. */
export function readLines(lines) {
  const after = (span) => /^"(.*)"$/.exec(getComputedStyle(span, "::after").content)?.[1];
  return lines
    .sort((a, b) => a.offsetTop - b.offsetTop)
    .map((line) => {
      const results = [...line.querySelectorAll("span")].map(after).filter(Boolean);
      return [line.textContent, ...results.map((text) => text.replace(/\\(.)/g, "$1"))]
        .join(" ")
        .replace(/[\u00a0\u200a]/g, " ")
        .replaceAll("\u200c", "")
        .trimEnd();
    });
}

/** The place and colour of the character at `offset` in the first occurrence of `text`. */
export function findCharacter(lines, { text, offset }) {
  for (const line of lines.sort((a, b) => a.offsetTop - b.offsetTop)) {
    const start = line.textContent.replaceAll("\u00a0", " ").indexOf(text);
    const nodes = document.createTreeWalker(line, NodeFilter.SHOW_TEXT);
    let rest = start + offset;
    while (start >= 0 && nodes.nextNode()) {
      const node = nodes.currentNode;
      if (rest < node.length) {
        const range = document.createRange();
        range.setStart(node, rest);
        range.setEnd(node, rest + 1);
        const { left, right, top, height } = range.getBoundingClientRect();
        const { color } = getComputedStyle(node.parentElement);
        return { left, right, y: top + height / 2, color };
      }
      rest -= node.length;
    }
  }
  throw new Error(`"${text}" is not on the screen`);
}
