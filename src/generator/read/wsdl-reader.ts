import { isXmlName } from '../../model/xml-options';
import { isSchema, WSDL, type ContractFiles } from './contract-files';
import type { SchemaIndex } from './schema-index';
import type { ElementDeclaration } from './schema-model';
import type { SchemaReader } from './schema-reader';
import {
  attributeOf,
  childrenOf,
  documentationOf,
  keyOf,
  qualify,
  requiredOf,
  wordsIn,
  fail,
  type Omissions,
  type QName,
  type SourceFile,
  type SourceNode,
} from './source-node';

const VERSIONS = new Map<string, SoapPort['version']>([
  [`${WSDL}soap/`, '1.1'],
  [`${WSDL}soap12/`, '1.2'],
]);
const MIME = `${WSDL}mime/`;
const POLICY = /\/(?:ws-)?policy$/;
const MET_POLICIES = ['Addressing', 'UsingAddressing', 'OptimizedMimeSerialization'];
const SECURITY = /ws-securitypolicy|\/securitypolicy$|wssecurity|\/secext$/;

/** What a binding puts in one message. */
export interface BoundMessage {
  /** The element around the parts, in rpc style. Its namespace is implied if the binding names none. */
  readonly wrapper: (QName & { readonly isImplied: boolean }) | undefined;
  readonly parts: readonly ElementDeclaration[];
  readonly headers: readonly ElementDeclaration[];
  /** Its WS-Addressing action, if the contract names one. */
  readonly action: string | undefined;
}

export interface BoundOperation {
  readonly name: string;
  readonly documentation: string;
  /** The ports that have it just so. */
  readonly ports: string[];
  readonly soapActions: string[];
  readonly input: BoundMessage;
  readonly output: BoundMessage | undefined;
  readonly faults: readonly { name: string; element: ElementDeclaration; action: string | undefined }[];
}

export interface SoapPort {
  readonly name: string;
  readonly version: '1.1' | '1.2';
  readonly address: SourceNode | undefined;
}

/** Why one operation cannot be served. The others still can. */
class Unservable extends Error {
  constructor(
    readonly node: SourceNode,
    message: string,
  ) {
    super(message);
  }
}

function unservable(node: SourceNode, message: string): never {
  throw new Unservable(node, message);
}

const soapIn = (node: SourceNode | undefined, name: string): SourceNode[] =>
  node?.children.filter((child) => VERSIONS.has(child.namespace) && child.name === name) ?? [];

const actionOf = ({ attributes }: SourceNode): string | undefined =>
  [...attributes].find(([name]) => /^\{.*\/addressing.*\}Action$/.test(name))?.[1].trim();

/** Reads the operations of every SOAP port. */
export class WsdlReader {
  readonly operations: BoundOperation[] = [];
  readonly ports: SoapPort[] = [];
  private readonly named = new Map<string, SourceNode>();
  private readonly namespaces = new Map<SourceFile, string>();
  private readonly parts = new Map<SourceNode, ElementDeclaration>();
  private readonly byLayout = new Map<SourceNode, Map<string, BoundOperation>>();

  constructor(
    files: ContractFiles,
    private readonly index: SchemaIndex,
    private readonly schemas: SchemaReader,
    private readonly omissions: Omissions,
  ) {
    const roots = files.roots.filter((root) => !isSchema(root));
    for (const root of roots) {
      const namespace = attributeOf(root, 'targetNamespace') ?? '';
      for (const node of childrenOf(root, 'message', 'portType', 'binding')) {
        this.named.set(node.name + keyOf({ namespace, name: requiredOf(node, 'name') }), node);
      }
      this.namespaces.set(root.file, namespace);
      this.notePolicies(root);
    }
    const ports = roots.flatMap((root) => childrenOf(root, 'service')).flatMap((one) => childrenOf(one, 'port'));
    const bindings = ports.map((port) => this.referred('binding', port, 'binding'));
    ports.forEach((port, at) => this.readPort(port, bindings[at]!));
    // A contract may leave its address to whoever deploys it.
    for (const root of roots)
      for (const one of childrenOf(root, 'binding')) if (!bindings.includes(one)) this.readPort(one, one);
  }

