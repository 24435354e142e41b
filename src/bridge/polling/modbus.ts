// Modbus TCP, over modbus-serial.
import { once } from "node:events";
import { Socket } from "node:net";
import ModbusClient from "modbus-serial";
import { type Device, Failure, type Range, whenLost } from "./device";

const ILLEGAL_FUNCTION = 1;

export class ModbusDevice implements Device {
  // The library does not tell a request that its connection has gone, so the socket is ours.
  private readonly socket = new Socket().setNoDelay();
  private readonly client = new ModbusClient();
  private lost?: Failure;
  private failRequest?: (failure: Failure) => void;

  constructor(
    private readonly host: string,
    private readonly port: number,
  ) {
    whenLost(this.socket, (detail) => {
      this.lost = new Failure("Closed", detail);
      this.failRequest?.(this.lost);
    });
  }

  get bytesReceived(): number {
    return this.socket.bytesRead;
  }

  async open(): Promise<void> {
    try {
      await once(this.socket.connect(this.port, this.host), "connect");
    } catch (error) {
      throw new Failure("Unreachable", (error as NodeJS.ErrnoException).code);
    }
    await this.client.linkTCP(this.socket, { port: this.port });
  }

  async read({ area, unit, start, count }: Range): Promise<Buffer> {
    if (area === "coil" || area === "discrete") {
      const bits = await this.ask(unit, () =>
        area === "coil" ? this.client.readCoils(start, count) : this.client.readDiscreteInputs(start, count),
      );
      return Buffer.from(bits.data.slice(0, count).map(Number));
    }

    const registers = await this.ask(unit, () =>
      area === "input" ? this.client.readInputRegisters(start, count) : this.client.readHoldingRegisters(start, count),
    );
    return registers.buffer;
  }

  async write({ area, unit, start, count }: Range, data: Buffer): Promise<void> {
    if (area === "coil") {
      await this.ask(unit, () => this.client.writeCoil(start, data[0] !== 0));
      return;
    }

    try {
      await this.ask(unit, () => this.client.writeRegisters(start, data));
    } catch (error) {
      // Some small devices know only the function for a single register.
      if (count > 1 || (error as Failure).code !== ILLEGAL_FUNCTION) throw error;
      await this.ask(unit, () => this.client.writeRegister(start, data.readUInt16BE()));
    }
  }

  close(): void {
    this.socket.destroy();
  }

  private ask<T>(unit: number, request: () => Promise<T>): Promise<T> {
    if (this.lost) return Promise.reject(this.lost);
    return new Promise((resolve, reject) => {
      this.failRequest = reject;
      this.client.setID(unit);
      request().then(resolve, (error: unknown) => {
        reject(toFailure(error as LibraryError));
      });
    });
  }
}

interface LibraryError {
  message: string;
  modbusCode?: number;
  errno?: string;
}

function toFailure({ message, modbusCode, errno }: LibraryError): Failure {
  if (modbusCode !== undefined) return new Failure("Refused", "", modbusCode);
  return errno === undefined ? new Failure("Garbled", message) : new Failure("Closed");
}
