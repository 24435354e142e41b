using LineController.Twin.Statistics;

namespace LineController.Planning.Releases.Rolling;

/// <summary>A plan for all periods, and where it leads on average if the demand comes as forecast.</summary>
/// <param name="Releases">By product and then by period.</param>
/// <param name="Positions">By period: at its start.</param>
internal sealed record ReferencePlan(double[][] Releases, PlantPosition[] Positions)
{
    private const int Runs = 60;

    /// <summary>Runs the releases on the twin, to see where they lead.</summary>
    public static ReferencePlan Simulate(ReleaseStudy study, double[][] releases, long seed, int threads)
    {
        var simulator = new PlanSimulator(study, threads);
        var orders = DailyReleases.ToOrders(study, releases);
        var runs = ParallelRuns.Times(Runs, threads, number => simulator.Run(orders, seed, number));
        return new ReferencePlan(releases, [.. Enumerable.Range(0, study.PeriodCount).Select(MeanPosition)]);

        PlantPosition MeanPosition(int period)
        {
            var positions = Array.ConvertAll(runs, run => PlantPosition.Of(study, run, period));
            var wip = study.InitialWip.Select((_, operation) => positions.Average(run => run.Wip[operation]));
            var stock = study.InitialStock.Select((_, product) => positions.Average(run => run.Stock[product]));
            return new PlantPosition([.. wip], [.. stock]);
        }
    }
}
