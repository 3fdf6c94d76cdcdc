import { Type } from 'class-transformer';
import { IsArray, IsObject, IsOptional, IsString } from 'class-validator';
import iconv from 'iconv-lite';
import { binding, MessageBody, type Options } from 'express-dto-binder';
import { badFields, echoing } from '../support';

const FORM = 'application/x-www-form-urlencoded';

class Payment {
  @IsOptional() @IsString() payer?: string;
  @IsOptional() @IsObject() meta?: object;
}
class Payments {
  @MessageBody() @IsArray() @Type(() => Payment) rows!: Payment[];
}

const post = (type: string, body: string | Buffer, options?: Options, Dto: any = Payment) =>
  echoing(Dto, options)
    .post('/')
    .set('Content-Type', type)
    .accept('json')
    .serialize((bytes) => bytes)
    .send(body);
const latin1 = (text: string) => Buffer.from(text, 'latin1');

function multipart(fields: Record<string, Buffer | string>, options?: Options) {
  const parts = Object.entries(fields).flatMap(([name, value]) => [
    `--b\r\nContent-Disposition: form-data; name="${name}"\r\n\r\n`,
    value,
    '\r\n',
  ]);
  return post(
    'multipart/form-data; boundary=b',
    Buffer.concat([...parts, '--b--'].map((part) => Buffer.from(part))),
    options,
  );
}

describe('a form that names its charset in a field', () => {
  test.each([
    [FORM, 'payer=Ren%E9e&charset=windows-1252', 'Renée'],
    [`${FORM}; charset=UTF-8`, 'charset=windows-1252&payer=Ren%E9e', 'Renée'],
    [FORM, 'payer=Ren\xE9e&charset=windows-1252', 'Renée'],
    [FORM, 'payer=%83e%83X%83g&charset=Shift_JIS', 'テスト'],
    [FORM, 'payer=Ren%C3%A9e&charset=windows-1252', 'Renée'],
    [FORM, 'payer=Ren\xC3\xA9e&charset=large', 'Renée'],
  ])('as %s, %s is read', (type, body, payer) => post(type, latin1(body)).expect(200, { payer }));

  test('is read as multipart too', () =>
    multipart({ payer: latin1('Ren\xE9e'), charset: 'windows-1252' }).expect(200, { payer: 'Renée' }));
});

describe('bad bytes', () => {
  test('in what the DTO does not bind refuse nothing', async () => {
    await echoing(Payment).get('/?payer=a&utm=%E9&%FF=1').expect(200, { payer: 'a' });
    await post(FORM, latin1('payer=%C3%A9&memo=%E9&raw=\xE9')).expect(200, { payer: 'é' });
    await multipart({ payer: 'é', memo: latin1('\xE9') }).expect(200, { payer: 'é' });
  });

  test.each<[string, () => any]>([
    ['payer', () => echoing(Payment).get('/?payer=%E9')],
    ['meta.\uFFFD', () => echoing(Payment).get('/?meta[%E9]=1')],
    ['memo', () => echoing(Payment, { unknown: 'keep' }).get('/?memo=%E9')],
    ['payer', () => post(FORM, latin1('payer=\xE9'))],
    ['payer', () => post(`${FORM}; charset=shift_jis`, 'payer=%83')],
    ['payer', () => multipart({ payer: latin1('\xE9') })],
  ])('in %s, which is bound, are a 400 that names it (%#)', async (field, send) => {
    const response = await send().expect(400);
    expect(response.body.responseStatus).toMatchObject({
      errorCode: 'InvalidEncoding',
      message: expect.stringContaining(field),
    });
    expect(badFields(response)).toEqual([field]);
  });
});

describe('the charset option', () => {
  const czech = { charset: 'windows-1250' };

  test.each([
    ['windows-1250', 'Dvořák'],
    // These bytes are valid UTF-8 by chance.
    ['windows-1250', 'VÝŠKA'],
    ['windows-1251', 'Иванов'],
  ])('reads unlabelled %s in every format: %s', async (charset, payer) => {
    const bytes = (text: string) => iconv.encode(text, charset);
    await post('text/csv', bytes(`payer\n${payer}`), { charset }, Payments).expect(200, { rows: [{ payer }] });
    await post('application/json', bytes(`{"payer":"${payer}"}`), { charset }).expect(200, { payer });
    await post('application/xml', bytes(`<a payer="${payer}"/>`), { charset }).expect(200, { payer });
    await post(FORM, bytes(`payer=${payer}`), { charset }).expect(200, { payer });
    await multipart({ payer: bytes(payer) }, { charset }).expect(200, { payer });
  });

  test('yields to a label, a declaration, and text that is evidently UTF-8', async () => {
    await post('application/json; charset=latin1', latin1('{"payer":"\xF8"}'), czech).expect({ payer: 'ø' });
    await post('text/xml', latin1('<?xml version="1.0" encoding="latin1"?><a payer="\xF8"/>'), czech).expect({
      payer: 'ø',
    });
    for (const payer of ['ř', 'שלום', '😀'])
      await post('application/json', `{"payer":"${payer}"}`, czech).expect({ payer });
    await post(FORM, 'payer=%C5%99', czech).expect({ payer: 'ř' });
  });

  test('is named where CSV is evidently not Western', () =>
    post('text/csv', iconv.encode('payer\nИванов', 'windows-1251'), {}, Payments).expect(400, /charset option/));

  test('must be a charset', () => expect(() => binding({ charset: 'czech' })).toThrow(/"charset" must be/));
});
