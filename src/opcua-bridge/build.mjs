// Bundles the bridge into one file, so that a plant needs Node and nothing else.
import { copyFile, writeFile } from "node:fs/promises";
import { createRequire } from "node:module";
import { join } from "node:path";
import { build } from "esbuild";

const here = import.meta.dirname;
await build({
  entryPoints: [join(here, "main.ts")],
  outfile: join(here, "dist", "bridge.cjs"),
  bundle: true,
  platform: "node",
  target: "node20",
  // node-opcua looks its types up by the names of their classes.
  keepNames: true,
  minifyWhitespace: true,
  lineLimit: 500,
  // One library asks for this if it is there, and does without.
  external: ["proper-lockfile"],
  logLevel: "error",
});

// node-opcua will not load unless it finds one of these at or above its own file.
await writeFile(join(here, "dist", "package.json"), '{ "private": true }\n');

// The emulator's server builds its address space from the standard's own description.
const { nodesets } = createRequire(import.meta.url)("node-opcua-nodesets");
await copyFile(nodesets.standard, join(here, "dist", "Opc.Ua.NodeSet2.xml"));
