import { IsString } from 'class-validator';
import { Route, serialize, services, serviceStack } from 'express-dto-binder';
import { mount } from '../../services/support';

@Route('/note')
class Note {
  @IsString() text!: string;
}

const CLIENT = 'ServiceStack .NET Client 10.0';

async function* streamed(note: Note) {
  yield note;
}

const post = (dotnet: boolean, agent: string, cell: string, answer: (note: Note) => unknown) =>
  mount(services({ plugins: [serviceStack({ dotnet })] }).add(Note, answer))
    .post('/note')
    .set({ 'User-Agent': agent, Accept: 'text/csv', 'Content-Type': 'text/csv' })
    .send(`text\n${cell}`);

describe.each<[string, (note: Note) => unknown]>([
  ['an object', (note) => note],
  ['a list', (note) => [note]],
  ['a stream', streamed],
])('in %s', (_, answer) => {
  test.each([
    [true, CLIENT, '-a'],
    [true, `Mozilla/5.0 ${CLIENT}`, "'-a"],
    [false, CLIENT, "'-a"],
  ])('with dotnet: %s, %s gets %s', async (dotnet, agent, cell) => {
    const { text, headers } = await post(dotnet, agent, '-a', answer).expect(200);
    expect([text, /User-Agent/.test(headers.vary!)]).toEqual([`text\r\n${cell}\r\n`, dotnet]);
  });
});

test("an apostrophe that ServiceStack's client sends is its own", async () => {
  const length = ({ text }: Note) => [text.length];
  await post(true, CLIENT, "'-a", length).expect('3\r\n');
  await post(true, 'curl', "'-a", length).expect('2\r\n');
});

test('serialize keeps the apostrophe', () => {
  const { formats } = serviceStack({ dotnet: true });
  expect(serialize([{ text: '-a' }], { format: 'csv', formats })).toBe("text\r\n'-a\r\n");
});
