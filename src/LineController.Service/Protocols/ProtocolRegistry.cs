using LineController.Service.Protocols.Contracts;

namespace LineController.Service.Protocols;

/// <summary>
/// Every protocol that LineController speaks. The site file, 'linectl probe', 'linectl emulate', 'linectl demo' and
/// their help all come from this list. To add one, give it a folder with a <see cref="Protocol"/> and a line here.
/// </summary>
internal static class ProtocolRegistry
{
    /// <summary>The protocols, from the plainest to the richest. The first is the default of --protocol.</summary>
    public static IReadOnlyList<Protocol> All { get; } =
    [
        new Native.NativeProtocol(),
        new JsonGateway.JsonProtocol(),
        new Sparkplug.SparkplugProtocol(),
        new Modbus.ModbusProtocol(),
        new S7.S7Protocol(),
        new OpcUa.OpcUaProtocol(),
    ];

    /// <summary>The protocols that a site file can declare a source of.</summary>
    public static IReadOnlyList<Protocol> WithSources { get; } =
    [.. All.Where(protocol => protocol.SourceFormat is not null)];

    /// <summary>The protocols that virtual PLCs can speak.</summary>
    public static IReadOnlyList<Protocol> WithEmulation { get; } =
    [.. All.Where(protocol => protocol.Emulation is not null)];

    /// <summary>One probe for all protocols that ride on MQTT, and then those of the others.</summary>
    public static IReadOnlyList<IProbe> Probes { get; } =
    [
        new OverMqtt.BrokerProbe([.. All.Select(protocol => protocol.MessageProbe).OfType<IMessageProbe>()]),
        .. All.Select(protocol => protocol.Probe).OfType<IProbe>(),
    ];
}
