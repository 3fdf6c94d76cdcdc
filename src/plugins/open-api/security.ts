// OpenAPI ignores a parameter named Authorization. Only a security scheme makes a client or the explorer send that header.
import { isRequired } from '../../model/presence';
import type { Property } from '../../model/shape';
import type { OperationDescription, OperationDocs } from '../../public';
import { claimName } from '../../schema/components';
import type { OpenApiOptions } from './options';

type SecuritySchemes = NonNullable<OpenApiOptions['securitySchemes']>;
type Requirements = OperationDocs['security'];

/** The whole header, whatever its scheme. */
const ANY_AUTHORIZATION = {
  type: 'apiKey',
  in: 'header',
  name: 'Authorization',
  description: 'The whole value of the header, such as `Bearer abc`.',
};

const setsAuthorization = ({ type, in: place, name }: SecuritySchemes[string]): boolean =>
  type === 'apiKey' ? place === 'header' && /^authorization$/i.test(String(name)) : type !== 'mutualTLS';

const isAuthorization = ({ from }: Property): boolean =>
  from?.source === 'header' && /^authorization$/i.test(from.name);

/** The security of one document. */
export class SecurityDocs {
  /** Those of the options, and one more if a DTO reads a header that none of them sends. */
  schemes: SecuritySchemes | undefined;

  constructor(private readonly options: OpenApiOptions) {
    this.schemes = options.securitySchemes;
  }

  /** An operation's `security`, where it is not the document's. */
  of(own: Requirements, requests: readonly OperationDescription[]): Requirements {
    const needs = requests.flatMap(({ request, options }) =>
      request.properties.filter(isAuthorization).map((property) => isRequired(property, options)),
    );
    if (needs.length === 0) return own;
    const given = own ?? this.options.security ?? [];
    const choices = given.length > 0 ? given : [{}];
    const lacking = choices.filter((choice) => !Object.keys(choice).some((name) => this.senders.includes(name)));
    const isNeeded = needs.includes(true);
    if (isNeeded ? lacking.length === 0 : lacking.length < choices.length) return own;
    if (this.senders.length === 0) {
      const name = claimName('Authorization', new Set(Object.keys(this.schemes ?? {})));
      this.schemes = { ...this.schemes, [name]: ANY_AUTHORIZATION };
    }
    const completed = lacking.flatMap((choice) => this.senders.map((name) => ({ ...choice, [name]: [] })));
    const all = [...completed, ...choices.filter((choice) => !isNeeded || !lacking.includes(choice))];
    return [...new Map(all.map((choice) => [JSON.stringify(choice), choice])).values()];
  }

  /** Whether an operation with this `security` takes any credentials. */
  takesCredentials(own: Requirements): boolean {
    return (own ?? this.options.security ?? []).some((choice) => Object.keys(choice).length > 0);
  }

  /** The names of the schemes that send the header. */
  private get senders(): string[] {
    return Object.entries(this.schemes ?? {}).flatMap(([name, scheme]) => (setsAuthorization(scheme) ? name : []));
  }
}
