const meta = (name: string) => document.querySelector<HTMLMetaElement>(`meta[name=${name}]`)?.content;

/** What the server wrote into the page. The defaults are for `npm run dev`. */
export const server = {
  productName: meta("application-name") ?? "Rolecall",
  hasPlayground: meta("playground") !== "false",
  styleNonce: meta("style-nonce") ?? "",
};
