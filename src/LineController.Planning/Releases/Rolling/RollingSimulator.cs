using LineController.Twin.Sampling;

namespace LineController.Planning.Releases.Rolling;

/// <summary>
/// Runs the twin under forecast error. The study's demand is the forecast. Each run draws a real demand about it, and
/// a planner learns a period's real demand only when that period is over. Runs with the same number see the same
/// demand and the same failures.
/// </summary>
/// <param name="forecastError">
/// The standard deviation of a product's demand in a period, as a share of its forecast.
/// </param>
internal sealed class RollingSimulator(ReleaseStudy study, double forecastError, long seed)
{
    private readonly PlanSimulator simulator = new(study, threads: 1);

    /// <summary>The cost of following a plan, whatever happens.</summary>
    public double CostOf(ReleasePlan plan, int number)
    {
        var run = simulator.Run(DailyReleases.ToOrders(study, plan.Releases), seed, number);
        return PlanOutcome.Of(WithRealDemand(number), run).Cost;
    }

    /// <summary>The cost of deciding each period's releases when it begins.</summary>
    public double CostOf(RollingPlanner planner, int number)
    {
        var real = WithRealDemand(number);
        var run = simulator.Start(seed, number);
        for (var period = 0; period < study.PeriodCount; period++)
        {
            run.Schedule(planner.Orders(period, PlantPosition.Of(real, run, period)));
            run.RunPeriods(1);
        }
        return PlanOutcome.Of(real, run).Cost;
    }

    private ReleaseStudy WithRealDemand(int number)
    {
        double[][] demand = [.. study.Demand.Select(forecast => forecast.ToArray())];
        foreach (var (product, byPeriod) in demand.Index())
        {
            var stream = RandomStream.For(seed, number, study.ProductId(product), 0, StreamPurpose.Demand);
            for (var period = 0; period < byPeriod.Length; period++)
                byPeriod[period] *= Math.Max(1 + forecastError * Ziggurat.Normal(ref stream), 0);
        }
        return study with { Demand = demand };
    }
}
