using LineController.Service.Protocols.Bridge;

namespace LineController.Service.Protocols.Polling;

/// <summary>
/// The connection to one device, through the bridge. It carries one request at a time, as small devices demand. Every
/// failure is thrown as a <see cref="DeviceException"/>.
/// </summary>
internal sealed class DeviceConnection(DeviceSettings settings, SharedBridge bridge)
{
    private static int lastId;

    // The bridge that holds the connection. It is null while there is none.
    private BridgeProcess? process;
    private int id;

    /// <summary>Connects, unless it is connected.</summary>
    public async Task OpenAsync()
    {
        if (process is not null)
            return;

        process = bridge.Process;
        id = Interlocked.Increment(ref lastId);
        var request = new
        {
            Connection = id,
            TimeoutMs = settings.Timeout.TotalMilliseconds,
            Address = settings.BridgeAddress,
        };
        await CallAsync("open", request, range: null);
    }

    /// <summary>Reads a range with one request, so that no value in it is torn.</summary>
    public async Task<byte[]> ReadAsync(MemoryRange range)
    {
        var request = new
        {
            Connection = id,
            TimeoutMs = settings.Timeout.TotalMilliseconds,
            Range = ToBridge(range),
        };
        var data = await CallAsync("read", request, range);
        if (data?.Length == range.ByteCount)
            return data;

        await CloseAsync();
        throw settings.Explain(new DeviceFailure(FailureKind.Garbled), range);
    }

    /// <param name="bit">Only this bit of the one byte is written.</param>
    /// <param name="notAfter">If the request cannot be sent by then, it fails as overdue.</param>
    public Task WriteAsync(MemoryRange range, byte[] data, int? bit, DateTimeOffset notAfter)
    {
        var request = new
        {
            Connection = id,
            TimeoutMs = settings.Timeout.TotalMilliseconds,
            Range = ToBridge(range),
            Data = data,
            Bit = bit,
            NotAfter = notAfter.ToUnixTimeMilliseconds(),
        };
        return CallAsync("write", request, range, isWrite: true);
    }

    public async Task CloseAsync()
    {
        var holder = process;
        process = null;
        try
        {
            if (holder is not null)
                await holder.CallAsync<object?>("close", new { Connection = id }, CancellationToken.None);
        }
        catch (BridgeException)
        {
            // The connection has ended with the bridge.
        }
    }

    private static object ToBridge(MemoryRange range) =>
        new
        {
            Area = range.Area.Name,
            range.Area.Unit,
            range.Area.Block,
            range.Start,
            range.Count,
        };

    // A call is never cancelled: it ends within its timeout, and leaves the connection in a known state.
    private async Task<byte[]?> CallAsync(string operation, object request, MemoryRange? range, bool isWrite = false)
    {
        var failure = new DeviceFailure(FailureKind.Closed);
        try
        {
            if (process is not null)
            {
                var outcome = await process.CallAsync<Outcome>(operation, request, CancellationToken.None);
                if (outcome.Failure is not { } told)
                    return outcome.Data;
                failure = new DeviceFailure(Enum.Parse<FailureKind>(told.Kind), told.Detail, told.Code);
            }
        }
        catch (BridgeException error)
        {
            failure = new DeviceFailure(FailureKind.Bridge, error.Message);
        }

        if (failure.EndsConnection)
            process = null;
        throw settings.Explain(failure, range, isWrite);
    }

    private sealed record Outcome(byte[]? Data, ToldFailure? Failure);

    private sealed record ToldFailure(string Kind, string Detail, int Code);
}
