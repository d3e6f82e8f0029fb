const examples = JSON.parse(document.getElementById("examples").textContent);
const placeholder = /\{\{(\w+)\}\}/g;
const keeps = /^# Keeps \{\{(\w+)\}\} = ([\w.]+)$/gm;
const random = (bytes) => Array.from(crypto.getRandomValues(new Uint8Array(bytes)), (b) => b.toString(16).padStart(2, "0")).join("");

// Tokens stay in this browser tab. A random {{run}} keeps each run's addresses apart.
const kept = new Map(JSON.parse(sessionStorage.getItem("rolecall:kept")) ?? [["run", random(3)], ["password", random(12)]]);

function save() {
  sessionStorage.setItem("rolecall:kept", JSON.stringify([...kept]));
  document.getElementById("kept").replaceChildren(...Array.from(kept, ([name, value]) =>
    Object.assign(document.createElement("button"), { textContent: name, title: value, onclick: () => navigator.clipboard?.writeText(value) })));
}

function keep(query, data) {
  for (const [, name, path] of query.matchAll(keeps)) {
    const value = path.split(".").reduce((node, key) => node?.[key], data);
    if (typeof value === "string") kept.set(name, value);
  }
  save();
}

// fill replaces the placeholders in each string of a value, and notes those that have no value yet.
function fill(value, missing) {
  return JSON.parse(JSON.stringify(value).replace(placeholder, (whole, name) => {
    if (!kept.has(name)) missing.push(name);
    return JSON.stringify(kept.get(name) ?? whole).slice(1, -1);
  }));
}

function advice(name) {
  const source = examples.find((e) => e.query.includes(`# Keeps {{${name}}}`));
  const tab = source?.query.match(/^(?:query|mutation) (\w+)/m)[1];
  return `{{${name}}} has no value yet.` + (tab ? ` Run the ${tab} tab first.` : "");
}

function post(body, headers) {
  return fetch("graphql", { method: "POST", headers: { "Content-Type": "application/json", ...headers }, body: JSON.stringify(body) })
    .then((response) => response.json());
}

// The console's session is in a cookie that only refreshSession can read. Its access token stays in memory.
let session = { until: 0 };

async function consoleHeaders() {
  if (session.until < Date.now()) {
    const query = `mutation { refreshSession(refreshToken: "") { accessToken expiresIn user { email } } }`;
    const answer = (await post({ query }, { "X-Session-Cookie": "1" })).data?.refreshSession;
    session = { token: answer?.accessToken, until: answer ? Date.now() + (answer.expiresIn - 10) * 1000 : 0 };
    document.getElementById("user").textContent = answer ? `Without an Authorization header: ${answer.user.email}` : "";
  }
  return session.token ? { Authorization: `Bearer ${session.token}` } : {};
}

async function fetcher(params, options) {
  const missing = [];
  const query = params.query.replace(/^#.*$/gm, "");
  // Just after a change of tab, GraphiQL still names the last tab's operation.
  const named = new RegExp(`(query|mutation|subscription)\\s+${params.operationName}\\b`).test(query);
  const { body, headers } = fill({
    body: { ...params, query, operationName: named ? params.operationName : undefined },
    headers: params.operationName === "IntrospectionQuery" ? {} : options?.headers,
  }, missing);
  if (missing.length > 0) return { errors: [{ message: advice(missing[0]) }] };
  const signed = Object.keys(headers ?? {}).some((name) => name.toLowerCase() === "authorization");
  const answer = await post(body, { ...(signed ? {} : await consoleHeaders()), ...headers });
  if (!signed && answer.errors?.[0].extensions?.code === "UNAUTHENTICATED") session.until = 0;
  keep(params.query, answer.data);
  return answer;
}

document.getElementById("restart").onclick = () => {
  // GraphiQL saves its tabs on a timer, so clear them only as the page goes.
  addEventListener("pagehide", () => sessionStorage.clear());
  location.reload();
};
save();

if (window.GraphiQL) {
  ReactDOM.createRoot(document.getElementById("editor")).render(React.createElement(GraphiQL, {
    fetcher, defaultTabs: examples, storage: sessionStorage, shouldPersistHeaders: true, defaultEditorToolsVisibility: "headers",
  }));
} else {
  document.querySelector("#editor > p").hidden = false;
}
