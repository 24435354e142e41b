using System.Text.Json;
using LineController.Service.Protocols.Bridge;

namespace LineController.Service.Protocols.OpcUa;

/// <summary>
/// The OPC UA stack as a child process that is built on node-opcua. The other end is src/bridge/opcua.
/// </summary>
internal sealed class OpcUaBridge : IOpcUaStack
{
    private readonly BridgeProcess process;

    /// <summary>Starts the child process.</summary>
    public OpcUaBridge(BridgeProgram program)
    {
        process = new BridgeProcess(program);
        process.Reported += reported => Dispatch(BridgeProcess.Read<Report>(reported));
        process.Ended += cause => Lost?.Invoke(cause);
    }

    public event Action<IReadOnlyList<UaSample>>? Changed;

    public event Action<string>? Lost;

    public bool IsUsable => process.IsUsable;

    public static BridgeProgram Locate() => BridgeProgram.Locate("opcua", "OPC UA");

    public Task<UaEndpoint[]> GetEndpointsAsync(string url, OpcUaIdentity identity, CancellationToken cancellation) =>
        CallAsync<UaEndpoint[]>("endpoints", new { url, identity }, cancellation);

    public Task<string[]> ConnectAsync(UaLogin login, CancellationToken cancellation) =>
        CallAsync<string[]>("connect", login, cancellation);

    public async Task<UaSample[]> ReadAsync(
        IReadOnlyList<string> nodes,
        UaAttribute attribute,
        CancellationToken cancellation
    )
    {
        if (nodes.Count == 0)
            return [];

        var samples = await CallAsync<UaSample[]>(
            "read",
            new { nodes, attribute = attribute.ToString() },
            cancellation
        );
        return Array.ConvertAll(samples, WithPlainValue);
    }

    public Task<string[]> WriteAsync(
        IReadOnlyList<UaWrite> writes,
        DateTimeOffset notAfter,
        CancellationToken cancellation
    )
    {
        var request = new { settings = writes, notAfter = notAfter.ToUnixTimeMilliseconds() };
        return CallAsync<string[]>("write", request, cancellation);
    }

    public Task<UaSubscription> SubscribeAsync(
        IReadOnlyList<UaItem> items,
        TimeSpan interval,
        int itemsPerCall,
        CancellationToken cancellation
    )
    {
        var request = new
        {
            items,
            intervalMs = interval.TotalMilliseconds,
            itemsPerCall,
        };
        return CallAsync<UaSubscription>("subscribe", request, cancellation);
    }

    public Task<UaChild[]> BrowseAsync(string node, CancellationToken cancellation) =>
        CallAsync<UaChild[]>("browse", new { node }, cancellation);

    /// <summary>Calls any of the bridge's operations, the emulator's among them.</summary>
    public async Task<T> CallAsync<T>(string operation, object request, CancellationToken cancellation)
    {
        try
        {
            return await process.CallAsync<T>(operation, request, cancellation);
        }
        catch (BridgeException error)
        {
            throw new OpcUaException(error.Message);
        }
    }

    public ValueTask DisposeAsync() => process.DisposeAsync();

    private static UaSample WithPlainValue(UaSample sample) =>
        sample with
        {
            Value = ToPlain(sample.Value),
            Parts = sample.Parts?.ToDictionary(
                part => part.Key,
                part => part.Value with { Value = ToPlain(part.Value.Value) }
            ),
        };

    // The serialiser leaves a value of type object as a JsonElement.
    private static object? ToPlain(object? value) =>
        value switch
        {
            JsonElement { ValueKind: JsonValueKind.Number } number => number.GetDouble(),
            JsonElement { ValueKind: JsonValueKind.String } text => text.ToString(),
            JsonElement flag => flag.GetBoolean(),
            _ => value,
        };

    private void Dispatch(Report report)
    {
        if (report.Samples is not null)
            Changed?.Invoke(Array.ConvertAll(report.Samples, WithPlainValue));
        else if (report.Cause is not null)
            Lost?.Invoke(report.Cause);
    }

    /// <summary>Samples that were published, or the cause of a lost connection.</summary>
    private sealed record Report(UaSample[]? Samples, string? Cause);
}
