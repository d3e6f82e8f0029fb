/** How many milliseconds to wait after this many failed retries. The jitter spreads a crowd of clients. */
export function backoff(retries: number): number {
  return Math.min(500 * 2 ** retries, 30_000) * (0.5 + Math.random() / 2);
}
