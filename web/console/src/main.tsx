/// <reference types="vite/client" />
import "@mantine/core/styles.css";
import "./style.css";
import { MantineProvider } from "@mantine/core";
import { RolecallProvider } from "@rolecall/client/react";
import { StrictMode } from "react";
import { createRoot } from "react-dom/client";
import { App } from "./App.js";
import { rolecall } from "./client.js";
import { server } from "./server.js";
import { theme, variables } from "./theme.js";

// The scroll lock behind dialogs looks for its nonce under this name.
Object.assign(globalThis, { __webpack_nonce__: server.styleNonce });

createRoot(document.getElementById("root") as HTMLElement).render(
  <StrictMode>
    <MantineProvider
      theme={theme}
      cssVariablesResolver={variables}
      defaultColorScheme="auto"
      getStyleNonce={() => server.styleNonce}
    >
      <RolecallProvider client={rolecall}>
        <App />
      </RolecallProvider>
    </MantineProvider>
  </StrictMode>,
);
