using LineController.Twin.Statistics;

namespace LineController.Twin.Simulation;

/// <summary>What one replication came to.</summary>
/// <param name="Averages">Per unit of working time after the warm-up.</param>
/// <param name="Completions">In time since the plant's start, breaks and weekends included.</param>
internal sealed record ReplicationOutcome(RunTotals Averages, IReadOnlyList<OrderCompletion> Completions)
{
    /// <summary>
    /// By product: those of the parts delivered after the warm-up. Null where they were not followed.
    /// </summary>
    public IReadOnlyList<FlowTimeHistogram>? FlowTimes { get; init; }
}
