namespace LineController.Planning.Releases.Rolling;

/// <summary>Where a plant stands when a period begins.</summary>
/// <param name="Wip">By operation: the lots that wait for it or are in work on it.</param>
/// <param name="Stock">By product. Below zero it is backlog.</param>
internal sealed record PlantPosition(double[] Wip, double[] Stock)
{
    /// <summary>Where a run of the twin stood at the start of a period, under this study's demand.</summary>
    public static PlantPosition Of(ReleaseStudy study, PlanRun run, int period)
    {
        return new PlantPosition(run.Counts[period].Wip, [.. study.InitialStock.Select(StockOf)]);

        double StockOf(double initialStock, int product) =>
            initialStock + run.OutputBefore(product, period) - study.Demand[product].Take(period).Sum();
    }

    /// <summary>The study of the periods from this one on, which starts from here.</summary>
    public ReleaseStudy RestOf(ReleaseStudy study, int period) =>
        study with
        {
            Demand = Array.ConvertAll(study.Demand, byPeriod => byPeriod[period..]),
            InitialWip = Wip,
            InitialStock = Stock,
        };
}
