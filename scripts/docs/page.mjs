import { readFileSync } from 'node:fs';

const FENCE = /^\s*(`{3,}|~{3,})\s*([^\s`]*)[^`]*$/;
const LINK = /\]\(\s*(?:<([^>]+)>|([^\s)]+))|^\s*\[[^\]^]+\]:\s*(\S+)/g;

/** The anchor that GitHub gives a heading. A repeated one is numbered. */
function anchorOf(heading, taken) {
  const text = heading.replace(/\[([^\]]*)\]\([^)]*\)/g, '$1').toLowerCase();
  const slug = text.replace(/[^\p{L}\p{N} _-]/gu, '').replaceAll(' ', '-');
  let anchor = slug;
  for (let count = 1; taken.has(anchor); count++) anchor = `${slug}-${count}`;
  return anchor;
}

/** A Markdown page's blocks, TypeScript examples and links, each with the number of its first line, and its anchors. */
export function readPage(path) {
  const page = { path, blocks: [], examples: [], links: [], anchors: new Set() };
  let block;
  for (const [index, text] of readFileSync(path, 'utf8').split(/\r?\n/).entries()) {
    const [, fence, language] = FENCE.exec(text) ?? [];
    if (block) {
      if (fence?.startsWith(block.fence) && !language) block = undefined;
      else if (block.lines.push(text) === 1) block.file = /^\/\/ ([\w/.-]+\.[jt]s)$/.exec(text)?.[1];
    } else if (fence) {
      block = { fence, language, line: index + 2, lines: [] };
      page.blocks.push(block);
      if (/^(ts|typescript)$/i.test(language)) page.examples.push(block);
    } else {
      const heading = /^#{1,6} +(.*?)\s*$/.exec(text)?.[1];
      if (heading) page.anchors.add(anchorOf(heading, page.anchors));
      for (const match of text.replace(/(`+).*?\1/g, '').matchAll(LINK)) {
        page.links.push({ line: index + 1, target: match[1] ?? match[2] ?? match[3] });
      }
    }
  }
  return page;
}
