import { Agent } from 'node:http';
import { caseAt, type Case, type Kind } from './cases';
import { exchange, type Incoming } from './exchange';

export const CONNECTIONS = 32;
const TOKEN = /tok\d+k/g;

function problemWith({ status, text }: Incoming, expected: Case, token: string): string | undefined {
  const tokens: string[] = text.match(TOKEN) ?? [];
  if (tokens.some((found) => found !== token)) return "the answer has another request's data";
  if (status !== expected.status) return `${status} in place of ${expected.status}`;
  if (status === 200 && tokens.length === 0) return 'the answer lacks its own token';
  return expected.holds === undefined || text.includes(expected.holds) ? undefined : `no ${expected.holds}`;
}

/** Sends the mix to one port, and checks every answer. */
export class Load {
  sent = 0;
  readonly byKind = new Map<Kind, number>();
  /** How often each thing went wrong. */
  readonly problems = new Map<string, number>();

  constructor(
    private readonly port: number,
    private readonly signal: AbortSignal,
  ) {}

  /** Goes on until `total` requests have been sent in all, and then closes its connections. */
  async sendUpTo(total: number): Promise<void> {
    const agent = new Agent({ keepAlive: true });
    const work = async (): Promise<void> => {
      while (this.sent < total && !this.signal.aborted) await this.sendOne(this.sent++, agent);
    };
    await Promise.all(Array.from({ length: CONNECTIONS }, work));
    agent.destroy();
    this.signal.throwIfAborted();
  }

  private async sendOne(index: number, agent: Agent): Promise<void> {
    const expected = caseAt(index);
    const token = `tok${index}k`;
    const outgoing = expected.make(token);
    const problem = await exchange(this.port, agent, {
      ...outgoing,
      headers: { ...outgoing.headers, 'X-Token': token },
    }).then(
      (incoming) => problemWith(incoming, expected, token),
      (error: Error) => error.message,
    );
    count(this.byKind, expected.kind);
    if (problem) count(this.problems, `${expected.kind}, ${expected.name}: ${problem}`);
  }
}

function count<K>(counts: Map<K, number>, key: K): void {
  counts.set(key, (counts.get(key) ?? 0) + 1);
}
