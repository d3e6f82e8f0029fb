import { useState, type ReactNode } from "react";
import { navigate } from "wouter/use-browser-location";
import { change } from "../client.js";
import { BlueprintsDocument, CreateOrganizationDocument } from "../operations/generated.js";
import { DialogForm, openDialog } from "../ui/dialogs.js";
import { Input, type Values } from "../ui/Form.js";
import { Choice } from "../ui/inputs.js";
import { useLoad } from "../ui/load.js";
import { teamPath, useMe } from "./scope.js";

export function newOrganization() {
  openDialog("New organization", <NewOrganization />);
}

function NewOrganization() {
  const { user } = useMe();
  const create = async (values: Values) => {
    const input = {
      name: values.text("name"),
      blueprint: values.optional("blueprint"),
      ownerEmail: values.optional("ownerEmail"),
    };
    navigate(teamPath((await change(CreateOrganizationDocument, { input })).createOrganization.rootTeam.id));
  };
  return (
    <DialogForm submit="Create organization" onSubmit={create}>
      <Input name="name" label="Name" required data-autofocus />
      <BlueprintChoice />
      {user.isSuperuser && (
        <Input
          name="ownerEmail"
          type="email"
          label="Owner's address"
          description="Leave it empty to be the owner yourself."
        />
      )}
    </DialogForm>
  );
}

/** `children` draws the inputs that depend on the chosen blueprint's kinds of team. */
export function BlueprintChoice({ children }: { children?: (teamKinds: string[]) => ReactNode }) {
  const blueprints = useLoad(BlueprintsDocument, {}).data?.blueprints ?? [];
  const [name, setName] = useState("standard");
  const chosen = blueprints.find((b) => b.name === name);
  return (
    <>
      <Choice
        name="blueprint"
        label="Access model"
        data={blueprints.map((b) => b.name)}
        value={name}
        onChange={(event) => setName(event.currentTarget.value)}
        description={chosen?.description}
        inputWrapperOrder={["label", "input", "description", "error"]}
      />
      {children?.(chosen?.teamKinds ?? [])}
    </>
  );
}
