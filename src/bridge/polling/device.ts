// What Modbus and S7 have in common here: a device whose memory is read and written as bytes. What the bytes mean, and
// when to ask for them, is decided in C#. A device never reconnects, and never holds a write back.
import type { Socket } from "node:net";

/** Neighbouring cells of one area of a device's memory. */
export interface Range {
  /** For Modbus: coil, discrete, input or holding. For S7: DB, M, I or Q. */
  area: string;
  /** The unit id behind a Modbus gateway. */
  unit: number;
  /** The number of an S7 data block. */
  block: number;
  start: number;
  count: number;
}

/** One connection. It takes one request at a time. */
export interface Device {
  /** How many bytes have come from it so far. */
  readonly bytesReceived: number;
  open(): Promise<void>;
  /** A register is two bytes, high first. A coil or a discrete input is one, which is 0 or 1. */
  read(range: Range): Promise<Buffer>;
  /** @param bit Only this bit of the one byte is to be set, to whether the data is not zero. */
  write(range: Range, data: Buffer, bit?: number): Promise<void>;
  close(): void;
}

/** The names are those of FailureKind in C#. */
export type FailureKind = "Unreachable" | "NoSession" | "Closed" | "Timeout" | "Garbled" | "Refused";

/** Why a request failed. After any kind but Refused, the connection is of no further use. */
export class Failure extends Error {
  /** @param code For Refused: the protocol's own number for the cause. */
  constructor(
    readonly kind: FailureKind,
    detail = "",
    readonly code = 0,
  ) {
    super(detail);
  }
}

/** Calls back once, when a socket fails or is closed. */
export function whenLost(socket: Socket, callback: (detail: string) => void): void {
  let detail = "";
  socket.on("error", (error: NodeJS.ErrnoException) => (detail = error.code ?? error.message));
  socket.once("close", () => {
    callback(detail);
  });
}
