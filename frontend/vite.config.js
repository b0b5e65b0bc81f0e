import { defineConfig } from "vite";

export default defineConfig({
  build: {
    // As old as Home Assistant's own modern build, for the tablets on kitchen walls.
    target: "es2021",
    outDir: "../custom_components/loadflex/www",
    emptyOutDir: false,
    rolldownOptions: {
      input: "src/index.ts",
      output: { entryFileNames: "loadflex-cards.js", comments: { legal: true } },
    },
  },
});
