using LineController.Core.Files;
using LineController.Core.Model;
using LineController.Service.Protocols.Contracts;
using LineController.Service.Signals;

namespace LineController.Service.Protocols.Polling;

/// <summary>
/// A source that is one connection to a device which is polled. Each protocol adds what only it knows.
/// </summary>
internal abstract record DeviceSettings(string Name, Endpoint Endpoint) : SourceSettings(Name)
{
    /// <summary>The keys that every such source may have.</summary>
    public static IReadOnlyList<string> Keys { get; } = ["interval", "timeout"];

    /// <summary>How often every value is read.</summary>
    public TimeSpan Interval { get; private init; } = TimeSpan.FromMilliseconds(100);

    /// <summary>How long the device has to answer one request.</summary>
    public TimeSpan Timeout { get; private init; } = TimeSpan.FromSeconds(2);

    /// <summary>What the help and messages call its protocol.</summary>
    public abstract string Title { get; }

    /// <summary>What the bridge needs to connect. The names of its properties are the keys of the JSON.</summary>
    public abstract object BridgeAddress { get; }

    /// <summary>What to look at when no TCP connection can be made, as a sentence.</summary>
    protected abstract string HowToReach { get; }

    /// <summary>The same with the interval and the timeout that a source gives.</summary>
    public DeviceSettings WithTimes(InputFields source) =>
        this with
        {
            Interval = ReadTime(source["interval"], 0.01, 2) ?? Interval,
            Timeout = ReadTime(source["timeout"], 0.05, 10) ?? Timeout,
        };

    public override SignalSource CreateSource(SourceContext context)
    {
        var bridge = context.Shared(() => new SharedBridge(Title));
        return new PolledSource(this, bridge, context.Time, context.Logger);
    }

    /// <summary>A range as the site file would write it, such as "holding:10 to 13".</summary>
    public abstract string Describe(MemoryRange range);

    /// <param name="range">What was asked for. Null if it was a connection.</param>
    public DeviceException Explain(DeviceFailure failure, MemoryRange? range, bool isWrite = false)
    {
        if (failure.Kind == FailureKind.Refused)
        {
            var refusal = RefusalFor(failure.Code, isWrite);
            var request = $"{(isWrite ? "write" : "read")} {Describe(range!.Value)}";
            return new DeviceException(failure, refusal.Scope, $"{Endpoint} refused to {request}: {refusal.Text}");
        }
        return new DeviceException(failure, scope: null, ExplainLoss(failure, range));
    }

    /// <summary>What one of the protocol's error codes means.</summary>
    protected abstract Refusal RefusalFor(int code, bool isWrite);

    /// <summary>The cause and the fix of a failure that ends the connection.</summary>
    protected virtual string ExplainLoss(DeviceFailure failure, MemoryRange? range) =>
        failure.Kind switch
        {
            FailureKind.Unreachable => $"{Endpoint} cannot be reached ({failure.Detail}). {HowToReach}",
            FailureKind.Timeout when range is null =>
                $"{Endpoint} did not take a connection within {Timeout.TotalSeconds:0.##} s. {HowToReach}",
            FailureKind.Timeout => $"{Endpoint} did not answer within the timeout of {Timeout.TotalSeconds:0.##} s. "
                + "Check the device, or if it is only slow, raise timeout for its source.",
            FailureKind.Garbled => $"{Endpoint} sent a reply that is too short or does not fit the request. "
                + $"Check that it speaks {Title} on that port.",
            FailureKind.Closed or FailureKind.NoSession => $"{Endpoint} closed the connection. "
                + "If it has not just restarted, see whether another client has its only connection.",
            FailureKind.Overdue => "The write was overdue, and was not sent.",
            _ => $"{failure.Detail}.",
        };

    private static TimeSpan? ReadTime(InputNode? node, double leastSeconds, double mostSeconds)
    {
        if (node?.PositiveTime(TimeUnit.Second) is not { } seconds)
            return null;
        if (seconds >= leastSeconds && seconds <= mostSeconds)
            return TimeSpan.FromSeconds(seconds);
        throw node.BadValue($"Give from {1_000 * leastSeconds}ms to {mostSeconds}s, with the unit.");
    }

    /// <param name="Text">The cause and then the fix, to follow a colon.</param>
    protected sealed record Refusal(RefusalScope Scope, string Text);
}
