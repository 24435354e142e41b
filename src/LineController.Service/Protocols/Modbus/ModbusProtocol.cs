using LineController.Service.Protocols.Contracts;

namespace LineController.Service.Protocols.Modbus;

/// <summary>Modbus TCP, with LineController as a client that polls signals and writes permits.</summary>
internal sealed class ModbusProtocol : Protocol
{
    public override string Name => "modbus";

    public override string Title => "Modbus TCP";

    public override ISourceFormat SourceFormat { get; } = new ModbusSourceFormat();

    public override IProbe Probe { get; } = new ModbusProbe();

    public override IEmulation Emulation { get; } = new ModbusEmulation();
}
