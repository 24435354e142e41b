// Siemens S7 over ISO on TCP, over nodes7. That library takes each piece of TCP for a whole reply, calls every refusal
// "BAD 255", and reconnects by itself. So its replies pass through here first, and its reconnecting is switched off.
import NodeS7 from "nodes7";
import { type Device, Failure, type Range, whenLost } from "./device";
import { inWholeFrames } from "./iso-frames";

/** Longer than any timeout of the caller's, so that the library's own never acts. */
const LIBRARY_TIMEOUT_MS = 60_000;

/** Some PLCs send an empty frame of this length before a reply. */
const EMPTY_FRAME_LENGTH = 7;

// Where things are in a reply.
const TRANSPORT_KIND_AT = 5;
const ERROR_AT = 17;
const ITEM_RESULT_AT = 21;

const CONNECTION_CONFIRMED = 0xd0;
const ITEM_IS_GOOD = 0xff;

export class S7Device implements Device {
  private readonly client = new NodeS7({ silent: true });
  private lost?: Failure;
  private failRequest?: (failure: Failure) => void;
  private itemResult = ITEM_IS_GOOD;

  constructor(private readonly address: { host: string; port: number; rack: number; slot: number }) {
    const { client } = this;
    client.onISOConnectReply = this.checked(client.onISOConnectReply, (frame) => {
      if (frame[TRANSPORT_KIND_AT] !== CONNECTION_CONFIRMED) this.fail(new Failure("NoSession"));
    });
    client.onPDUReply = this.checked(client.onPDUReply, (frame) => {
      if (frame.readUInt16BE(ERROR_AT) !== 0) this.fail(new Failure("NoSession"));
    });
    client.onResponse = this.checked(client.onResponse, (frame) => {
      // A PLC that refuses the request as a whole, as with PUT/GET off, sends a reply that has no item.
      const error = frame.readUInt16BE(ERROR_AT);
      if (error === 0) this.itemResult = frame.readUInt8(ITEM_RESULT_AT);
      else this.fail(new Failure("NoSession", "", error));
    });
  }

  get bytesReceived(): number {
    return this.client.isoclient?.bytesRead ?? 0;
  }

  open(): Promise<void> {
    return new Promise((resolve, reject) => {
      this.failRequest = reject;
      let isConnected = false;
      let hasSession = false;
      this.client.initiateConnection({ ...this.address, timeout: LIBRARY_TIMEOUT_MS }, (error) => {
        // Each error closes the socket too, and is reported from there.
        if (error !== undefined) return;
        hasSession = true;
        resolve();
      });
      this.client.connectNow = () => undefined;

      const socket = this.client.isoclient?.setNoDelay();
      if (!socket) throw new Failure("Unreachable");
      socket.once("connect", () => (isConnected = true));
      whenLost(socket, (detail) => {
        const beforeSession = isConnected ? "NoSession" : "Unreachable";
        this.fail(new Failure(hasSession ? "Closed" : beforeSession, detail));
      });
    });
  }

  read(range: Range): Promise<Buffer> {
    const address = bytesAt(range);
    return this.ask((done) => {
      this.client.removeItems();
      this.client.addItems(address);
      this.client.readAllItems((isBad, values) => {
        done(isBad ? undefined : Buffer.from([values[address] ?? []].flat()));
      });
    });
  }

  async write(range: Range, data: Buffer, bit?: number): Promise<void> {
    const address = bit === undefined ? bytesAt(range) : bitAt(range, bit);
    const bytes = data.length === 1 ? data.readUInt8() : [...data];
    await this.ask((done) => {
      this.client.writeItems(address, bit === undefined ? bytes : bytes !== 0, (isBad) => {
        done(isBad ? undefined : data);
      });
    });
  }

  close(): void {
    this.client.connectionCleanup();
  }

  /** @param request Calls back with the data, or with nothing if the library finds it bad. */
  private ask(request: (done: (data: Buffer | undefined) => void) => void): Promise<Buffer> {
    if (this.lost) return Promise.reject(this.lost);
    return new Promise((resolve, reject) => {
      this.failRequest = reject;
      this.itemResult = ITEM_IS_GOOD;
      request((data) => {
        if (data) resolve(data);
        else reject(new Failure(this.itemResult === ITEM_IS_GOOD ? "Garbled" : "Refused", "", this.itemResult));
      });
    });
  }

  private fail(failure: Failure): void {
    this.lost ??= failure;
    this.failRequest?.(this.lost);
  }

  /** Puts a check of each whole frame in front of one of the library's handlers. */
  private checked(handler: (frame: Buffer) => void, check: (frame: Buffer) => void): (data: Buffer) => void {
    return inWholeFrames(
      (frame) => {
        if (frame.length === EMPTY_FRAME_LENGTH) return;
        check(frame);
        if (!this.lost) handler.call(this.client, frame);
      },
      () => {
        this.fail(new Failure("Garbled"));
      },
    );
  }
}

function bytesAt({ area, block, start, count }: Range): string {
  const prefix = area === "DB" ? `DB${String(block)},BYTE` : `${area}B`;
  return `${prefix}${String(start)}.${String(count)}`;
}

function bitAt({ area, block, start }: Range, bit: number): string {
  const prefix = area === "DB" ? `DB${String(block)},X` : area;
  return `${prefix}${String(start)}.${String(bit)}`;
}
