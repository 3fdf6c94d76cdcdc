import { IsString } from 'class-validator';
import { From, MessageBody, Route, services, soap, type Options } from 'express-dto-binder';
import { post } from '../../request/wire';
import { appWith } from '../../support';

@Route('/notes/{TenantId}')
class Routed {
  @IsString() tenantId!: string;
}

class Pinned {
  @From('route') @IsString() tenantId!: string;
}

class WithBody {
  @IsString() tenantId!: string;
  @MessageBody() @IsString() text = '';
}

class Plain {
  @IsString() tenantId!: string;
}

describe.each([Routed, Pinned, WithBody, Plain])('for %p', (Dto) => {
  async function call(element: string, tenant: string, options: Options) {
    const seen: string[] = [];
    const use = [(req, _res, next) => (seen.push(...Object.values<string>(req.params)), next())];
    const api = services({ plugins: [soap()], ...options }).add(Dto, ({ tenantId }) => void seen.push(tenantId), {
      use,
    });
    const body = `<Body><${Dto.name}><${element}>${tenant}</${element}></${Dto.name}></Body>`;
    const envelope = `<Envelope xmlns="http://www.w3.org/2003/05/soap-envelope">${body}</Envelope>`;
    const { client } = appWith((app) => app.use('/:tenantId', api));
    const { status, text } = await post(client, 'application/soap+xml', envelope, '/mine/soap12');
    return { status, text, seen: [...new Set(seen)] };
  }

  test.each([
    ['TenantId', { naming: 'PascalCase' }],
    ['tenant_id', { naming: 'snake_case' }],
    ['tenantId', {}],
  ] as const)('the mount path beats <%s>, also in the eyes of a guard', async (element, options) => {
    expect(await call(element, 'theirs', options)).toMatchObject({ status: 200, seen: ['mine'] });
  });

  test.each<Options>([{ conflicts: 'reject' }, { verify: () => true }])('under %j they must agree', async (options) => {
    const own = { ...options, naming: 'PascalCase' } as const;
    expect(await call('TenantId', 'mine', own)).toMatchObject({ status: 200 });
    expect(await call('TenantId', 'theirs', own)).toMatchObject({
      status: 400,
      text: expect.stringContaining('ConflictingValues'),
    });
  });
});
