import { Tabs } from "@mantine/core";
import type { ComponentType } from "react";
import { useLocation, useParams } from "wouter";
import { useMe } from "../shell/scope.js";
import { Page } from "../ui/layout.js";
import { Empty } from "../ui/states.js";
import { Organizations, Plans } from "./Organizations.js";
import { Catalogue, Log, ServerKeys } from "./server.js";
import { Signups } from "./Signups.js";
import { Users } from "./Users.js";

const tabs: [path: string, label: string, screen: ComponentType][] = [
  ["users", "Users", Users],
  ["signups", "Sign-up requests", Signups],
  ["organizations", "Organizations", Organizations],
  ["plans", "Plans", Plans],
  ["permissions", "Permissions", Catalogue],
  ["keys", "Server keys", ServerKeys],
  ["log", "Log", Log],
];

export default function Admin() {
  const { tab } = useParams();
  const [, navigate] = useLocation();
  if (!useMe().user.isSuperuser) {
    return (
      <Page title="Server admin">
        <Empty title="Only a superuser may see this" />
      </Page>
    );
  }
  return (
    <Page title="Server admin" description="Everything on this server, across organizations.">
      <Tabs
        value={tabs.find(([path]) => path === tab)?.[0] ?? "users"}
        onChange={(path) => navigate(`/admin/${path ?? ""}`)}
        keepMounted={false}
        activateTabWithKeyboard={false}
      >
        <Tabs.List mb="md">
          {tabs.map(([path, label]) => (
            <Tabs.Tab key={path} value={path}>
              {label}
            </Tabs.Tab>
          ))}
        </Tabs.List>
        {tabs.map(([path, , Screen]) => (
          <Tabs.Panel key={path} value={path}>
            <Screen />
          </Tabs.Panel>
        ))}
      </Tabs>
    </Page>
  );
}
