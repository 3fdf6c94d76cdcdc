import { Type } from 'class-transformer';
import { Allow, IsArray, IsDate, IsOptional, IsString } from 'class-validator';
import express from 'express';
import supertest from 'supertest';
import { binding, parseSync, serialize, services, serviceStack, Xml, type Format } from 'express-dto-binder';

describe('@Xml({ date })', () => {
  const dtoWith = (date: string) => {
    class Due {
      @Xml({ date }) @IsDate() at!: Date;
    }
    return Due;
  };

  test.each([
    ['yyyyMMddHHmmssSSS', '20250131102030456', '2025-01-31T10:20:30.456Z'],
    ['yyyy-MM-ddTHH:mmZ', '2025-01-31T10:20Z', '2025-01-31T10:20Z'],
    ["'day' dd (MM) yyyy.", "'day' 31 (01) 2025.", '2025-01-31'],
    ['yyyy/yyyy-MM-dd', '0000/0000-01-31', '0000-01-31'],
  ])('%s has no other tokens than its seven, and needs no quotes', (pattern, text, iso) => {
    const due = parseSync(dtoWith(pattern), `<Due><at>${text}</at></Due>`, { format: 'xml' });
    expect(due.at).toEqual(new Date(iso));
    expect(serialize(due, { format: 'xml' })).toContain(`<at>${text}</at>`);
  });

  test.each([
    ['yyyy-MM-ddTHH', '2025-01-31t10'],
    ['yyyy/yyyy-MM-dd', '2024/2025-01-31'],
    ['dd.MM.yyyy', '2025-01-31T00:00:00Z'],
  ])('%s refuses %s', (pattern, text) => {
    expect(() => parseSync(dtoWith(pattern), `<Due><at>${text}</at></Due>`, { format: 'xml' })).toThrow(
      `at must be a date written as ${pattern}`,
    );
  });
});

describe('where DataContract is written', () => {
  class Hangup {}
  const discriminator = { property: 'verb', subTypes: [{ name: 'Hangup', value: Hangup }] };
  class Call {
    @IsOptional() @Xml({ date: 'dd.MM.yyyy' }) @IsDate() due?: Date;
    @IsOptional() @Xml({ list: 'repeated' }) @IsArray() @IsString({ each: true }) tag?: string[];
    @IsOptional() @Xml({ list: 'repeated' }) @Allow() free?: unknown;
    @IsOptional() @Xml({ list: 'repeated' }) @IsArray() @Type(() => Object, { discriminator }) steps?: object[];
  }
  const post = (xml: string, formats: Format[] = []) => {
    const api = services({ plugins: [serviceStack()] }).add(Call, (call) => call);
    return supertest(express().use(binding({ formats }), api))
      .post('/api/Call.json')
      .type('xml')
      .send(`<Call>${xml}</Call>`);
  };

  test.each([
    ['<due>31.01.2025</due>', { due: '2025-01-31T00:00:00.000Z' }],
    ['<tag>a</tag>', { tag: ['a'] }],
    ['<tag>a</tag><tag>b</tag>', { tag: ['a', 'b'] }],
    ['<free>a</free>', { free: ['a'] }],
    ['<free><string>a</string></free>', { free: ['a'] }],
    ['<Hangup/>', { steps: [{ verb: 'Hangup' }] }],
  ])('what @Xml declares is read too: %s', (xml, bound) => post(xml).expect(200, bound));

  test("an app's own XML reader keeps its turn", () =>
    post('', [{ name: 'xml', mediaTypes: ['application/xml'], read: () => ({ tag: ['own'] }) }]).expect({
      tag: ['own'],
    }));
});
