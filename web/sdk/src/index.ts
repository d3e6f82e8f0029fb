export { authLink } from "./auth-link.js";
export { typePolicies } from "./cache.js";
export type { Answer } from "./checks.js";
export { Rolecall, type RolecallOptions } from "./client.js";
export * from "./errors.js";
export * from "./permissions/index.js";
export * from "./session.js";
export { SocketLink } from "./socket-link.js";
export { localStore, memoryStore, type Tokens, type TokenStore } from "./tokens.js";
