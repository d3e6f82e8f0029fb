import { useRolecall, useSessionStatus } from "@rolecall/client/react";
import { lazy, Suspense, useEffect, useState } from "react";
import { Route, Switch } from "wouter";
import { Entry } from "./entry/Entry.js";
import { LogIn } from "./entry/LogIn.js";
import { ProviderReturn } from "./entry/providers.js";
import { SignUp } from "./entry/SignUp.js";
import { Boundary } from "./ui/Boundary.js";
import { Failure, Loading } from "./ui/states.js";

const SignedIn = lazy(() => import("./shell/SignedIn.js"));

/** Whoever is signed out logs in at the address that they asked for, and so ends up there. */
export function App() {
  const status = useSessionStatus();
  if (status === "unknown") return <Resuming />;
  return (
    <Boundary>
      <Switch>
        <Route path="/signed-in" component={ProviderReturn} />
        {status === "signedIn" && (
          <Route>
            <Suspense>
              <SignedIn />
            </Suspense>
          </Route>
        )}
        <Route path="/signup" component={SignUp} />
        <Route component={LogIn} />
      </Switch>
    </Boundary>
  );
}

function Resuming() {
  const { session } = useRolecall();
  const [error, setError] = useState<unknown>();
  useEffect(() => void session.token().catch(setError), [session]);
  if (!error) return <Loading />;
  return (
    <Entry title="The server is not answering">
      <Failure error={error} retry={() => location.reload()} />
    </Entry>
  );
}
