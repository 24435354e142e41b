using LineController.Twin.Statistics;

namespace LineController.Twin.Simulation;

/// <summary>How one product fared in a simulation.</summary>
/// <param name="Throughput">Good parts per time unit.</param>
/// <param name="ServiceLevel">The share of time with no backlog. Null for a product with no demand.</param>
public sealed record ProductResult(Estimate Throughput, Estimate Stock, Estimate Backlog, Estimate? ServiceLevel)
{
    /// <summary>The share of its demand that is met from stock at once. Null if it has no demand rate.</summary>
    public Estimate? FillRate { get; init; }

    /// <summary>
    /// The mean working time of a good part, from its first load until it leaves the plant. Null if a run delivered
    /// none, or had more parts in the plant than it can follow.
    /// </summary>
    public Estimate? FlowTime { get; init; }

    /// <summary>Null where <see cref="FlowTime"/> is.</summary>
    public FlowTimePercentiles? FlowTimePercentiles { get; init; }

    /// <summary>Completion less due date, averaged over its orders. It is the one in <see cref="Orders"/>.</summary>
    public Estimate? Lateness => Orders?.Lateness;

    /// <summary>Null for a product with no orders or releases.</summary>
    public OrderResult? Orders { get; init; }
}
