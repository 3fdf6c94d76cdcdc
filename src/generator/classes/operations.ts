import type { ElementDeclaration } from '../read/schema-model';
import { keyOf } from '../read/source-node';
import type { BoundMessage, BoundOperation } from '../read/wsdl-reader';
import { Code, reference, type Fields } from '../write/expression';
import type { ClassTable } from './class-table';
import { isHead, substitutesOf } from './content-model';
import { typeNameOf } from './names';
import type { ClassPlan } from './plans';

/** One entry of `contract.operations`. */
export interface OperationPlan {
  readonly name: string;
  readonly documentation: string;
  readonly fields: Fields;
}

const recordOf = <T>(entries: readonly (readonly [string, T])[]): Record<string, T> | undefined =>
  entries.length > 0 ? Object.fromEntries(entries) : undefined;

/** An rpc operation whose binding names no namespace is known by its name alone, since clients differ in what they send. */
function firstElementsOf({ wrapper, parts: [first] }: BoundMessage): string[] {
  if (wrapper) return [wrapper.isImplied ? wrapper.name : keyOf(wrapper)];
  return first ? substitutesOf(first).map(keyOf) : [''];
}

export function planOperations(operations: readonly BoundOperation[], table: ClassTable): OperationPlan[] {
  const classOf = ({ wrapper, parts }: BoundMessage, ...wanted: string[]): ClassPlan =>
    !wrapper && parts.length === 1 && !isHead(parts[0]!)
      ? table.elementClass(parts[0]!)
      : table.partsClass(wanted, wrapper, parts);
  const planned = operations.map((operation) => {
    const [name, { input, output }] = [typeNameOf(operation.name), operation];
    const request = classOf(input, `${name}Request`, `${name}Input`);
    return { operation, request, response: output && classOf(output, `${name}Response`, `${name}Output`) };
  });

  const others = operations.flatMap(({ input, output, faults }) => [
    ...input.headers,
    ...(output?.headers ?? []),
    ...faults.map(({ element }) => element),
  ]);
  const uses = new Map<unknown, number>();
  for (const used of [
    ...others.map((element) => table.elementClass(element)),
    ...planned.flatMap(({ request, response }) => [request, response]),
    ...table.classes.flatMap(({ base, members }) => [base, ...members.map(({ holds }) => holds)]),
  ]) {
    uses.set(used, (uses.get(used) ?? 0) + 1);
  }

  const codeOf = (element: ElementDeclaration): Code => reference(table.elementClass(element).name);
  const headersOf = (message: BoundMessage | undefined): Fields | undefined =>
    recordOf(
      (message?.headers ?? []).map((header, at, all) => [
        all.findIndex(({ name }) => name === header.name) === at ? header.name : keyOf(header),
        codeOf(header),
      ]),
    );
  const taken = new Set<string>();
  return planned.map(({ operation, request: content, response }) => {
    const { input, output, faults, ports, soapActions, documentation } = operation;
    let name = operation.name;
    for (let count = 1; taken.has(name); count++) name = `${ports[0]}_${operation.name}${count > 1 ? count : ''}`;
    taken.add(name);
    // A handler is found by its request's class, so each operation needs one of its own.
    const own = typeNameOf(name);
    const request = uses.get(content) === 1 ? content : table.subclass([`${own}Request`, `${own}Input`], content);
    request.returns = response;
    request.documentation ||= documentation;
    const fields = {
      request: reference(request.name),
      response: response && reference(response.name),
      requestHeaders: headersOf(input),
      responseHeaders: headersOf(output),
      faults: recordOf(faults.map((fault) => [fault.name, codeOf(fault.element)])),
      binding: {
        ports,
        elements: firstElementsOf(input),
        actions: [...new Set([...soapActions, ...(input.action ? [input.action] : [])])],
        responseAction: output?.action,
        faultActions: recordOf(faults.flatMap((fault) => (fault.action ? [[fault.name, fault.action] as const] : []))),
      },
    };
    return { name, documentation, fields };
  });
}
