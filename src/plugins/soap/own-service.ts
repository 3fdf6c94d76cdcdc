import { refusal } from '../../errors/http-error';
import { SERVICE_STACK_TYPES } from '../../formats/dotnet/contracts';
import { encodeName } from '../../formats/xml/names';
import { expectsValue } from '../../model/presence';
import { isSuccess } from '../../model/responses';
import { ANY, leafOf } from '../../model/shape';
import type { OperationDescription, Shape } from '../../public';
import { warn } from '../../runtime/diagnostics';
import { replyHeaders } from './addressing';
import { asRefusal, assertUnderstood, bodyOf, type Envelope } from './envelope';
import { ownLayout, serviceStackLayout, wrappedLayout, type SoapLayout, type SoapOperation } from './layouts';
import { takesMessage } from './message';
import type { SoapSettings } from './options';
import { valuesOf } from './request-values';
import { FAULT_DETAIL } from './schema-type';
import { SoapService, type Arrival, type DescribedOperation, type SoapCall } from './service';

const DEFAULT_NAMESPACE = 'http://tempuri.org/';

/** `ofClasses` is the namespace that `serviceStack()` gives classes. */
export const namespaceOf = ({ namespace, dialect }: SoapSettings, ofClasses = SERVICE_STACK_TYPES): string =>
  namespace ?? (dialect === 'servicestack' ? ofClasses : DEFAULT_NAMESPACE);

/** An envelope holds neither a stream nor a file. */
const fitsInEnvelope = ({ properties }: Shape): boolean =>
  !properties.some((property) => {
    const { kind } = leafOf(property.type);
    return kind === 'stream' || (kind === 'file' && expectsValue(property));
  });

/** A WSDL has one type for a response, so an operation with several successes is promised to answer with anything. */
const withOneResponse = (description: OperationDescription): OperationDescription =>
  description.answers.filter(isSuccess).length > 1 ? { ...description, response: ANY } : description;

/** `@Xml` renames the class, so it does not rename an operation that has a name of its own. */
const elementNameOf = ({ operation, description: { request } }: DescribedOperation): string =>
  (operation.name === request.name ? request.xml.name : undefined) ?? encodeName(operation.name);

/** Serves operations under a schema that is made from their classes. */
export class OwnService extends SoapService {
  readonly operations: readonly SoapOperation[];
  readonly layout: SoapLayout;
  readonly namespace: string;
  private readonly byName = new Map<string, SoapOperation>();
  private readonly elementNames = new Set([FAULT_DETAIL.name]);

  constructor(
    all: readonly DescribedOperation[],
    private readonly settings: SoapSettings,
  ) {
    const described = all
      .filter(({ description }) => fitsInEnvelope(description.request))
      .map(({ operation, description }) => ({ operation, description: withOneResponse(description) }));
    super(described);
    for (const { operation, description } of described.filter((one) => one.description.request.xml.schema)) {
      const remedy = 'Give soap() the contract that it was generated with.';
      warn(
        description.request.type,
        `${operation.name} has a schema of its own, which this WSDL cannot describe. ${remedy}`,
      );
    }
    const { dialect } = settings;
    this.namespace = namespaceOf(settings, described[0]?.description.options.clientDialect?.xmlNamespace);
    const named = described.map((one) => ({ name: this.claim(elementNameOf(one)), description: one.description }));
    const layOut = dialect === undefined ? ownLayout : dialect === 'servicestack' ? serviceStackLayout : wrappedLayout;
    this.layout = layOut(named, this.namespace, (name) => this.claim(name), settings);
    this.operations = described.map(({ operation, description }, index) => ({
      operation,
      shape: description.request,
      spell: this.layout.spell,
      rejectsUnknown: description.options.unknown === 'reject',
      rejectsConflicts: description.options.conflicts === 'reject' || description.options.verify !== undefined,
      ...this.layout.messages[index]!,
    }));
    for (const one of this.operations) this.byName.set(one.request.name.toLowerCase(), one);
    for (const one of this.operations) this.byName.set(one.request.name, one);
  }

  override check(envelope: Envelope): void {
    assertUnderstood(envelope, this.settings.understands);
    if (envelope.body.children.length !== 1)
      throw refusal('MalformedBody', 'The Body must hold one element, which names the operation');
  }

  /** The Body's element names the operation: the exact spelling first, else any letter case. */
  callOf({ req, message, envelope }: Arrival): SoapCall {
    const content = envelope.body.children[0]!;
    const target = this.byName.get(content.name) ?? this.byName.get(content.name.toLowerCase());
    if (!target) throw refusal('NotFound', "The Body's element names no operation. The WSDL lists them.");
    let read: SoapCall['read'];
    try {
      const values = takesMessage(target.shape) ? { body: message, params: {} } : valuesOf(content, target, req);
      req.params = { ...req.params, ...values.params };
      read = () => values.body;
    } catch (error) {
      read = () => {
        throw asRefusal(error);
      };
    }
    const header = replyHeaders(message.headers, { operation: target.action });
    const { writeError } = this.layout;
    return {
      operation: target.operation,
      contents: [content],
      namespace: this.namespace,
      read,
      write: (value, context) => ({ body: bodyOf(target.write(value, context)), header }),
      writeError:
        writeError &&
        ((error, { response, returns }) => {
          response.setHeader('X-Status', error.status);
          const status = `<X-Status xmlns="${SERVICE_STACK_TYPES}">${error.status}</X-Status>`;
          return { body: bodyOf(writeError(error, returns)), header: header + status };
        }),
    };
  }

  private claim(wanted: string): string {
    return this.elementNames.has(wanted) ? this.claim(`${wanted}_`) : (this.elementNames.add(wanted), wanted);
  }
}
