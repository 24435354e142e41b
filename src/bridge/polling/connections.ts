// The operations on devices. One bridge serves all of a service's devices, and none waits for another.
import { type Device, Failure, type Range } from "./device";
import { ModbusDevice } from "./modbus";
import { S7Device } from "./s7";

/** Which connection a request is for, and how long the device has to answer. */
interface Call {
  connection: number;
  timeoutMs: number;
}

interface Address {
  protocol: "modbus" | "s7";
  host: string;
  port: number;
  rack: number;
  slot: number;
}

/** Data is in base64. */
interface Outcome {
  data?: string;
  failure?: { kind: string; detail: string; code: number };
}

const devices = new Map<number, Device>();

export function open(call: Call & { address: Address }): Promise<Outcome> {
  const { protocol, host, port, rack, slot } = call.address;
  const device = protocol === "s7" ? new S7Device({ host, port, rack, slot }) : new ModbusDevice(host, port);
  devices.set(call.connection, device);
  return attempt(call, () => device.open());
}

export function read(call: Call & { range: Range }): Promise<Outcome> {
  return attempt(call, (device) => device.read(call.range));
}

/** @param call Its notAfter is in milliseconds since 1970. A write that cannot be sent by then is not sent at all. */
export function write(call: Call & { range: Range; data: string; bit?: number; notAfter: number }): Promise<Outcome> {
  if (Date.now() > call.notAfter) return Promise.resolve({ failure: { kind: "Overdue", detail: "", code: 0 } });
  return attempt(call, (device) => device.write(call.range, Buffer.from(call.data, "base64"), call.bit));
}

export function close({ connection }: { connection: number }): void {
  devices.get(connection)?.close();
  devices.delete(connection);
}

export function closeAll(): void {
  for (const connection of devices.keys()) close({ connection });
}

async function attempt(call: Call, request: (device: Device) => Promise<Buffer> | Promise<void>): Promise<Outcome> {
  const device = devices.get(call.connection);
  const bytesBefore = device?.bytesReceived;
  let timer: NodeJS.Timeout | undefined;
  const timeout = new Promise<never>((_, reject) => {
    // If something has come, the reply broke off or was to another request.
    const giveUp = () => {
      reject(new Failure(device?.bytesReceived === bytesBefore ? "Timeout" : "Garbled"));
    };

    // If this process was held up, the reply may be waiting already. One more turn of the event loop reads it.
    timer = setTimeout(() => setImmediate(giveUp), call.timeoutMs);
  });

  try {
    if (!device) throw new Failure("Closed");
    const data = await Promise.race([request(device), timeout]);
    return data ? { data: data.toString("base64") } : {};
  } catch (error) {
    const failure = error instanceof Failure ? error : new Failure("Garbled", String(error));

    // On a new connection, a late or a broken reply cannot be taken for the answer to a later request.
    if (failure.kind !== "Refused") close(call);
    return { failure: { kind: failure.kind, detail: failure.message, code: failure.code } };
  } finally {
    clearTimeout(timer);
  }
}
