/** What a store keeps. */
export interface Tokens {
  accessToken: string;
  /** By this device's clock, in milliseconds since 1970. Missing for a credential that lasts, such as an API key. */
  expiresAt?: number;
  /** Missing where scripts can't read it, as in an HttpOnly cookie. */
  refreshToken?: string;
}

/** Where a session's tokens are kept. */
export interface TokenStore {
  get(): Tokens | null;
  set(tokens: Tokens | null): void;
  /** Reports changes made elsewhere, such as in another tab. Returns the function that stops it. */
  subscribe?(listener: () => void): () => void;
}

/** Keeps tokens until the page or the process ends. */
export function memoryStore(tokens: Tokens | null = null): TokenStore {
  return {
    get: () => tokens,
    set(next) {
      tokens = next;
    },
  };
}

/** Keeps tokens across reloads, and tabs in step. Any script on the page can read them. */
export function localStore(key = "rolecall"): TokenStore {
  return {
    get: () => decode(localStorage.getItem(key)),
    set(tokens) {
      if (tokens) localStorage.setItem(key, JSON.stringify(tokens));
      else localStorage.removeItem(key);
    },
    subscribe(listener) {
      window.addEventListener("storage", listener);
      return () => window.removeEventListener("storage", listener);
    },
  };
}

function decode(text: string | null): Tokens | null {
  try {
    const value = JSON.parse(text ?? "") as Partial<Tokens>;
    return typeof value.accessToken === "string" ? (value as Tokens) : null;
  } catch {
    return null;
  }
}

/** Names the sign-in that a credential belongs to, and so stays the same across refreshes. */
export function signInOf(credential: string): string {
  try {
    const payload = (credential.split(".")[1] ?? "").replaceAll("-", "+").replaceAll("_", "/");
    return (JSON.parse(atob(payload)) as { sid?: string }).sid ?? credential;
  } catch {
    return credential;
  }
}
