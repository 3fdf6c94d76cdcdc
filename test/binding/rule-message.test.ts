import { Equals, Matches, ValidateBy } from 'class-validator';
import { binderFor } from '../support';

describe.each(['compiled', 'reference'] as const)('with the %s engine', (engine) => {
  async function messageFor(decorator: PropertyDecorator, name: string) {
    class Dto {}
    decorator(Dto.prototype, 'name');
    const { body } = await binderFor(Dto, { engine }).client.post('/').send({ name }).expect(400);
    return body.responseStatus.errors[0].message;
  }

  describe.each([
    ['a message', Equals('x', { message: '$property: <$value> in $target' })],
    ['a function that leaves the token', Equals('x', { message: () => '$property: <$value> in $target' })],
    ['a function that quotes it', Equals('x', { message: ({ value }) => `$property: <${value}> in $target` })],
    [
      'a default message',
      ValidateBy({
        name: 'never',
        validator: { validate: () => false, defaultMessage: (args) => `$property: <${args!.value}> in $target` },
      }),
    ],
  ])('in %s', (_, decorator) => {
    test.each(['a $target', '$$', '$&', "$'", '$`', '$', '$property $value $constraint1'])(
      'the value %s stands as it was sent',
      async (value) => expect(await messageFor(decorator, value)).toBe(`name: <${value}> in Dto`),
    );
  });

  test('a constraint stands as it was declared', async () => {
    expect(await messageFor(Matches(/^a$&$/), 'b')).toBe('name must match /^a$&$/ regular expression');
  });

  test('a value full of tokens does not multiply itself', async () => {
    const value = `"${'$value'.repeat(5000)}`;
    const message = await messageFor(Equals('x', { message: (args) => JSON.stringify(args.value) }), value);
    expect(message.length).toBeLessThan(10 * value.length);
  });
});
