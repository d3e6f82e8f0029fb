import type { TypedDocumentNode } from "@apollo/client";
import { useCheck } from "@rolecall/client/react";
import { lazy, useEffect } from "react";
import { Redirect, Route, Switch, useLocation } from "wouter";
import { MeDocument, ScopeDocument, type ScopeQuery } from "../operations/generated.js";
import { closeDialog, DialogHost } from "../ui/dialogs.js";
import { Page, Section } from "../ui/layout.js";
import { Loaded, useLoad } from "../ui/load.js";
import { Empty, Failure, Loading } from "../ui/states.js";
import { Frame } from "./Frame.js";
import { Home } from "./Home.js";
import { MeContext, TeamContext, useMe, useScope } from "./scope.js";
import { sections, type Section as Screen } from "./sections.js";

const Account = lazy(() => import("../account/Account.js"));
const Admin = lazy(() => import("../admin/Admin.js"));

/** Apollo asks again when a variable changes, but not when a header does. It sends no variable that a query doesn't use. */
const ScopeByTeam = ScopeDocument as unknown as TypedDocumentNode<ScopeQuery, { teamId?: string }>;

export default function SignedIn() {
  const load = useLoad(MeDocument, {});
  const [path] = useLocation();
  useEffect(() => closeDialog, [path]);
  return (
    <Loaded load={load}>
      {({ viewer }) => (
        <MeContext value={viewer}>
          <Scoped />
        </MeContext>
      )}
    </Loaded>
  );
}

/** The team is the URL's, and goes to the server in a header, so that tabs are independent. */
function Scoped() {
  const [path] = useLocation();
  const me = useMe();
  const inPath = /^\/t\/([\da-f-]{36})(?:\/|$)/.exec(path)?.[1];
  const teamId = inPath ?? me.currentTeam?.id ?? me.memberships.nodes.find((m) => m.status === "ACTIVE")?.team.id;
  // The cache has one viewer, whose current team is the saved one, so this answer stays out of it.
  const scope = useLoad(
    ScopeByTeam,
    { teamId },
    {
      skip: !teamId,
      fetchPolicy: "no-cache",
      context: { headers: { "X-Team-Id": teamId ?? "" }, queryDeduplication: false },
    },
  );
  const team = scope.data?.viewer?.currentTeam ?? null;
  return (
    <TeamContext value={team}>
      <Frame>
        <Switch>
          <Route path="/account" component={Account} />
          <Route path="/admin/:tab?" component={Admin} />
          <Route<{ section?: string }> path="/t/:teamId/:section?/:id?">
            {({ section = "" }) => (
              <Loaded load={scope}>
                {() => {
                  const screen = sections.find((s) => s.path === section);
                  if (!team || !inPath || !screen) return <Missing />;
                  return team.id === inPath ? <Guarded key={team.id + section} screen={screen} /> : <Loading />;
                }}
              </Loaded>
            )}
          </Route>
          <Route path="/" component={Home} />
          <Route path="/signup">
            <Redirect to="/" replace />
          </Route>
          <Route component={Missing} />
        </Switch>
      </Frame>
      <DialogHost />
    </TeamContext>
  );
}

function Guarded({ screen: { screen: Screen, needs, organization, label } }: { screen: Screen }) {
  const { team, rootId } = useScope();
  const { allowed, loading, error } = useCheck(needs ?? "team:view", needs && (organization ? rootId : team.id));
  if (!needs || allowed) return <Screen />;
  if (loading) return <Loading />;
  if (error) return <Failure error={error} />;
  return (
    <Page title={label}>
      <Section>
        <Empty title="You don't have access to this">
          It takes the permission {needs}. Ask an administrator for a role that has it.
        </Empty>
      </Section>
    </Page>
  );
}

function Missing() {
  return (
    <Page title="Not found">
      <Section>
        <Empty title="There is nothing here for you">
          The address may be wrong, the team may be archived, or you may not have access to it.
        </Empty>
      </Section>
    </Page>
  );
}
