// The memory of the virtual PLCs, behind a server on loopback. C# sets its bytes, and is told what clients write.
import { once } from "node:events";
import { ServerTCP } from "modbus-serial";
import { sendEvent } from "../requests";
import { serveS7 } from "./s7-server";

const LOOPBACK = "127.0.0.1";
const ILLEGAL_ADDRESS = 2;

let memory = Buffer.alloc(0);

export async function serve(request: { protocol: "modbus" | "s7"; port: number; size: number }): Promise<void> {
  memory = Buffer.alloc(request.size);
  if (request.protocol === "s7") await serveS7(LOOPBACK, request.port, { read, write });
  else await serveModbus(request.port);
}

/** All of them change in one step, as after a PLC's scan. Data is in base64. */
export function set({ changes }: { changes: { offset: number; data: string }[] }): void {
  for (const { offset, data } of changes) Buffer.from(data, "base64").copy(memory, offset);
}

function read(offset: number, length: number): Buffer | undefined {
  return offset + length <= memory.length ? memory.subarray(offset, offset + length) : undefined;
}

function write(offset: number, data: Buffer): boolean {
  if (!read(offset, data.length)) return false;
  data.copy(memory, offset);
  sendEvent({ offset, data: data.toString("base64") });
  return true;
}

// The memory is the holding registers of every unit.
async function serveModbus(port: number): Promise<void> {
  const registers = {
    getHoldingRegister: (start: number) => readRegisters(start, 1)[0] ?? 0,
    getMultipleHoldingRegisters: readRegisters,
    setRegisterArray: writeRegisters,
    setRegister: (start: number, value: number) => {
      writeRegisters(start, [value]);
    },
    getInputRegister: refuse,
    getCoil: refuse,
    getDiscreteInput: refuse,
    setCoil: refuse,
  };
  const server = new ServerTCP(registers, { host: LOOPBACK, port });
  server.on("error", () => undefined);
  const failed = once(server, "serverError").then(([error]) => Promise.reject(error as Error));
  await Promise.race([once(server, "initialized"), failed]);
}

function readRegisters(start: number, count: number): number[] {
  const bytes = read(2 * start, 2 * count) ?? refuse();
  return Array.from({ length: count }, (_, index) => bytes.readUInt16BE(2 * index));
}

function writeRegisters(start: number, values: number[]): void {
  const bytes = Buffer.alloc(2 * values.length);
  values.forEach((value, index) => bytes.writeUInt16BE(value, 2 * index));
  if (!write(2 * start, bytes)) refuse();
}

function refuse(): never {
  throw Object.assign(new Error("No such address"), { modbusErrorCode: ILLEGAL_ADDRESS });
}
