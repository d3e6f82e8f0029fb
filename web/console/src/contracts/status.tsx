import { Badge } from "@mantine/core";
import type { ContractStatus } from "../operations/generated.js";

/** Each status with its field of ContractStats, in the chart's order. */
export const statuses = {
  COMPLIANT: { label: "Compliant", color: "green", stat: "compliant" },
  NEEDS_REVIEW: { label: "Needs review", color: "yellow", stat: "needsReview" },
  NON_COMPLIANT: { label: "Non-compliant", color: "red", stat: "nonCompliant" },
  UNREVIEWED: { label: "Unreviewed", color: "indigo", stat: "unreviewed" },
  EXPIRED: { label: "Expired", color: "gray", stat: "expired" },
} as const satisfies Record<ContractStatus, unknown>;

export function Status({ status }: { status: ContractStatus }) {
  return <Badge color={statuses[status].color}>{statuses[status].label}</Badge>;
}
