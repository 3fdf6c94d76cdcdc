import { existsSync } from 'node:fs';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { readPage } from './page.mjs';

function problemOf(target, from) {
  if (/^([a-z][a-z0-9+.-]*:|\/\/)/i.test(target)) return undefined;
  if (target.startsWith('/')) return 'is not relative, so it breaks outside the repository';
  const url = new URL(target, pathToFileURL(from));
  const path = fileURLToPath(url);
  if (!existsSync(path)) return 'leads to no file';
  const anchor = decodeURIComponent(url.hash.slice(1));
  return anchor && path.endsWith('.md') && !readPage(path).anchors.has(anchor) ? 'leads to no heading' : undefined;
}

/** The relative links of a page that lead nowhere. Links to other hosts are not followed. */
export function linkFaults({ path, links }) {
  return links.flatMap(({ line, target }) => {
    const problem = problemOf(target, path);
    return problem ? [{ path, line, message: `The link to ${target} ${problem}.` }] : [];
  });
}
