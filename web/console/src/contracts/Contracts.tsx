import { Anchor, Group, NativeSelect, Stack } from "@mantine/core";
import { useCan } from "@rolecall/client/react";
import { useState } from "react";
import { Link } from "wouter";
import { change } from "../client.js";
import {
  ArchivedContractsDocument,
  ContractsDocument,
  RestoreContractDocument,
  type ContractStatus,
} from "../operations/generated.js";
import { teamPath, useScope } from "../shell/scope.js";
import { Archived } from "../ui/Archived.js";
import { openDialog } from "../ui/dialogs.js";
import { When } from "../ui/format.js";
import { SearchBox } from "../ui/inputs.js";
import { Actions, AddButton, Grid, Lines, Section } from "../ui/layout.js";
import { Paged, useLoad } from "../ui/load.js";
import { Empty } from "../ui/states.js";
import { ContractForm } from "./ContractForm.js";
import { Figures } from "./Figures.js";
import { Status, statuses } from "./status.js";

export default function Contracts() {
  const { team } = useScope();
  const [search, setSearch] = useState("");
  const [status, setStatus] = useState("");
  const load = useLoad(ContractsDocument, {
    teamId: team.id,
    filter: { search, status: status ? [status as ContractStatus] : null },
  });
  const creates = useCan("contract:create", team.id);
  const deletes = useCan("contract:delete", team.id);
  const empty =
    search || status ? (
      <Empty title="No contract matches" />
    ) : (
      <Empty title="No contracts">{team.name} can record them here, or have its email agent collect them.</Empty>
    );
  return (
    <Stack>
      <Figures />
      <Group gap="xs">
        <SearchBox label="Search contracts" onSearch={setSearch} />
        <NativeSelect
          aria-label="Status"
          mr="auto"
          value={status}
          onChange={(event) => setStatus(event.currentTarget.value)}
          data={[
            { value: "", label: "Any status" },
            ...Object.entries(statuses).map(([value, { label }]) => ({ value, label })),
          ]}
        />
        {creates && (
          <AddButton onClick={() => openDialog("New contract", <ContractForm />, "lg")}>New contract</AddButton>
        )}
        <Actions
          of="contracts"
          items={[
            deletes && {
              label: "Archived contracts",
              run: () => openDialog("Archived contracts", <ArchivedContracts />, "lg"),
            },
          ]}
        />
      </Group>
      <Section>
        <Paged load={load} list={(data) => data.team?.contracts} empty={empty}>
          {(contracts) => (
            <Grid
              label="Contracts"
              rows={contracts}
              columns={[
                {
                  title: "Contract",
                  cell: (c) => (
                    <Lines
                      first={
                        <Anchor component={Link} href={teamPath(team.id, `contracts/${c.id}`)} fw={500}>
                          {c.title}
                        </Anchor>
                      }
                      second={c.counterparty}
                    />
                  ),
                },
                { title: "Status", cell: (c) => <Status status={c.status} /> },
                { title: "Expires", minor: true, cell: (c) => <When at={c.expiresOn} never="–" /> },
              ]}
            />
          )}
        </Paged>
      </Section>
    </Stack>
  );
}

function ArchivedContracts() {
  return (
    <Paged
      load={useLoad(ArchivedContractsDocument, { teamId: useScope().team.id })}
      list={(data) => data.team?.archivedContracts}
      empty={<Empty title="No archived contracts" />}
    >
      {(contracts) => <Archived things={contracts} restore={(id) => change(RestoreContractDocument, { id })} />}
    </Paged>
  );
}
