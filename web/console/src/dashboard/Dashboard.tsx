import { Tabs } from "@mantine/core";
import { useCan, useCheck } from "@rolecall/client/react";
import { lazy, Suspense, useState } from "react";
import { useScope } from "../shell/scope.js";
import { Page } from "../ui/layout.js";
import { Loading } from "../ui/states.js";

const Contracts = lazy(() => import("../contracts/Contracts.js"));
const Checklists = lazy(() => import("../contracts/Checklists.js"));
const EmailAgent = lazy(() => import("../contracts/EmailAgent.js"));
const Standing = lazy(() => import("./Standing.js"));

export default function Dashboard() {
  const { team } = useScope();
  const contracts = useCheck("contract:view", team.id);
  const tabs = [
    { id: "contracts", label: "Contracts", Screen: Contracts, shown: contracts.allowed },
    { id: "checklists", label: "Checklists", Screen: Checklists, shown: useCan("checklist:view", team.id) },
    { id: "agent", label: "Email agent", Screen: EmailAgent, shown: useCan("email_agent:view", team.id) },
    { id: "access", label: "Your access", Screen: Standing, shown: true },
  ].filter((tab) => tab.shown);
  const [picked, setPicked] = useState<string | null>(null);
  if (contracts.loading) return <Loading />;
  return (
    <Page title={team.name} description={team.description}>
      <Tabs value={(tabs.find((tab) => tab.id === picked) ?? tabs[0])?.id} onChange={setPicked} keepMounted={false}>
        <Tabs.List mb="lg">
          {tabs.map(({ id, label }) => (
            <Tabs.Tab key={id} value={id}>
              {label}
            </Tabs.Tab>
          ))}
        </Tabs.List>
        {tabs.map(({ id, Screen }) => (
          <Tabs.Panel key={id} value={id}>
            <Suspense fallback={<Loading />}>
              <Screen />
            </Suspense>
          </Tabs.Panel>
        ))}
      </Tabs>
    </Page>
  );
}
