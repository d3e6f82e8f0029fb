import type { Permission } from "@rolecall/client";
import {
  History,
  KeyRound,
  LayoutDashboard,
  Network,
  ScanSearch,
  Settings,
  Shield,
  Table2,
  Users,
  Webhook,
  type LucideIcon,
} from "lucide-react";
import { lazy, type ComponentType } from "react";

export interface Section {
  path: string;
  label: string;
  /** Without one, it has no link in the sidebar. */
  icon?: LucideIcon;
  screen: ComponentType;
  needs?: Permission;
  /** Whether it is about the organization, and so checked on the root team. */
  organization?: boolean;
}

/** The screens of a team, in the order of the sidebar. */
export const sections: Section[] = [
  { path: "", label: "Dashboard", icon: LayoutDashboard, screen: lazy(() => import("../dashboard/Dashboard.js")) },
  {
    path: "contracts",
    label: "Contract",
    needs: "contract:view",
    screen: lazy(() => import("../contracts/Contract.js")),
  },
  {
    path: "members",
    label: "Members",
    icon: Users,
    needs: "team:view",
    screen: lazy(() => import("../members/Members.js")),
  },
  {
    path: "tables",
    label: "Tables",
    icon: Table2,
    needs: "schema:view",
    screen: lazy(() => import("../tables/Tables.js")),
  },
  { path: "access", label: "Access", icon: ScanSearch, screen: lazy(() => import("../access/Explorer.js")) },
  {
    path: "activity",
    label: "Activity",
    icon: History,
    needs: "audit:view",
    screen: lazy(() => import("../activity/Activity.js")),
  },
  {
    path: "settings",
    label: "Settings",
    icon: Settings,
    needs: "team:view",
    screen: lazy(() => import("../settings/Settings.js")),
  },
  {
    path: "teams",
    label: "Teams",
    icon: Network,
    organization: true,
    needs: "organization:view",
    screen: lazy(() => import("../teams/Teams.js")),
  },
  {
    path: "roles",
    label: "Roles",
    icon: Shield,
    organization: true,
    needs: "role:view",
    screen: lazy(() => import("../roles/Roles.js")),
  },
  {
    path: "keys",
    label: "API keys",
    icon: KeyRound,
    organization: true,
    needs: "api_key:view",
    screen: lazy(() => import("../machines/Keys.js")),
  },
  {
    path: "webhooks",
    label: "Webhooks",
    icon: Webhook,
    organization: true,
    needs: "webhook:view",
    screen: lazy(() => import("../machines/Webhooks.js")),
  },
];
