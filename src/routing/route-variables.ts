import type { Property, Shape } from '../model/shape';

/** The names that a route variable can have for a property. The route is the app's own text, so its key counts too. */
export const routeNamesOf = ({ from, name, key }: Property): readonly string[] =>
  from && from.name !== name ? [from.name] : [name, key];

export const takesRouteValue = (property: Property, shape: Shape): boolean =>
  property.from ? property.from.source === 'route' : property !== shape.body;

/** The property that a route variable fills, in any letter case. */
export function propertyOfVariable(shape: Shape, variable: string): Property | undefined {
  const candidates = shape.properties.filter((property) => takesRouteValue(property, shape));
  return (
    candidates.find((property) => routeNamesOf(property).includes(variable)) ??
    candidates.find((property) => routeNamesOf(property).some((name) => name.toLowerCase() === variable.toLowerCase()))
  );
}

/** The value under one of these names: the exact spelling first, else any letter case. */
export function lookUp<T>(values: Readonly<Record<string, T>>, names: readonly string[]): T | undefined {
  const exact = names.find((name) => Object.hasOwn(values, name));
  const key =
    exact ?? Object.keys(values).find((key) => names.some((name) => name.toLowerCase() === key.toLowerCase()));
  return key === undefined ? undefined : values[key];
}