  private notePolicies(node: SourceNode, isAssertion = false): void {
    const isOperator = POLICY.test(node.namespace);
    if (SECURITY.test(node.namespace)) {
      this.omissions.add(
        node,
        `The policy <${node.name}> is of WS-Security, which is not supported. Nothing enforces it.`,
      );
    } else if (!isAssertion || isOperator) {
      for (const child of node.name === 'types' ? [] : node.children) this.notePolicies(child, isOperator);
    } else if (!MET_POLICIES.includes(node.name)) {
      this.omissions.add(node, `The policy <${node.name}> is not supported. Nothing enforces it.`);
    }
  }

  private referred(kind: string, node: SourceNode, attribute: string, refuse: typeof unservable = fail): SourceNode {
    const name = keyOf(qualify(node, requiredOf(node, attribute)));
    return this.named.get(kind + name) ?? refuse(node, `The ${kind} ${name} is not declared.`);
  }

  private readPort(port: SourceNode, binding: SourceNode): void {
    const [wanted, [soap]] = [requiredOf(port, 'name'), soapIn(binding, 'binding')];
    if (!soap || !/http/i.test(attributeOf(soap, 'transport') ?? 'http')) {
      return this.omissions.add(port, `The ${port.name} ${wanted} is not SOAP over HTTP, and is not served.`);
    }
    const name = this.ports.some((other) => other.name === wanted) ? `${wanted}${this.ports.length + 1}` : wanted;
    this.ports.push({ name, version: VERSIONS.get(soap.namespace)!, address: soapIn(port, 'address')[0] });
    const unbound = new Set(childrenOf(this.referred('portType', binding, 'type'), 'operation'));
    for (const node of childrenOf(binding, 'operation')) {
      try {
        const abstract = abstractOf(node, unbound);
        unbound.delete(abstract);
        this.add(this.operationOf(node, abstract, attributeOf(soap, 'style')), abstract, name);
      } catch (error) {
        if (!(error instanceof Unservable)) throw error;
        this.omissions.add(error.node, `The operation ${requiredOf(node, 'name')} is left out. ${error.message}`);
      }
    }
    for (const node of unbound) {
      this.omissions.add(
        node,
        `The operation ${requiredOf(node, 'name')} is not in the binding of ${wanted}, and is not served there.`,
      );
    }
  }

  /** Ports that lay an operation's messages out alike, as those of SOAP 1.1 and 1.2 do, share it. */
  private add(operation: BoundOperation, abstract: SourceNode, port: string): void {
    const layout = JSON.stringify(
      [operation.input, operation.output].map(
        (one) => one && [one.wrapper, one.parts.map(keyOf), one.headers.map(keyOf)],
      ),
    );
    const layouts = this.byLayout.get(abstract) ?? new Map<string, BoundOperation>();
    const shared = layouts.get(layout) ?? operation;
    this.byLayout.set(abstract, layouts.set(layout, shared));
    if (shared === operation) this.operations.push(operation);
    shared.ports.push(port);
    shared.soapActions.push(...operation.soapActions.filter((action) => !shared.soapActions.includes(action)));
  }

  private operationOf(node: SourceNode, abstract: SourceNode, usualStyle: string | undefined): BoundOperation {
    const name = requiredOf(node, 'name');
    const [soap] = soapIn(node, 'operation');
    const isRpc = ((soap && attributeOf(soap, 'style')) ?? usualStyle) === 'rpc';
    const [input, output] = childrenOf(abstract, 'input', 'output');
    if (input?.name !== 'input') unservable(abstract, 'It begins with a message from the server.');
    if (isRpc && !isXmlName(name)) unservable(node, 'Its name is not an XML name.');
    const action = soap && attributeOf(soap, 'soapAction');
    return {
      name,
      documentation: documentationOf(abstract) || documentationOf(node),
      ports: [],
      soapActions: action ? [action] : [],
      input: this.messageOf(input, node, isRpc ? name : undefined),
      output: output && this.messageOf(output, node, isRpc ? `${name}Response` : undefined),
      faults: childrenOf(abstract, 'fault').flatMap((fault) => {
        const [part] = childrenOf(this.referred('message', fault, 'message', unservable), 'part');
        return part ? { name: requiredOf(fault, 'name'), element: this.elementOf(part), action: actionOf(fault) } : [];
      }),
    };
  }

