import { createTheme, type CSSVariablesResolver } from "@mantine/core";

export const theme = createTheme({
  primaryColor: "indigo",
  primaryShade: 8,
  defaultRadius: "md",
  respectReducedMotion: true,
  cursorType: "pointer",
  headings: {
    fontWeight: "600",
    sizes: { h1: { fontSize: "1.5rem" }, h2: { fontSize: "1rem" }, h3: { fontSize: "0.9rem" } },
  },
  colors: {
    dark: [
      "#e3e5ea",
      "#c2c6cf",
      "#a0a6b2",
      "#727988",
      "#353a45",
      "#2a2e37",
      "#20232b",
      "#17191f",
      "#121419",
      "#0d0e12",
    ],
  },
  components: {
    Badge: { defaultProps: { variant: "light", tt: "none", fw: 500, radius: "sm" } },
    Text: { defaultProps: { size: "sm" } },
    Anchor: { defaultProps: { size: "sm" } },
    Table: { defaultProps: { verticalSpacing: "sm", horizontalSpacing: "md" } },
    Menu: { defaultProps: { shadow: "md", withInitialFocusPlaceholder: false } },
  },
});

/** Darkens the library's quieter colours until their text meets WCAG AA. */
export const variables: CSSVariablesResolver = () => ({
  variables: {},
  light: {
    "--mantine-color-dimmed": "#5c6370",
    "--mantine-color-placeholder": "#6b7280",
    "--mantine-color-error": "#c92a2a",
    "--mantine-color-default-border": "#dee2e6",
    "--mantine-color-green-light-color": "#1b6b2e",
    "--mantine-color-yellow-light-color": "#7a4d00",
    "--mantine-color-red-light-color": "#a61e1e",
    "--surface": "#f8f9fb",
  },
  dark: {
    "--mantine-color-placeholder": "#a0a6b2",
    "--mantine-color-error": "#ff8787",
    "--mantine-color-anchor": "#91a7ff",
    "--mantine-color-gray-light": "#2a2e37",
    "--surface": "#121419",
  },
});
