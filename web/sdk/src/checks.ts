import { backoff } from "./backoff.js";
import { findError } from "./errors.js";

export interface Question {
  teamId: string;
  permission: string;
}

/** `allowed` is false until the server says otherwise, and while it can't be asked. */
export interface Answer {
  allowed: boolean;
  loading: boolean;
  error?: Error;
}

export const unanswered: Answer = { allowed: false, loading: true };
export const denied: Answer = { allowed: false, loading: false };
const allowed: Answer = { allowed: true, loading: false };

/** The most that `canAll` takes. */
const maxBatch = 1000;

interface Entry {
  question: Question;
  answer: Answer;
  listeners: Set<() => void>;
  /** The round whose answer it waits for. An earlier round's is out of date, however late it comes. */
  round: number;
  failures: number;
  retry?: ReturnType<typeof setTimeout>;
}

/** The answers that a page shows. All that is asked in one turn of the event loop shares one request. */
export class Checks {
  readonly #entries = new Map<string, Entry>();
  readonly #waiting = new Set<Entry>();
  #round = 0;

  constructor(private readonly canAll: (questions: Question[]) => Promise<boolean[]>) {}

  /** Returns the latest answer, and asks nothing. */
  peek(question: Question): Answer {
    return this.#entries.get(keyOf(question))?.answer ?? unanswered;
  }

  /** Calls the listener whenever the answer changes. Returns the function that stops it. */
  watch(question: Question, listener: () => void): () => void {
    const known = this.#entries.get(keyOf(question));
    const entry = known ?? { question, answer: unanswered, listeners: new Set(), round: 0, failures: 0 };
    this.#entries.set(keyOf(question), entry);
    if (!known || (entry.answer.error && entry.listeners.size === 0)) this.#enqueue(entry);
    entry.listeners.add(listener);
    return () => {
      entry.listeners.delete(listener);
      if (entry.listeners.size === 0) clearTimeout(entry.retry);
    };
  }

  /** Asks again all that is watched, and forgets the rest. Old answers stand until then, unless `forget` is set. */
  refresh({ forget = false } = {}): void {
    for (const [key, entry] of this.#entries) {
      if (entry.listeners.size === 0) {
        this.#entries.delete(key);
        continue;
      }
      this.#enqueue(entry);
      if (forget) show(entry, unanswered);
    }
  }

  #enqueue(entry: Entry): void {
    clearTimeout(entry.retry);
    entry.round = this.#round;
    if (this.#waiting.size === 0) setTimeout(() => this.#flush());
    this.#waiting.add(entry);
  }

  #flush(): void {
    const round = this.#round++;
    const entries = [...this.#waiting];
    this.#waiting.clear();
    while (entries.length > 0) void this.#ask(entries.splice(0, maxBatch), round);
  }

  async #ask(entries: Entry[], round: number): Promise<void> {
    let answers: boolean[];
    try {
      answers = await this.canAll(entries.map((entry) => entry.question));
    } catch (error) {
      return this.#fail(entries, round, error as Error);
    }
    entries.forEach((entry, i) => {
      if (entry.round !== round) return;
      entry.failures = 0;
      show(entry, answers[i] ? allowed : denied);
    });
  }

  /** One bad code or id refuses its whole batch, so halving the batch finds it and answers the others. */
  async #fail(entries: Entry[], round: number, error: Error): Promise<void> {
    const invalid = findError(error, "BAD_USER_INPUT");
    if (invalid && entries.length > 1) {
      const half = entries.length >> 1;
      await Promise.all([this.#ask(entries.slice(0, half), round), this.#ask(entries.slice(half), round)]);
      return;
    }
    const wait = backoff(Math.max(...entries.map((entry) => entry.failures++)));
    for (const entry of entries.filter((entry) => entry.round === round)) {
      if (!invalid && entry.listeners.size > 0) entry.retry = setTimeout(() => this.#enqueue(entry), wait);
      show(entry, { ...denied, error });
    }
  }
}

function keyOf({ teamId, permission }: Question): string {
  return `${permission} ${teamId}`;
}

function show(entry: Entry, answer: Answer): void {
  if (entry.answer === answer) return;
  entry.answer = answer;
  for (const listener of [...entry.listeners]) listener();
}
