import { NativeSelect } from "@mantine/core";
import { useState } from "react";
import { change } from "../client.js";
import { ApproveSignupDocument, type ModulePrivilegeInput, type Privilege } from "../operations/generated.js";
import { useModules } from "../roles/catalogue.js";
import { BlueprintChoice } from "../shell/NewOrganization.js";
import { DialogForm } from "../ui/dialogs.js";
import { Input, type Values } from "../ui/Form.js";
import { words } from "../ui/format.js";
import { Choice } from "../ui/inputs.js";
import { Repeated } from "../ui/Repeated.js";

/** Approves a sign-up. Naming an organization, and then a team, reveals what else can be set up for it. */
export function Approve({ requestId }: { requestId: string }) {
  const [organizationName, setOrganizationName] = useState("");
  const [teamName, setTeamName] = useState("");
  const [modules, setModules] = useState<ModulePrivilegeInput[]>([]);
  const approve = (values: Values) => {
    const team = teamName ? { teamName, teamKind: values.optional("kind"), modules } : {};
    const organization = organizationName ? { organizationName, blueprint: values.optional("blueprint"), ...team } : {};
    return change(ApproveSignupDocument, { input: { requestId, ...organization } });
  };
  // The inputs are named as the server names them in a refusal.
  const firstTeam = (kinds: string[]) => (
    <>
      <Input
        name="name"
        label="Their first team"
        description="Name one to create it too."
        value={teamName}
        onChange={(event) => setTeamName(event.currentTarget.value)}
      />
      {teamName && kinds.length > 1 && (
        <Choice name="kind" label="Kind" data={[{ value: "", label: "The access model's default" }, ...kinds]} />
      )}
      {teamName && <Privileges value={modules} onChange={setModules} />}
    </>
  );
  return (
    <DialogForm submit="Approve" onSubmit={approve}>
      <Input
        name="organizationName"
        label="Their organization"
        description="Name one to create it with them as its owner."
        value={organizationName}
        onChange={(event) => setOrganizationName(event.currentTarget.value)}
        data-autofocus
      />
      {organizationName && <BlueprintChoice>{firstTeam}</BlueprintChoice>}
    </DialogForm>
  );
}

const levels: Privilege[] = ["NONE", "VIEW", "MANAGE"];

function Privileges(props: { value: ModulePrivilegeInput[]; onChange: (modules: ModulePrivilegeInput[]) => void }) {
  const modules = useModules().map(({ name }) => ({ value: name, label: words(name) }));
  return (
    <Repeated<ModulePrivilegeInput>
      label="Module privileges"
      description="For the admin role, on teams of this kind. Other modules stay as the access model has them, and an owner holds everything."
      noun="module"
      blank={{ module: "", privilege: "VIEW" }}
      {...props}
    >
      {({ module, privilege }, set, n) => (
        <>
          <NativeSelect
            flex={1}
            aria-label={`Module ${n}`}
            required
            data={[{ value: "", label: "Choose a module" }, ...modules]}
            value={module}
            onChange={(event) => set({ module: event.currentTarget.value })}
          />
          <NativeSelect
            aria-label={`Privilege ${n}`}
            data={levels.map((value) => ({ value, label: words(value) }))}
            value={privilege}
            onChange={(event) => set({ privilege: event.currentTarget.value as Privilege })}
          />
        </>
      )}
    </Repeated>
  );
}
