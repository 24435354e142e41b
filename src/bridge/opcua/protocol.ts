// The messages between the bridge and OpcUaBridge.cs.
import type { DataType } from "node-opcua";
import { sendEvent } from "../requests";

export type Scalar = number | boolean | string;

/** A value as it is read. */
export interface Sample {
  /** The node's id, with its namespace given by index, as the session has it. */
  node: string;
  /** Null for anything but a number, a flag or text. */
  value: Scalar | null;
  type: string;
  status: string;
  /** The source timestamp, in milliseconds since 1970. */
  time: number | null;
  /** For an array or a structure: each value in it by its path, such as "[3]" or "Counts.Good". */
  parts?: Record<string, Part>;
}

export interface Part {
  value: Scalar | null;
  type: string;
}

/** A value to be written to a node. */
export interface Setting {
  node: string;
  type: keyof typeof DataType;
  value: Scalar;
  /** The one element of an array that is to change. */
  index?: number;
}

/** The application's own certificate, and the URI that it was made for. */
export interface Identity {
  applicationUri: string;
  certificateFile: string;
  keyFile: string;
}

/** Reports values that were published, or why the connection was lost. */
export function send(event: { samples: Sample[] } | { cause: string }): void {
  sendEvent(event);
}

/**
 * Makes a function that sends samples as data events. Samples that come in one turn of the event loop were published
 * together, so they are sent together.
 */
export function createSampleSender(): (sample: Sample) => void {
  let pending: Sample[] = [];

  function flush(): void {
    send({ samples: pending });
    pending = [];
  }

  return (sample) => {
    if (pending.length === 0) setImmediate(flush);
    pending.push(sample);
  };
}
