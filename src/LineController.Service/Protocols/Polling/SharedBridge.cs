using LineController.Service.Protocols.Bridge;

namespace LineController.Service.Protocols.Polling;

/// <summary>
/// The one process that carries the requests of all of a service's polled devices. It is started when it is first
/// needed, started again if it ends, and ended when its last user has left. Any thread may call it.
/// </summary>
/// <param name="protocol">What a message says that Node.js is needed for.</param>
internal sealed class SharedBridge(string protocol) : IAsyncDisposable
{
    private readonly BridgeProgram program = BridgeProgram.Locate("polling", protocol);
    private readonly Lock gate = new();
    private BridgeProcess? process;
    private int users;

    /// <summary>A process that has not been seen to end. Only a user may ask for it.</summary>
    public BridgeProcess Process
    {
        get
        {
            lock (gate)
            {
                if (process is { IsUsable: true })
                    return process;

                // One that has ended has nothing left to wait for.
                _ = process?.DisposeAsync().AsTask();
                return process = new BridgeProcess(program);
            }
        }
    }

    /// <summary>Makes the caller a user, until it disposes of the bridge.</summary>
    public SharedBridge Use()
    {
        lock (gate)
            users++;
        return this;
    }

    /// <summary>One user leaves.</summary>
    public ValueTask DisposeAsync()
    {
        BridgeProcess? unused;
        lock (gate)
        {
            if (--users > 0)
                return ValueTask.CompletedTask;
            unused = process;
            process = null;
        }
        return unused?.DisposeAsync() ?? ValueTask.CompletedTask;
    }
}
