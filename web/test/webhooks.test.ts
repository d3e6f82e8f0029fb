import { once } from "node:events";
import { createServer, type IncomingMessage, type ServerResponse } from "node:http";
import type { AddressInfo } from "node:net";
import { text } from "node:stream/consumers";
import { Webhook } from "standardwebhooks";
import { expect, onTestFinished, test } from "vitest";
import { Organization } from "../testing/api.js";
import { serverForFile } from "./server.js";

const server = await serverForFile({ ROLECALL_WEBHOOK_ALLOWED_NETWORKS: "127.0.0.1" });

test("the Standard Webhooks library verifies deliveries, through a rotation", async () => {
  const receiver = createServer().listen(0, "127.0.0.1");
  onTestFinished(() => void receiver.close());
  await once(receiver, "listening");
  const org = await Organization.create(server);
  async function deliveryOfNewTeam(name: string) {
    const arrival = once(receiver, "request") as Promise<[IncomingMessage, ServerResponse]>;
    const teamId = await org.team(name);
    const [request, response] = await arrival;
    const body = await text(request);
    response.end();
    return { teamId, body, headers: request.headers as Record<string, string> };
  }
  const url = `http://127.0.0.1:${(receiver.address() as AddressInfo).port}/`;
  const { made } = await org.owner.send<{ made: { secret: string; webhook: { id: string } } }>(
    "mutation ($input: CreateWebhookInput!) { made: createWebhook(input: $input) { secret webhook { id } } }",
    { input: { organizationId: org.id, url, actions: ["team_created"] } },
  );
  const verifier = new Webhook(made.secret);

  const first = await deliveryOfNewTeam("Légal <&>");

  expect(verifier.verify(first.body, first.headers)).toMatchObject({
    type: "team_created",
    data: { targetId: first.teamId },
  });
  expect(() => verifier.verify(first.body.replace("team_created", "team_deleted"), first.headers)).toThrow("signature");

  const { rotated } = await org.owner.send<{ rotated: { secret: string } }>(
    "mutation ($id: ID!) { rotated: rotateWebhookSecret(webhookId: $id) { secret } }",
    made.webhook,
  );
  const second = await deliveryOfNewTeam("Sales");

  for (const either of [verifier, new Webhook(rotated.secret)]) {
    expect(either.verify(second.body, second.headers)).toMatchObject({ data: { targetId: second.teamId } });
  }
});
