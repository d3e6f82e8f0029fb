import { Anchor, Badge, Button, SimpleGrid, Text } from "@mantine/core";
import { useCan } from "@rolecall/client/react";
import type { ReactNode } from "react";
import { Link, Redirect, useParams } from "wouter";
import { navigate } from "wouter/use-browser-location";
import { change, send } from "../client.js";
import {
  AnalyzeContractDocument,
  AnswerQuestionDocument,
  ArchiveContractDocument,
  ChecklistsDocument,
  ContractDocument,
  ContractFileUrlDocument,
  type ContractDetailFragment as Detail,
  type FindingOutcome,
} from "../operations/generated.js";
import { teamPath, useScope } from "../shell/scope.js";
import { confirm, DialogForm, openDialog } from "../ui/dialogs.js";
import { download, FileLink } from "../ui/download.js";
import { Input, type Values } from "../ui/Form.js";
import { When, words } from "../ui/format.js";
import { Choice, options } from "../ui/inputs.js";
import { Actions, Grid, Lines, Page, Section } from "../ui/layout.js";
import { Loaded, useLoad } from "../ui/load.js";
import { Empty } from "../ui/states.js";
import { ContractForm } from "./ContractForm.js";
import { Status } from "./status.js";
import { textOf } from "./values.js";

export default function Contract() {
  const { id } = useParams();
  const { team } = useScope();
  const load = useLoad(ContractDocument, { id: id ?? "" }, { skip: !id });
  if (!id) return <Redirect to={teamPath(team.id)} replace />;
  return (
    <Loaded load={load}>
      {({ contract }) =>
        contract &&
        (contract.team.id === team.id ? (
          <Details contract={contract} />
        ) : (
          <Redirect to={teamPath(contract.team.id, `contracts/${id}`)} replace />
        ))
      }
    </Loaded>
  );
}

function Fact({ label, children }: { label: string; children: ReactNode }) {
  return (
    <div>
      <Text size="xs" c="dimmed">
        {label}
      </Text>
      <Text component="div" style={{ overflowWrap: "anywhere" }}>
        {children ?? "–"}
      </Text>
    </div>
  );
}

function Details({ contract }: { contract: Detail }) {
  const { id, title, file, team } = contract;
  const back = teamPath(team.id);
  const [edits, deletes] = [useCan("contract:edit", team.id), useCan("contract:delete", team.id)];
  const archive = () =>
    confirm(`Archive ${title}?`, "It is hidden with its document, and can be restored.", "Archive", () =>
      send(ArchiveContractDocument, { id }).then(() => navigate(back)),
    );
  const terms = Object.entries(contract.terms ?? {});
  const actions = (
    <>
      {edits && (
        <Button
          variant="default"
          onClick={() => openDialog("Edit contract", <ContractForm contract={contract} />, "lg")}
        >
          Edit
        </Button>
      )}
      <Actions of={title} items={[deletes && { label: "Archive", danger: true, run: archive }]} />
    </>
  );
  return (
    <Page
      title={title}
      description={
        <Anchor component={Link} href={back}>
          ← All contracts
        </Anchor>
      }
      actions={actions}
    >
      <Section padded>
        <SimpleGrid cols={{ base: 2, sm: 3 }}>
          <Fact label="Status">
            <Status status={contract.status} />
          </Fact>
          <Fact label="Counterparty">{contract.counterparty}</Fact>
          <Fact label="Contact">{contract.contactEmail}</Fact>
          <Fact label="Expires">
            <When at={contract.expiresOn} />
          </Fact>
          <Fact label="Recorded">
            <When at={contract.createdAt} />
          </Fact>
          <Fact label="Document">
            {file && (
              <FileLink
                name={file.name}
                onClick={() => download(ContractFileUrlDocument, { id }, (data) => data.contract?.file?.url)}
              />
            )}
          </Fact>
        </SimpleGrid>
      </Section>
      <Findings contract={contract} />
      <Section title="Terms" padded>
        {terms.length === 0 && <Empty title="No terms recorded" />}
        <SimpleGrid cols={{ base: 2, sm: 3 }}>
          {terms.map(([name, value]) => (
            <Fact key={name} label={name}>
              {textOf(value)}
            </Fact>
          ))}
        </SimpleGrid>
      </Section>
    </Page>
  );
}

const colors = { PASSED: "green", FAILED: "red", UNKNOWN: "yellow" };

function answer(contractId: string, finding: Detail["findings"][number]) {
  const save = (values: Values) =>
    change(AnswerQuestionDocument, {
      contractId,
      findingId: finding.id,
      outcome: values.text("outcome") as FindingOutcome,
      note: values.optional("note"),
    });
  openDialog(
    finding.label,
    <DialogForm submit="Save answer" onSubmit={save}>
      <Choice
        name="outcome"
        label="Answer"
        defaultValue={finding.outcome}
        data={Object.keys(colors).map((value) => ({ value, label: words(value) }))}
      />
      <Input name="note" label="Reason" />
    </DialogForm>,
  );
}

function Findings({ contract }: { contract: Detail }) {
  const teamId = contract.team.id;
  const analyzes = useCan("contract:analyze", teamId);
  const checklists =
    useLoad(ChecklistsDocument, { teamId }, { skip: !useCan("checklist:view", teamId) }).data?.team?.checklists ?? [];
  const analyze = () =>
    openDialog(
      "Analyze",
      <DialogForm
        submit="Analyze"
        onSubmit={(values) =>
          change(AnalyzeContractDocument, { id: contract.id, checklistId: values.text("checklistId") })
        }
      >
        <Choice name="checklistId" label="Checklist" defaultValue={contract.checklist?.id} data={options(checklists)} />
        <Text c="dimmed">This replaces the present findings, answers included.</Text>
      </DialogForm>,
    );
  const answerButton = (finding: Detail["findings"][number]) =>
    analyzes &&
    finding.question && (
      <Button size="xs" variant="default" onClick={() => answer(contract.id, finding)}>
        Answer
      </Button>
    );
  return (
    <Section
      title="Findings"
      description={`${contract.checklist ? `By the checklist ${contract.checklist.name}. ` : ""}Rules apply to the recorded terms; the document is not read.`}
      actions={analyzes && checklists.length > 0 && <Button onClick={analyze}>Analyze</Button>}
    >
      {contract.findings.length ? (
        <Grid
          label="Findings"
          rows={contract.findings}
          columns={[
            { title: "Item", cell: (f) => <Lines first={f.label} second={f.detail} /> },
            { title: "Outcome", cell: (f) => <Badge color={colors[f.outcome]}>{words(f.outcome)}</Badge> },
            { cell: answerButton },
          ]}
        />
      ) : (
        <Empty title="Not analyzed">{checklists.length === 0 && "Analyzing takes one of the team's checklists."}</Empty>
      )}
    </Section>
  );
}
