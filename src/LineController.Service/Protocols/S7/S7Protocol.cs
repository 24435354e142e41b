using LineController.Service.Protocols.Contracts;

namespace LineController.Service.Protocols.S7;

/// <summary>
/// Siemens's PUT/GET over ISO on TCP, with LineController as a client that polls signals and writes permits.
/// </summary>
internal sealed class S7Protocol : Protocol
{
    public override string Name => "s7";

    public override string Title => "S7";

    public override ISourceFormat SourceFormat { get; } = new S7SourceFormat();

    public override IProbe Probe { get; } = new S7Probe();

    public override IEmulation Emulation { get; } = new S7Emulation();
}
