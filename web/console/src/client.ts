import { ApolloClient, InMemoryCache, type OperationVariables, type TypedDocumentNode } from "@apollo/client";
import { findError, Rolecall } from "@rolecall/client";
import { LogOutDocument, RefreshSessionDocument } from "@rolecall/client/operations";
import UploadHttpLink from "apollo-upload-client/UploadHttpLink.mjs";

/** With `X-Session-Cookie`, the server keeps the refresh token in an HttpOnly cookie, and scripts never see it. */
const http = new UploadHttpLink({
  uri: "/graphql",
  headers: { "X-Session-Cookie": "1", "Apollo-Require-Preflight": "true" },
});

const unsigned = new ApolloClient({ link: http, cache: new InMemoryCache() });

async function refreshFromCookie() {
  try {
    const variables = { refreshToken: "" };
    const { data } = await unsigned.mutate({ mutation: RefreshSessionDocument, variables, fetchPolicy: "no-cache" });
    return data?.refreshSession ?? null;
  } catch (error) {
    if (findError(error, "UNAUTHENTICATED")) return null;
    throw error;
  }
}

export const rolecall = new Rolecall({ url: "", http, refresh: refreshFromCookie });

/** Sends a mutation that changes nothing on the page, such as a dry run. */
export async function send<Data, Variables extends OperationVariables>(
  mutation: TypedDocumentNode<Data, Variables>,
  variables: NoInfer<Variables>,
): Promise<Data> {
  const options = { mutation, variables, fetchPolicy: "no-cache" } as ApolloClient.MutateOptions<Data, Variables>;
  return (await rolecall.apollo.mutate(options)).data as Data;
}

/** Tabs share the cookie, but one may still hold the access token of an earlier log-in. */
const logOuts = new BroadcastChannel("rolecall:log-out");
logOuts.onmessage = () => rolecall.session.end();

/**
 * Only the server can delete the cookie. So unlike the SDK's `logOut`, this leaves the user signed in if the
 * server can't be told: a log-in screen would hide a session that the next reload resumes.
 */
export async function logOut(everywhere = false): Promise<void> {
  try {
    await send(LogOutDocument, { everywhere });
    rolecall.session.end();
    logOuts.postMessage(null);
  } catch (error) {
    // The session had ended already, and the SDK has followed whatever the cookie now holds.
    if (!findError(error, "UNAUTHENTICATED")) throw error;
  }
}

/** Sends a mutation, and then reloads what the page shows. Each query reports its own failure. */
export async function change<Data, Variables extends OperationVariables>(
  mutation: TypedDocumentNode<Data, Variables>,
  variables: NoInfer<Variables>,
): Promise<Data> {
  const data = await send(mutation, variables);
  await rolecall.apollo.refetchObservableQueries().catch(() => undefined);
  return data;
}
