"""Two PLCs in a row behind pymodbus, as units 1 and 2 of one gateway. They obey the permit rule.

Their memory is retentive: it is kept in a file, so the test can kill this process and start it again. The last argument
is JSON with the port, that file, and optionally `paced`. Then they are an I/O box each: they know nothing of permits,
load while coil 0 is on, and show only a stack light and a part sensor.
"""

import asyncio
import json
import os
import sys
import time

from pymodbus.datastore import ModbusSequentialDataBlock, ModbusServerContext, ModbusSlaveContext, ModbusSparseDataBlock
from pymodbus.server.async_io import ModbusTcpServer

OPTIONS = json.loads(sys.argv[-1])
PACED = OPTIONS.get("paced", False)
SCAN_SECONDS = 0.01
CYCLE_SECONDS = OPTIONS.get("cycleMs", 40) / 1000

# The counters start just short of a carry out of their low word.
FIRST_COUNT = 0x1FFFA
WINDOW = 8

# Holding registers. The device has none between these, as many real ones do not.
STATE, STARTED, FINISHED = 0, 10, 12
LOAD_UNTIL, TTL_MS, SEQ = 20, 22, 23
REGISTERS = [STATE, *range(STARTED, FINISHED + 2), *range(LOAD_UNTIL, SEQ + 1)]

MAY_LOAD, WATCHDOG = 0, 1
RED, GREEN, SENSOR = 0, 1, 2


def tell_test(message):
    print(json.dumps(message), flush=True)


class WatchedRegisters(ModbusSparseDataBlock):
    """Tells the test of each write that comes from a client."""

    def __init__(self, unit):
        super().__init__({address: 0 for address in REGISTERS})
        self.unit = unit

    def setValues(self, address, values, use_as_default=False):
        tell_test({"wrote": self.unit, "address": address, "count": len(values)})
        super().setValues(address, values, use_as_default)


class Plc:
    def __init__(self, unit, started, finished):
        self.started, self.finished = started, finished
        self.done_at = None
        self.seen_seq, self.expires_at = 0, 0
        self.seen_beat, self.beat_at = False, 0
        self.is_faulty = False

        # The two come from vendors who differ on the order of words.
        self.is_low_first = unit == 2
        self.registers = WatchedRegisters(unit)
        self.coils = ModbusSequentialDataBlock(0, [False] * 2)
        self.inputs = ModbusSequentialDataBlock(0, [False] * 3)
        self.context = ModbusSlaveContext(
            hr=self.registers, co=self.coils, di=self.inputs, ir=ModbusSequentialDataBlock(0, [0]), zero_mode=True
        )

    def words_at(self, address):
        return (address + 1, address) if self.is_low_first else (address, address + 1)

    def put(self, address, value):
        high, low = self.words_at(address)
        self.registers.values[high], self.registers.values[low] = divmod(value, 0x10000)

    def may_load(self, now):
        if PACED:
            if self.coils.values[WATCHDOG] != self.seen_beat:
                self.seen_beat, self.beat_at = self.coils.values[WATCHDOG], now
            return self.coils.values[MAY_LOAD] and now - self.beat_at < 5

        values = self.registers.values
        if values[SEQ] != self.seen_seq:
            self.seen_seq, self.expires_at = values[SEQ], now + values[TTL_MS] / 1000
        high, low = self.words_at(LOAD_UNTIL)
        return now < self.expires_at and 0 < values[high] * 0x10000 + values[low] - self.started <= WINDOW

    def scan(self, now, has_part):
        if self.started > self.finished and now >= (self.done_at or now):
            self.finished += 1
        elif self.started == self.finished and self.may_load(now) and has_part and not self.is_faulty:
            self.started += 1
            self.done_at = now + CYCLE_SECONDS

        is_busy = self.started > self.finished
        self.registers.values[STATE] = 6 if is_busy else 4
        self.put(STARTED, self.started)
        self.put(FINISHED, self.finished)

        # The part passes the sensor in the second half of its cycle, and the red lamp flashes.
        self.inputs.values[SENSOR] = is_busy and now > (self.done_at or now) - CYCLE_SECONDS / 2
        self.inputs.values[RED] = self.is_faulty and now % 1 < 0.5
        self.inputs.values[GREEN] = is_busy


def load_counts():
    if not os.path.exists(OPTIONS["memory"]):
        return [[FIRST_COUNT, FIRST_COUNT]] * 2
    with open(OPTIONS["memory"], encoding="ascii") as file:
        return json.load(file)


def save_counts(counts):
    with open(OPTIONS["memory"] + ".new", "w", encoding="ascii") as file:
        json.dump(counts, file)
    os.replace(OPTIONS["memory"] + ".new", OPTIONS["memory"])


def obey_test(first):
    command = sys.stdin.readline().strip()
    if not command:
        os._exit(0)
    if command in ("fail", "repair"):
        first.is_faulty = command == "fail"
    tell_test({"done": command, "mayLoad": bool(first.coils.values[MAY_LOAD])})


async def main():
    counts = load_counts()
    first, second = Plc(1, *counts[0]), Plc(2, *counts[1])
    context = ModbusServerContext(slaves={1: first.context, 2: second.context}, single=False)
    server = ModbusTcpServer(context, address=("127.0.0.1", OPTIONS["port"]), allow_reuse_address=True)
    serving = asyncio.create_task(server.serve_forever())
    asyncio.get_running_loop().add_reader(sys.stdin, obey_test, first)

    # No request is served in the middle of a scan, so no client sees a count that has not been saved.
    counts = None
    while not serving.done():
        now = time.monotonic()
        first.scan(now, has_part=True)
        second.scan(now, has_part=first.finished > second.started)
        if counts != (scanned := [[plc.started, plc.finished] for plc in (first, second)]):
            counts = scanned
            save_counts(counts)
            tell_test({"made": second.finished - FIRST_COUNT})
        await asyncio.sleep(SCAN_SECONDS)
    serving.result()


asyncio.run(main())
