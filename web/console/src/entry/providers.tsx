import { Anchor, Button, Divider } from "@mantine/core";
import { useEffect, useState } from "react";
import { navigate } from "wouter/use-browser-location";
import { rolecall, send } from "../client.js";
import { ExchangeSignInCodeDocument } from "../operations/generated.js";
import { Failure, Loading } from "../ui/states.js";
import { Entry } from "./Entry.js";
import { AwaitingApproval } from "./SignUp.js";

const tripKey = "rolecall:sign-in";

function base64url(bytes: Uint8Array): string {
  return btoa(String.fromCharCode(...bytes))
    .replaceAll("+", "-")
    .replaceAll("/", "_")
    .replaceAll("=", "");
}

/** The verifier stays in this tab, so that a link with someone else's code signs nobody in. */
async function leaveFor(url: string) {
  const verifier = base64url(crypto.getRandomValues(new Uint8Array(32)));
  const challenge = await crypto.subtle.digest("SHA-256", new TextEncoder().encode(verifier));
  sessionStorage.setItem(tripKey, JSON.stringify({ verifier, path: location.pathname + location.search }));
  const target = new URL(url);
  target.searchParams.set("return_to", `${location.origin}/signed-in`);
  target.searchParams.set("code_challenge", base64url(new Uint8Array(challenge)));
  location.assign(target);
}

export function Providers({ providers }: { providers: { name: string; label: string; url: string }[] }) {
  const [error, setError] = useState<unknown>();
  if (providers.length === 0) return null;
  return (
    <>
      {providers.map(({ name, label, url }) => (
        <Button key={name} variant="default" onClick={() => void leaveFor(url).catch(setError)}>
          Continue with {label}
        </Button>
      ))}
      {error !== undefined && <Failure error={error} />}
      <Divider label="or" />
    </>
  );
}

async function comeBack(query: URLSearchParams) {
  const trip = JSON.parse(sessionStorage.getItem(tripKey) ?? "null") as { verifier: string; path: string } | null;
  sessionStorage.removeItem(tripKey);
  const code = query.get("code");
  if (!trip) throw new Error("This sign-in didn't start in this tab. Start it again.");
  if (!code) throw new Error(query.get("error_description") ?? "The provider sent no code. Try again.");
  rolecall.session.start(
    (await send(ExchangeSignInCodeDocument, { code, verifier: trip.verifier })).exchangeSignInCode,
  );
  navigate(trip.path, { replace: true });
}

/** A code works once, however often React mounts the screen. */
let returned: Promise<void> | undefined;

/** Where a provider sends the browser back to. */
export function ProviderReturn() {
  const [error, setError] = useState<unknown>();
  useEffect(() => void (returned ??= comeBack(new URLSearchParams(location.search))).catch(setError), []);
  if (!error) return <Loading />;
  if (new URLSearchParams(location.search).get("error") === "SIGNUP_PENDING") return <AwaitingApproval />;
  return (
    <Entry title="You are not signed in">
      <Failure error={error} />
      <Anchor href="/">Back to log-in</Anchor>
    </Entry>
  );
}
