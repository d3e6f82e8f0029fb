const moment = new Intl.DateTimeFormat(undefined, { dateStyle: "medium", timeStyle: "short" });
const day = new Intl.DateTimeFormat(undefined, { dateStyle: "medium" });
const zonelessDay = new Intl.DateTimeFormat(undefined, { dateStyle: "medium", timeZone: "UTC" });

/** A Time in the browser's zone, or a Date as it is. */
export function When({
  at,
  never = "Never",
  exact,
}: {
  at: string | null | undefined;
  never?: string;
  exact?: boolean;
}) {
  if (!at) return never;
  const date = new Date(at);
  const timed = at.includes("T");
  return (
    <time dateTime={at} title={timed ? moment.format(date) : undefined} style={{ whiteSpace: "nowrap" }}>
      {(timed ? (exact ? moment : day) : zonelessDay).format(date)}
    </time>
  );
}

/** A Time as a `datetime-local` input takes it. */
export function localInput(at: string | null | undefined): string {
  if (!at) return "";
  const date = new Date(at);
  return new Date(date.getTime() - date.getTimezoneOffset() * 60_000).toISOString().slice(0, 16);
}

/** `NEEDS_REVIEW` as "Needs review". */
export function words(code: string): string {
  const text = code
    .toLowerCase()
    .replaceAll("_", " ")
    .replace(/\bapi\b/, "API");
  return text.charAt(0).toUpperCase() + text.slice(1);
}

export function count(n: number, one: string, many = `${one}s`): string {
  return `${n.toLocaleString()} ${n === 1 ? one : many}`;
}
