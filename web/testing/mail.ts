import type { Server } from "./server.js";

/** Returns the newest link with this path, such as `/invite/`, that was mailed to the address, or "". */
export async function mailedLink(server: Server, to: string, path: string): Promise<string> {
  const links = (await server.mail())
    .filter((message) => new RegExp(`^To: <?${to.replaceAll(".", "\\.")}`, "m").test(message))
    // Quoted-printable breaks long lines. A link holds nothing else that it would encode.
    .map((message) => new RegExp(`http\\S+${path}[\\w-]+`).exec(message.replaceAll("=\r\n", ""))?.[0]);
  return links.findLast(Boolean) ?? "";
}
