// As much of an S7 PLC as the emulator needs: it takes any rack and slot, and reads and writes the bytes of DB1, one
// item to a request. The one library that serves S7 has to be compiled, so it cannot be bundled.
import { once } from "node:events";
import { createServer } from "node:net";
import { inWholeFrames } from "./iso-frames";

export interface Memory {
  read(offset: number, length: number): Buffer | undefined;
  write(offset: number, data: Buffer): boolean;
}

// Where things are in a request.
const TRANSPORT_KIND_AT = 5;
const REFERENCE_AT = 11;
const FUNCTION_AT = 17;
const ITEM_AT = 19;
const WRITTEN_DATA_AT = 35;

const CONNECTION_REQUESTED = 0xe0;
const CONNECTION_CONFIRMED = 0xd0;
const SET_UP = 0xf0;
const READ = 0x04;
const WRITE = 0x05;
const DATA_BLOCKS = 0x84;
const BYTES = 0x02;

const GOOD = 0xff;
const OUT_OF_RANGE = 0x05;
const NO_SUCH_OBJECT = 0x0a;

export async function serveS7(host: string, port: number, memory: Memory): Promise<void> {
  const server = createServer({ noDelay: true }, (socket) => {
    const hangUp = () => socket.destroy();
    socket.on("error", hangUp);
    socket.on(
      "data",
      inWholeFrames((request) => socket.write(answer(request, memory)), hangUp),
    );
  });
  await once(server.listen(port, host), "listening");
}

function answer(request: Buffer, memory: Memory): Buffer {
  if (request[TRANSPORT_KIND_AT] === CONNECTION_REQUESTED) {
    const confirmation = Buffer.from(request);
    confirmation[TRANSPORT_KIND_AT] = CONNECTION_CONFIRMED;
    return confirmation;
  }

  // It grants whatever size of message is asked for.
  const operation = request.readUInt8(FUNCTION_AT);
  if (operation === SET_UP) return reply(request, [...request.subarray(FUNCTION_AT)], []);
  if (operation !== READ && operation !== WRITE) throw new Error("Unknown function");

  const item = request.subarray(ITEM_AT);
  const isOfFirstBlock = item[3] === BYTES && item.readUInt16BE(6) === 1 && item[8] === DATA_BLOCKS;
  const length = item.readUInt16BE(4);
  const offset = item.readUIntBE(9, 3) >> 3;
  const refusal = isOfFirstBlock ? OUT_OF_RANGE : NO_SUCH_OBJECT;
  if (operation === WRITE) {
    const data = request.subarray(WRITTEN_DATA_AT, WRITTEN_DATA_AT + length);
    return reply(request, [WRITE, 1], [isOfFirstBlock && memory.write(offset, data) ? GOOD : refusal]);
  }

  // The length of what is read is given in bits.
  const bytes = isOfFirstBlock ? memory.read(offset, length) : undefined;
  return reply(request, [READ, 1], bytes ? [GOOD, 4, ...word(8 * length), ...bytes] : [refusal, 0, 0, 0]);
}

function reply(request: Buffer, parameters: number[], data: number[]): Buffer {
  const transport = [2, 0xf0, 0x80];
  const reference = request.subarray(REFERENCE_AT, REFERENCE_AT + 2);
  const noError = [0, 0];
  const header = [0x32, 3, 0, 0, ...reference, ...word(parameters.length), ...word(data.length), ...noError];
  const content = [...transport, ...header, ...parameters, ...data];
  return Buffer.from([3, 0, ...word(content.length + 4), ...content]);
}

function word(value: number): number[] {
  return [value >> 8, value & 0xff];
}
