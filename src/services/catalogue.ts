import type { StackRoute } from '../express/internals/router-stack';
import { leafOf, type Property, type Shape } from '../model/shape';
import type { Settings } from '../options/settings';
import { RouteTable } from '../routing/route-table';
import { parseTemplate, propertyOfVariable, variablesOf, type TemplateSegment } from '../routing/route-template';
import type { ServiceOperation } from './operation';

/** One route of one operation. */
export interface OperationRoute {
  readonly operation: ServiceOperation;
  readonly path: string;
  /** An empty list takes all. */
  readonly verbs: readonly string[];
  readonly template: readonly TemplateSegment[];
  /** What `req.route` is while it is served. Metrics and tracing middleware read its `path`. */
  readonly shown: StackRoute;
  /** In the template's order. */
  readonly variables: readonly { readonly name: string; readonly isList: boolean }[];
}

/** A list of verbs beats no list, so only two of a kind can clash. */
const clash = (a: readonly string[], b: readonly string[]): boolean =>
  a.length + b.length === 0 || a.some((verb) => b.includes(verb));

/** Orders the routes of one template: named verbs before all verbs, and a HEAD of its own before GET's. */
const breadth = ({ verbs, operation }: OperationRoute): number =>
  4 * Number(verbs.length === 0) + 2 * Number(operation.verbs.length === 0) - 3 * Number(verbs.join() === 'HEAD');

/** A class with no decorators may yet get a converter from the app around the router. */
function fitsInPath({ type, transformed }: Property): boolean {
  const leaf = leafOf(type);
  const isScalar = leaf.kind === 'object' ? leaf.shape.properties.length === 0 : !['union', 'file'].includes(leaf.kind);
  return transformed || (isScalar && type.kind !== 'map');
}

function variableOf(name: string, path: string, shape: Shape): OperationRoute['variables'][number] {
  const property = propertyOfVariable(shape, name);
  if (property && fitsInPath(property)) return { name, isList: property.type.kind === 'list' };
  throw new TypeError(
    `The route "${path}" has the variable {${name}}, but ${shape.name} has no scalar or list property for it.`,
  );
}

/** The operations of one router, by name and by route. */
export class Catalogue {
  readonly operations: ServiceOperation[] = [];
  readonly table = new RouteTable<OperationRoute>();
  private readonly byName = new Map<string, ServiceOperation[]>();

  constructor(private readonly settings: Settings) {}

  find(name: string): readonly ServiceOperation[] {
    return this.byName.get(name.toLowerCase()) ?? [];
  }

  /** Adds an operation, or throws and adds nothing. */
  add(operation: ServiceOperation): void {
    const { name, type, verbs } = operation;
    const twin = this.find(name).find((other) => other.type !== type || clash(other.verbs, verbs));
    if (twin?.type === type) throw new TypeError(`${name} has a handler already. Give each handler its own verbs.`);
    if (twin) throw new TypeError(`Two operations are named ${name}. Give one of them the name option.`);

    const { shape } = operation.endpoint.planFor(this.settings);
    const routes = operation.routes.map(({ path, verbs }): OperationRoute => {
      if (verbs.join() === 'OPTIONS')
        throw new TypeError(`The route "${path}" of ${name} takes only OPTIONS, which never runs a handler.`);
      const template = parseTemplate(path);
      const variables = template.flatMap(variablesOf).map((variable) => variableOf(variable, path, shape));
      const methods = Object.fromEntries(verbs.map((verb) => [verb.toLowerCase(), true]));
      const shown = { path, methods: verbs.length > 0 ? methods : { _all: true }, stack: [] };
      return { operation, path, verbs, template, shown, variables };
    });
    routes.forEach((route, index) => {
      const place = this.table.routesAt(route.template);
      const earlier = routes.slice(0, index).filter(({ template }) => this.table.routesAt(template) === place);
      // A handler for some verbs beats the same DTO's handler for all.
      const isRival = (other: OperationRoute): boolean =>
        other.operation === operation || other.operation.type !== type || other.operation.name !== name;
      const rival = [...place, ...earlier].find((other) => isRival(other) && clash(other.verbs, route.verbs));
      if (rival)
        throw new TypeError(
          `The route "${route.path}" of ${name} clashes with "${rival.path}" of ${rival.operation.name}.`,
        );
    });

    for (const route of routes) {
      const place = this.table.routesAt(route.template);
      place.push(route);
      place.sort((a, b) => breadth(a) - breadth(b));
    }
    this.operations.push(operation);
    this.byName.set(name.toLowerCase(), [...this.find(name), operation]);
  }
}
