import type { Content } from './content';
import { FREE_VARIABLE, type RequestDocs } from './request';

interface Parameter {
  readonly name: string;
  readonly in: string;
  readonly schema?: unknown;
}

/** The parameters and the body of a route, which may bind several DTOs in turn. */
export function mergedRequest(requests: readonly RequestDocs[]): { parameters?: object[]; requestBody?: object } {
  const byPlace = new Map<string, Parameter>();
  for (const parameter of requests.flatMap((request) => (request.parameters() ?? []) as Parameter[])) {
    const place = `${parameter.in} ${parameter.name}`;
    if (!byPlace.has(place) || parameter.schema !== FREE_VARIABLE) byPlace.set(place, parameter);
  }
  const parameters = byPlace.size > 0 ? [...byPlace.values()] : undefined;
  const bodies = requests.flatMap((request) => (request.body() ?? []) as { required?: boolean; content: Content });
  if (bodies.length < 2) return { parameters, requestBody: bodies[0] };
  const shared = Object.keys(bodies[0]!.content).filter((mediaType) =>
    bodies.every(({ content }) => mediaType in content),
  );
  const content = shared.map((mediaType): [string, object] => [
    mediaType,
    { schema: { allOf: bodies.map((body) => body.content[mediaType]!.schema) } },
  ]);
  return {
    parameters,
    requestBody: {
      required: bodies.some(({ required }) => required) || undefined,
      content: Object.fromEntries(content),
    },
  };
}
