// How a bridge talks to BridgeProcess.cs. Each message is one JSON object on a line of its own: requests come on stdin,
// and answers and events go to stdout.
import { createInterface } from "node:readline";

/** How long connections get to close before the bridge exits anyway. */
const EXIT_GRACE_MS = 1000;

/** The operations that a request may name. Each trusts its caller to send the right arguments. */
export type Operations = Record<string, ((request: never) => unknown) | undefined>;

/** A call of one of the operations. */
interface Request {
  id: number;
  op: string;
  /** The operation's argument. */
  request: unknown;
}

/** The answer to the request with the same id. */
interface Reply {
  id: number;
  result?: unknown;
  error?: string;
}

/** Reports something without being asked. */
export function sendEvent(event: object): void {
  send({ event });
}

/** Answers requests until stdin is closed. */
export function answerRequests(operations: Operations, closeConnections: () => Promise<void> | void): void {
  async function answer(line: string): Promise<void> {
    const { id, op, request } = JSON.parse(line) as Request;
    try {
      const operation = operations[op];
      if (!operation) throw new Error(`No operation ${op}`);
      const result = await operation(request as never);
      send({ id, result });
    } catch (error) {
      send({ id, error: error instanceof Error ? error.message : String(error) });
    }
  }

  async function shutDown(): Promise<void> {
    setTimeout(() => process.exit(), EXIT_GRACE_MS);
    await closeConnections();
    process.exit();
  }

  // Ctrl-C, a closed terminal and a service manager all signal the whole process group. The bridge ignores them and
  // ends when its parent closes stdin, so that it has time to close its sessions. A small PLC has only a few to give.
  for (const signal of ["SIGINT", "SIGTERM", "SIGHUP"]) process.on(signal, () => undefined);

  // If the parent has been killed, the sessions still have to be closed.
  process.stdout.on("error", () => undefined);

  const requests = createInterface({ input: process.stdin });
  requests.on("line", (line) => void answer(line));
  requests.on("close", () => void shutDown());
}

function send(message: Reply | { event: object }): void {
  process.stdout.write(JSON.stringify(message) + "\n");
}
