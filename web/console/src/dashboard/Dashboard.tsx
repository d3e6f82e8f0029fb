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
    { label: "Contracts", Screen: Contracts, shown: contracts.allowed },
    { label: "Checklists", Screen: Checklists, shown: useCan("checklist:view", team.id) },
    { label: "Email agent", Screen: EmailAgent, shown: useCan("email_agent:view", team.id) },
    { label: "Your access", Screen: Standing, shown: true },
  ].filter((tab) => tab.shown);
  const [picked, setPicked] = useState<string | null>(null);
  if (contracts.loading) return <Loading />;
  return (
    <Page title={team.name} description={team.description}>
      <Tabs
        value={(tabs.find((tab) => tab.label === picked) ?? tabs[0])?.label}
        onChange={setPicked}
        keepMounted={false}
      >
        <Tabs.List mb="lg">
          {tabs.map(({ label }) => (
            <Tabs.Tab key={label} value={label}>
              {label}
            </Tabs.Tab>
          ))}
        </Tabs.List>
        {tabs.map(({ label, Screen }) => (
          <Tabs.Panel key={label} value={label}>
            <Suspense fallback={<Loading />}>
              <Screen />
            </Suspense>
          </Tabs.Panel>
        ))}
      </Tabs>
    </Page>
  );
}
