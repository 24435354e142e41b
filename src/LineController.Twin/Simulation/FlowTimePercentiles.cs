using LineController.Twin.Statistics;

namespace LineController.Twin.Simulation;

/// <summary>The flow times that a half, 90%, 95% and 99% of a product's parts do not exceed.</summary>
public sealed record FlowTimePercentiles(Estimate P50, Estimate P90, Estimate P95, Estimate P99)
{
    /// <param name="runs">One histogram for each replication. None may be empty.</param>
    internal static FlowTimePercentiles Of(IReadOnlyList<FlowTimeHistogram> runs)
    {
        return new FlowTimePercentiles(Across(0.5), Across(0.9), Across(0.95), Across(0.99));

        Estimate Across(double share) => Estimate.Of(runs.Select(run => run.Percentile(share)));
    }
}
