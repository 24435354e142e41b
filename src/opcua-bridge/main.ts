import "./quiet";
import { createInterface } from "node:readline";
import * as client from "./client";
import { send } from "./protocol";
import * as server from "./server";

const operations: Record<string, ((request: never) => unknown) | undefined> = { ...client, ...server };

async function answer(line: string): Promise<void> {
  const { id, op, request } = JSON.parse(line) as { id: number; op: string; request: never };
  try {
    const operation = operations[op];
    if (!operation) throw new Error(`No operation ${op}`);
    send({ id, result: await operation(request) });
  } catch (error) {
    send({ id, error: error instanceof Error ? error.message : String(error) });
  }
}

// Ctrl-C reaches the whole process group. The bridge ends when its parent lets go of it, so that it can close its session.
process.on("SIGINT", () => undefined);
createInterface({ input: process.stdin })
  .on("line", (line) => void answer(line))
  .on("close", () => {
    setTimeout(() => process.exit(), 1000);
    void client.disconnect().then(() => process.exit());
  });
