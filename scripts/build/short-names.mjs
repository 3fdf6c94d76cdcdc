import { transformSync } from 'esbuild';

/**
 * Members that only the client and its own shapes use. A name must not be here if anything else can have a member of
 * that name: an option, an annotation, a `DateSpelling`, another package's object or a built-in one.
 */
const INTERNAL = `
  accessorOf adopt allRules annotations backing builtIn byLowerName byName child conditional container contract
  converter converterFor declared decorated decorates defaultOf defaultValue descend design direction discriminatorKey
  ends excludesAll explicit explicitClass explicitType exposed exposedName extraName field fields fixedPaths found
  inDirection inForce instanceOf isBlank isBuiltIn isDecorated isEmptyDefault isExcludedBothWays isExposed isFree
  isHidden isWildcard judged keepsBlank keepsDiscriminator keyed kind knownOf lacksClass lastClass lastKnown leaf
  lendMembers lineage literals longest longestName mayBeLenient medium members model nameOf named needsItself node
  oneWayTransforms onTwin opaque orNested orRecord orSingle originalDefault origins owner partial patternZone patterns
  place rank ranks readMembers rename repeatsLists responseType routesAt rules rulesOf sample saysAnything
  saysCoordinate saysList saysObject scalar segments shape shapeOf shapes streamedFrom transformed transformer
  transforms transformsOf twins typeFor typeOf typeOfClass unsetKeys used variable variables variants visit wholeBody
  wildcard wrapperFor`;

/** A Rollup plugin that shortens those names, which no minifier may do. It saves 0.6 KB gzipped. */
export function shortNames() {
  const mangleProps = new RegExp(`^(${INTERNAL.trim().split(/\s+/).join('|')})$`);
  let mangleCache = {};
  return {
    name: 'short names',
    renderChunk(code) {
      const result = transformSync(code, { mangleProps, mangleCache });
      mangleCache = result.mangleCache;
      return result.code;
    },
  };
}
