import { Button, Code, Text } from "@mantine/core";
import { Can, useCan } from "@rolecall/client/react";
import { navigate } from "wouter/use-browser-location";
import { change } from "../client.js";
import {
  ArchiveOrganizationDocument,
  TeamSettingsDocument,
  UpdateOrganizationDocument,
  UpdateTeamDocument,
} from "../operations/generated.js";
import { useScope } from "../shell/scope.js";
import { archiveTeam } from "../teams/dialogs.js";
import { confirm, Copyable } from "../ui/dialogs.js";
import { Form, Input, type Values } from "../ui/Form.js";
import { LongInput } from "../ui/inputs.js";
import { Page, Section } from "../ui/layout.js";
import { Loaded, useLoad } from "../ui/load.js";

export default function Settings() {
  const { team, org, isRoot } = useScope();
  const archiveOrganization = () =>
    confirm(
      `Archive ${org.name}?`,
      "Everyone loses access, you too. Its data is kept, and only a superuser can restore it.",
      "Archive",
      async () => {
        await change(ArchiveOrganizationDocument, { orgId: org.id });
        navigate("/");
      },
    );
  const archive = (
    <Button color="red.9" onClick={isRoot ? archiveOrganization : () => archiveTeam(team)}>
      Archive
    </Button>
  );
  return (
    <Page
      title="Settings"
      description={
        isRoot
          ? `${org.name} started from the ${org.blueprint} access model.`
          : `${team.name} is a ${team.kind} in ${org.name}.`
      }
    >
      {isRoot && (
        <Can permission="organization:edit" teamId={team.id}>
          <OrganizationForm />
        </Can>
      )}
      <TeamForm />
      <Section title="Team id" description="What the API and the SDKs call this team." padded>
        <Copyable value={team.id} />
      </Section>
      <Can permission={isRoot ? "organization:delete" : "team:delete"} teamId={team.id}>
        <Section
          title={isRoot ? "Archive this organization" : "Archive this team"}
          description="It ends all access, and keeps all data."
          actions={archive}
        />
      </Can>
    </Page>
  );
}

function OrganizationForm() {
  const { org } = useScope();
  const save = (values: Values) =>
    change(UpdateOrganizationDocument, {
      input: { organizationId: org.id, name: values.text("name"), email: values.optional("email") },
    });
  return (
    <Section title="Organization" padded>
      <Form submit="Save" done="Saved" onSubmit={save}>
        <Input name="name" label="Organization name" defaultValue={org.name} required />
        <Input name="email" label="Contact address" type="email" defaultValue={org.email ?? ""} />
      </Form>
    </Section>
  );
}

function TeamForm() {
  const { team, isRoot } = useScope();
  const load = useLoad(TeamSettingsDocument, { teamId: team.id }, { fetchPolicy: "network-only" });
  const edits = useCan("team:edit", team.id);
  return (
    <Section title={isRoot ? "Root team" : "Team"} padded>
      <Loaded load={load}>
        {(data) => {
          const shown = JSON.stringify(data.team?.settings, null, 2);
          if (!edits) {
            return (
              <>
                <Text mb="sm">{team.description || "It has no description."}</Text>
                <Code block>{shown}</Code>
              </>
            );
          }
          // Settings that weren't touched are left out, since a browser rounds long numbers.
          const save = async (values: Values) => {
            const settings =
              values.text("settings").replaceAll("\r", "") === shown
                ? undefined
                : (JSON.parse(values.text("settings") || "{}") as unknown);
            await change(UpdateTeamDocument, {
              input: { teamId: team.id, name: values.text("name"), description: values.text("description"), settings },
            });
          };
          return (
            <Form submit="Save" done="Saved" onSubmit={save}>
              <Input key={team.name} name="name" label="Team name" defaultValue={team.name} required />
              <Input name="description" label="Description" defaultValue={team.description} />
              <LongInput
                name="settings"
                label="Settings"
                description="A JSON object for your product's own use."
                defaultValue={shown}
                styles={{ input: { fontFamily: "monospace" } }}
              />
            </Form>
          );
        }}
      </Loaded>
    </Section>
  );
}
