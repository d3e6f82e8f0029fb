import { copyFileSync, mkdirSync } from "node:fs";
import { createRequire } from "node:module";
import { dirname, join } from "node:path";
import { defaultClientConditions, defineConfig, type Plugin } from "vite";

/** Package console embeds this folder in the binary. */
const outDir = join(import.meta.dirname, "../../internal/console/dist/bundle");

/** Copies the files that the playground otherwise loads from a CDN, under the paths that they have there. */
function playground(): Plugin {
  const require = createRequire(join(import.meta.dirname, "../playground/package.json"));
  const files = {
    graphiql: ["dist/style.css", "dist/index.umd.js"],
    react: ["umd/react.production.min.js"],
    "react-dom": ["umd/react-dom.production.min.js"],
  };
  return {
    name: "playground",
    writeBundle() {
      for (const [name, paths] of Object.entries(files)) {
        const manifest = require.resolve(`${name}/package.json`);
        const { version } = require(manifest) as { version: string };
        for (const path of paths) {
          const target = join(outDir, "assets/npm", `${name}@${version}`, path);
          mkdirSync(dirname(target), { recursive: true });
          copyFileSync(join(dirname(manifest), path), target);
        }
      }
    },
  };
}

export default defineConfig({
  root: import.meta.dirname,
  plugins: [playground()],
  resolve: { conditions: ["@rolecall/source", ...defaultClientConditions] },
  build: {
    rolldownOptions: { checks: { moduleLevelDirective: false, bundlerTimings: false } },
    outDir,
    emptyOutDir: true,
    assetsInlineLimit: 0,
    reportCompressedSize: false,
    chunkSizeWarningLimit: 900,
  },
  // `npm run dev` expects a server at its default address.
  server: { proxy: { "/graphql": { target: "http://127.0.0.1:8080", ws: true } } },
});
