import { PermissionsDocument, type PermissionsQuery } from "../operations/generated.js";
import { useLoad } from "../ui/load.js";

export type Permission = PermissionsQuery["permissions"][number];

/** A resource of the catalogue, with `view` first. */
export interface Module {
  name: string;
  permissions: Permission[];
}

export function modulesOf(permissions: Permission[]): Module[] {
  const viewFirst = permissions.toSorted((a, b) => Number(b.code.endsWith(":view")) - Number(a.code.endsWith(":view")));
  return [...new Set(permissions.map((p) => p.category))].map((name) => ({
    name,
    permissions: viewFirst.filter((p) => p.category === name),
  }));
}

/** Empty until the catalogue has loaded. */
export function useModules(): Module[] {
  return modulesOf(useLoad(PermissionsDocument, {}).data?.permissions ?? []);
}

export function moduleOf(pattern: string): string {
  return pattern.split(":")[0] ?? "";
}

export function actionOf(code: string): string {
  return code.split(":")[1] ?? "";
}

export function matches(patterns: string[], code: string): boolean {
  return patterns.some((pattern) => pattern === "*" || pattern === code || pattern === `${moduleOf(code)}:*`);
}

/** Returns patterns that give just `inside` within a module, and what they gave before outside it. */
export function withModule(patterns: string[], modules: Module[], module: string, inside: string[]): string[] {
  const split = patterns.flatMap((pattern) => (pattern === "*" ? modules.map((m) => `${m.name}:*`) : [pattern]));
  return [...new Set([...split.filter((pattern) => moduleOf(pattern) !== module), ...inside])];
}

/** Returns patterns that match one code more, or one less. A wildcard in the way is split. */
export function withCode(patterns: string[], modules: Module[], code: string, on: boolean): string[] {
  if (matches(patterns, code) === on) return patterns;
  if (on) return [...patterns, code];
  const codes = modules.find((m) => m.name === moduleOf(code))?.permissions.map((p) => p.code) ?? [];
  return withModule(
    patterns,
    modules,
    moduleOf(code),
    codes.filter((other) => other !== code && matches(patterns, other)),
  );
}
