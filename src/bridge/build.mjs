// Bundles each bridge into one file, so that a plant needs Node and nothing else.
import { copyFile, writeFile } from "node:fs/promises";
import { createRequire } from "node:module";
import { join } from "node:path";
import { build } from "esbuild";

const sourceFolder = import.meta.dirname;

/** @param external Packages that a library loads if they are installed, and works without. */
async function bundle(name, external) {
  const outputFolder = join(sourceFolder, "dist", `${name}-bridge`);
  await build({
    entryPoints: [join(sourceFolder, name, "main.ts")],
    outfile: join(outputFolder, "bridge.cjs"),
    bundle: true,
    platform: "node",
    target: "node20",
    // node-opcua looks its types up by the names of their classes.
    keepNames: true,
    minifyWhitespace: true,
    lineLimit: 500,
    external,
    logLevel: "error",
  });
  return outputFolder;
}

await bundle("polling", ["serialport"]);
const opcUaFolder = await bundle("opcua", ["proper-lockfile"]);

// node-opcua will not load unless it finds a package.json in its own folder or above it.
await writeFile(join(opcUaFolder, "package.json"), '{ "private": true }\n');

// The emulator's server builds its address space from the standard's own description.
const require = createRequire(import.meta.url);
const { nodesets } = require("node-opcua-nodesets");
await copyFile(nodesets.standard, join(opcUaFolder, "Opc.Ua.NodeSet2.xml"));
