using LineController.Service.Signals;

namespace LineController.Service.Protocols.Polling;

/// <summary>A permit that has not been written yet.</summary>
internal sealed record WaitingPermit(IReadOnlyList<TagWrite> Fields, TimeSpan TimeToLive, DateTimeOffset NotAfter);

/// <summary>
/// The permits that wait for their turn on a connection. It holds one for each machine: a newer one takes the place of
/// the older. Any thread may post, and one takes.
/// </summary>
internal sealed class PermitMailbox
{
    // By the permit's first tag, which stands for its machine.
    private readonly Dictionary<Tag, WaitingPermit> permits = [];
    private readonly Lock gate = new();
    private TaskCompletionSource posted = NewSignal();

    /// <summary>Completes when there is a permit to take.</summary>
    public Task HasPermit
    {
        get
        {
            lock (gate)
                return posted.Task;
        }
    }

    public void Post(WaitingPermit permit)
    {
        lock (gate)
        {
            permits[permit.Fields[0].Tag] = permit;
            posted.TrySetResult();
        }
    }

    public List<WaitingPermit> TakeAll()
    {
        lock (gate)
        {
            List<WaitingPermit> taken = [.. permits.Values];
            permits.Clear();
            if (posted.Task.IsCompleted)
                posted = NewSignal();
            return taken;
        }
    }

    private static TaskCompletionSource NewSignal() => new(TaskCreationOptions.RunContinuationsAsynchronously);
}
