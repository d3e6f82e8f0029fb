import {
  AppShell,
  Box,
  Burger,
  Container,
  Group,
  Menu,
  NavLink,
  Text,
  UnstyledButton,
  useMantineColorScheme,
} from "@mantine/core";
import { useDisclosure } from "@mantine/hooks";
import { Can } from "@rolecall/client/react";
import { Check, Server, type LucideIcon } from "lucide-react";
import { Suspense, useContext, type ReactNode } from "react";
import { Link, useLocation } from "wouter";
import { logOut } from "../client.js";
import { Logo } from "../entry/Entry.js";
import { server } from "../server.js";
import { Boundary } from "../ui/Boundary.js";
import { attempt } from "../ui/dialogs.js";
import { words } from "../ui/format.js";
import { Person } from "../ui/layout.js";
import { Loading } from "../ui/states.js";
import { TeamContext, teamPath, useMe, useScope } from "./scope.js";
import { sections } from "./sections.js";
import { OrganizationSwitcher, TeamSwitcher } from "./switchers.js";

export function Frame({ children }: { children: ReactNode }) {
  const [opened, { toggle, close }] = useDisclosure();
  const [path] = useLocation();
  const team = useContext(TeamContext);
  const { user } = useMe();
  return (
    <AppShell
      header={{ height: { base: 52, sm: 0 } }}
      navbar={{ width: 248, breakpoint: "sm", collapsed: { mobile: !opened } }}
    >
      <AppShell.Header hiddenFrom="sm">
        <Group h="100%" px="md">
          <Burger opened={opened} onClick={toggle} size="sm" aria-label="Menu" aria-expanded={opened} />
          <Logo />
        </Group>
      </AppShell.Header>
      <AppShell.Navbar
        className="sidebar"
        p="xs"
        visibleFrom={opened ? undefined : "sm"}
        onClick={(event) => (event.target as Element).closest("a") && close()}
      >
        <OrganizationSwitcher />
        <AppShell.Section grow style={{ overflowY: "auto" }}>
          {team && <TeamLinks />}
        </AppShell.Section>
        {user.isSuperuser && <Item href="/admin" label="Server admin" icon={Server} />}
        <UserMenu />
      </AppShell.Navbar>
      <AppShell.Main>
        <Container size={1120} py="xl" px={{ base: "md", md: "xl" }}>
          <Boundary key={path}>
            <Suspense fallback={<Loading />}>{children}</Suspense>
          </Boundary>
        </Container>
      </AppShell.Main>
    </AppShell>
  );
}

function TeamLinks() {
  const { team, rootId } = useScope();
  const links = (organization: boolean) =>
    sections
      .filter((section) => Boolean(section.organization) === organization)
      .map(({ path, label, icon, needs }) => {
        if (!icon) return null;
        const item = <Item key={path} href={teamPath(team.id, path)} label={label} icon={icon} exact={path === ""} />;
        return needs ? (
          <Can key={path} permission={needs} teamId={organization ? rootId : team.id}>
            {item}
          </Can>
        ) : (
          item
        );
      });
  return (
    <>
      <Heading>Team</Heading>
      <Box mb={6}>
        <TeamSwitcher />
      </Box>
      {links(false)}
      <Heading>Organization</Heading>
      {links(true)}
    </>
  );
}

function Heading({ children }: { children: string }) {
  return (
    <Text size="xs" c="dimmed" fw={500} px="sm" mt="md" mb={4}>
      {children}
    </Text>
  );
}

function Item({ href, label, icon: Icon, exact }: { href: string; label: string; icon: LucideIcon; exact?: boolean }) {
  const [path] = useLocation();
  const active = path === href || (!exact && path.startsWith(`${href}/`));
  return (
    <NavLink
      component={Link}
      href={href}
      label={label}
      leftSection={<Icon size={16} />}
      aria-current={active ? "page" : undefined}
    />
  );
}

function UserMenu() {
  const { user } = useMe();
  const [, navigate] = useLocation();
  const { colorScheme, setColorScheme } = useMantineColorScheme();
  return (
    <Menu position="top-start" width="target">
      <Menu.Target>
        <UnstyledButton className="switcher" mt={4} title="Account menu">
          <Person user={user} />
        </UnstyledButton>
      </Menu.Target>
      <Menu.Dropdown>
        <Menu.Item component={Link} href="/account">
          Account
        </Menu.Item>
        {server.hasPlayground && (
          <Menu.Item component="a" href="/playground" target="_blank">
            API playground
          </Menu.Item>
        )}
        <Menu.Divider />
        {(["auto", "light", "dark"] as const).map((scheme) => (
          <Menu.Item
            key={scheme}
            onClick={() => setColorScheme(scheme)}
            rightSection={scheme === colorScheme && <Check size={14} />}
          >
            {scheme === "auto" ? "System" : words(scheme)} theme
          </Menu.Item>
        ))}
        <Menu.Divider />
        <Menu.Item onClick={() => attempt(logOut().then(() => navigate("/")))}>Log out</Menu.Item>
      </Menu.Dropdown>
    </Menu>
  );
}