  private messageOf(abstract: SourceNode, operation: SourceNode, wrapper: string | undefined): BoundMessage {
    const [bound] = childrenOf(operation, abstract.name);
    const attached = bound?.children.find(({ namespace }) => namespace === MIME);
    if (attached) unservable(attached, 'SOAP with Attachments is not supported; MTOM is.');
    const [[body], headerNodes] = [soapIn(bound, 'body'), soapIn(bound, 'header')];
    if (body && attributeOf(body, 'use') === 'encoded') {
      unservable(body, `It is ${wrapper ? 'rpc' : 'document'}/encoded, which is not supported.`);
    }
    const message = this.referred('message', abstract, 'message', unservable);
    const headers = headerNodes.map((node) => this.headerPartOf(node));
    const listed = body?.attributes.has('parts') ? wordsIn(attributeOf(body, 'parts')) : undefined;
    const parts = childrenOf(message, 'part').filter(
      (part) => listed?.includes(requiredOf(part, 'name')) ?? !headers.includes(part),
    );
    const named = body && attributeOf(body, 'namespace');
    const namespace = named ?? this.namespaces.get(operation.file)!;
    return {
      wrapper: wrapper === undefined ? undefined : { name: wrapper, namespace, isImplied: named === undefined },
      parts: parts.map((part) => this.elementOf(part)),
      headers: [...new Set(headers)].map((part) => this.elementOf(part)),
      action: actionOf(abstract),
    };
  }

  private headerPartOf(node: SourceNode): SourceNode {
    const name = requiredOf(node, 'part');
    const parts = childrenOf(this.referred('message', node, 'message', unservable), 'part');
    const part =
      parts.find((one) => attributeOf(one, 'name') === name) ?? unservable(node, `The part ${name} is not declared.`);
    const element = this.elementOf(part);
    if (SECURITY.test(element.namespace)) {
      const verdict = 'It is read as any header is, and nothing in it is verified.';
      this.omissions.add(
        element.node,
        `The header ${element.name} is of WS-Security, which is not supported. ${verdict}`,
      );
    }
    for (const fault of soapIn(node, 'headerfault'))
      this.omissions.add(fault, '<headerfault> is not supported. Send its element with setSoapHeader().');
    return part;
  }

  /** A part that has a type is an element of its own name, in no namespace. */
  private elementOf(part: SourceNode): ElementDeclaration {
    const written = attributeOf(part, 'element');
    if (written) {
      const name = qualify(part, written);
      return this.schemas.elementNamed(name) ?? unservable(part, this.index.absenceOf('element', name));
    }
    if (!this.parts.has(part)) {
      const [name, typeName] = [requiredOf(part, 'name'), qualify(part, requiredOf(part, 'type'))];
      const type = this.schemas.typeNamed(typeName) ?? unservable(part, this.index.absenceOf('type', typeName));
      if (!isXmlName(name)) unservable(part, `"${name}" is not an XML name.`);
      const element = { name, namespace: '', node: part, type, isNillable: false, isAbstract: false, substitutes: [] };
      this.parts.set(part, element);
      this.schemas.declarations.push(element);
    }
    return this.parts.get(part)!;
  }
}

/** Operations of one name are told apart by the names of their inputs. */
function abstractOf(bound: SourceNode, candidates: ReadonlySet<SourceNode>): SourceNode {
  const inputOf = (node: SourceNode): string | undefined => childrenOf(node, 'input')[0]?.attributes.get('name');
  const name = requiredOf(bound, 'name');
  const namesakes = [...candidates].filter((node) => attributeOf(node, 'name') === name);
  return (
    namesakes.find((node) => inputOf(node) === inputOf(bound)) ??
    namesakes[0] ??
    unservable(bound, 'The portType does not have it.')
  );
}
