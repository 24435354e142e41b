using System.Net;
using System.Net.Sockets;
using LineController.Core.Files;
using LineController.Service.Emulation;
using LineController.Service.Protocols.Contracts;

namespace LineController.Service.Protocols.Polling;

/// <summary>Sets up virtual PLCs whose variables lie one after another in the memory of one device.</summary>
/// <param name="protocol">Its name in the site file and in the bridge.</param>
/// <param name="usualPort">One that needs no privileges, unlike the protocol's own.</param>
internal abstract class MemoryEmulation(string protocol, string title, int usualPort) : IEmulation
{
    private const int AnyFreePort = 0;

    public string Protocol => protocol;

    public string Title => title;

    public ProtocolOption PortOption { get; } =
        new($"--{protocol}-port", "PORT", $"Where the {title} server listens, on loopback. [default: {usualPort}]")
        {
            Validate = node => ReadPort(node),
        };

    public IReadOnlyList<ProtocolOption> Options => [PortOption];

    /// <summary>The key for a tag's address in the site file.</summary>
    public abstract string AddressKey { get; }

    /// <summary>Whether the protocol's text begins with its lengths.</summary>
    public abstract bool HasTextHeader { get; }

    /// <summary>The address of the value that begins at this byte.</summary>
    public abstract string AddressOf(int offset, ValueLayout layout);

    public PlcPort CreatePort(EmulationContext context)
    {
        var defaultPort = context.UsesFreePort ? AnyFreePort : usualPort;
        var tcpPort = context.Options.Value(PortOption) is { } given ? ReadPort(given) : defaultPort;
        return new MemoryPort(this, new PlcVariables(context.Plant), tcpPort == AnyFreePort ? FindFreePort() : tcpPort);
    }

    private static int ReadPort(InputNode node) => node.Whole(0, ushort.MaxValue);

    // The library's server takes port 0 to mean 502.
    private static int FindFreePort()
    {
        using var listener = new TcpListener(IPAddress.Loopback, AnyFreePort);
        listener.Start();
        return ((IPEndPoint)listener.LocalEndpoint).Port;
    }
}
