using LineController.Twin.Statistics;

namespace LineController.Planning.Releases.Rolling;

/// <summary>A rolling horizon, and its costs beside those of the plan made once, run by run.</summary>
/// <param name="ForecastError">As a share of the forecast.</param>
internal sealed record RollingResult(RollingPlanner Planner, double ForecastError, double[] Costs, double[] CostsOnce)
{
    /// <summary>The share of the cost of the plan made once that it saves. Null if that plan costs nothing.</summary>
    public Estimate? Cut => CostCut.Of(CostsOnce, Costs);
}
