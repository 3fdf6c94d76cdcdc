import type { ValidationArguments, ValidatorConstraintInterface } from 'class-validator';
import type { Rule } from '../../model/metadata/rules';
import { synchronous } from '../../model/promises';
import type { CheckOptions } from '../options';

const TOKENS = /\$(?:value|property|target|constraint[1-9])/;
const TOKEN_HERE = new RegExp(TOKENS, 'y');

/** A message function may have copied a client's `$value` many times over, in some spelling that cannot be recognised. */
const MAX_VALUES = 8;

export function argumentsFor({ metadata }: Rule, object: object, value: unknown): ValidationArguments {
  const targetName = (object.constructor as { name: string } | undefined)?.name as string;
  return { targetName, property: metadata.propertyName, object, value, constraints: metadata.constraints };
}

function constraintText(constraint: unknown): string {
  const shown = typeof constraint === 'symbol' ? constraint.description : constraint;
  return Array.isArray(shown) ? shown.join(', ') : String(shown);
}

/** Fills in the tokens in one pass, so that none is looked for in the text that another has put in. */
function fill(pieces: readonly string[], rule: Rule, args: ValidationArguments): string[] {
  let values = 0;
  const textOf = (token: string): string => {
    if (token === '$property') return args.property;
    if (token === '$target') return args.targetName;
    if (token === '$value') {
      const isShown = ['string', 'boolean', 'number'].includes(typeof args.value) && ++values <= MAX_VALUES;
      return isShown ? `${args.value}` : token;
    }
    const index = Number(token.at(-1)) - 1;
    return index < rule.constraints.length ? constraintText(rule.constraints[index]) : token;
  };
  // `replace` with a function is much slower.
  return pieces.map((piece) => {
    let [text, end] = ['', 0];
    for (let at = piece.indexOf('$'); at >= 0; at = piece.indexOf('$', at + 1)) {
      TOKEN_HERE.lastIndex = at;
      if (!TOKEN_HERE.test(piece)) continue;
      const token = piece.slice(at, TOKEN_HERE.lastIndex);
      text += piece.slice(end, at) + textOf(token);
      end = at + token.length;
    }
    return text + piece.slice(end);
  });
}

/** A rule's message, with class-validator's `$property`, `$value`, `$target` and `$constraint1` filled in. */
export function messageOf(
  rule: Rule,
  args: ValidationArguments,
  options: CheckOptions,
  validator?: ValidatorConstraintInterface,
): string {
  const { message } = rule.metadata;
  const standard = (): string | undefined => (options.dismissDefaultMessages ? '' : validator?.defaultMessage?.(args));
  const text = synchronous(typeof message === 'function' ? message(args) : message || standard(), 'A message') ?? '';
  // The app's own function may have put the value into the text already.
  const mayQuote = typeof message === 'function' || (!message && !rule.builtIn);
  const quoted = mayQuote && typeof args.value === 'string' && args.value.search(TOKENS) >= 0 ? args.value : undefined;
  return fill(quoted === undefined ? [text] : text.split(quoted), rule, args).join(quoted);
}
