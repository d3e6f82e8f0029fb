import { Anchor } from "@mantine/core";
import type { OperationVariables, TypedDocumentNode } from "@apollo/client";
import { rolecall } from "../client.js";
import { attempt } from "./dialogs.js";

/** A signed link lasts only minutes, so it is asked for at the click. The server sends it as an attachment. */
export function download<Data, Variables extends OperationVariables>(
  query: TypedDocumentNode<Data, Variables>,
  variables: NoInfer<Variables>,
  pick: (data: Data) => string | null | undefined,
) {
  const untyped = query as TypedDocumentNode<Data>;
  const fetch = async () => {
    const { data } = await rolecall.apollo.query({
      query: untyped,
      variables,
      fetchPolicy: "no-cache",
    });
    const url = pick(data as Data);
    if (!url) throw new Error("The file is no longer there.");
    Object.assign(document.createElement("a"), { href: url, download: "" }).click();
  };
  attempt(fetch());
}

export function FileLink({ name, onClick }: { name: string; onClick: () => void }) {
  return (
    <Anchor component="button" type="button" truncate maw={260} display="block" onClick={onClick}>
      {name}
    </Anchor>
  );
}
