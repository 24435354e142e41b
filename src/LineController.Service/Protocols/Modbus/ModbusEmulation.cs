using LineController.Service.Protocols.Polling;

namespace LineController.Service.Protocols.Modbus;

/// <summary>Virtual PLCs in the holding registers of one device.</summary>
internal sealed class ModbusEmulation() : MemoryEmulation("modbus", "Modbus TCP", usualPort: 5020)
{
    public override string AddressKey => ModbusSourceFormat.AddressKey;

    public override bool HasTextHeader => false;

    public override string AddressOf(int offset, ValueLayout layout) =>
        new ModbusAddress(ModbusAddress.Holding, offset / ModbusAddress.Holding.CellBytes).ToString();
}
