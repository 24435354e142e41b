// The parts of nodes7 that are used here. The package has no types of its own.
declare module "nodes7" {
  import type { Socket } from "node:net";

  export default class NodeS7 {
    constructor(options: { silent: boolean });
    /** It is there once a connection has been begun. */
    isoclient?: Socket;
    onISOConnectReply: (data: Buffer) => void;
    onPDUReply: (data: Buffer) => void;
    onResponse: (data: Buffer) => void;
    connectNow: () => void;
    initiateConnection(
      parameters: { host: string; port: number; rack: number; slot: number; timeout: number },
      done: (error?: NodeJS.ErrnoException | string) => void,
    ): void;
    connectionCleanup(): void;
    addItems(address: string): void;
    removeItems(): void;
    readAllItems(done: (isBad: boolean, values: Record<string, number | number[]>) => void): void;
    writeItems(address: string, value: boolean | number | number[], done: (isBad: boolean) => void): void;
  }
}
