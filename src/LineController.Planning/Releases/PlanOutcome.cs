namespace LineController.Planning.Releases;

/// <summary>What a plan came to in one run of the twin. Its costs are over all periods.</summary>
/// <param name="Output">By product and then by period: the good lots that were finished.</param>
/// <param name="CostByPeriod">The parts of <see cref="Cost"/> that arose at the end of each period.</param>
internal sealed record PlanOutcome(
    double WipCost,
    double StockCost,
    double BacklogCost,
    double Profit,
    double[][] Output,
    double[] CostByPeriod
)
{
    public double Cost => WipCost + StockCost + BacklogCost;

    /// <summary>Works out the costs and the profit of a run that has been through all of the study's periods.</summary>
    public static PlanOutcome Of(ReleaseStudy study, PlanRun run)
    {
        var costs = study.Costs;
        double[][] output = [.. study.Demand.Select((_, product) => OutputByPeriod(product))];
        double[] costByPeriod = [.. run.Counts.Skip(1).Select(count => costs.Wip * count.Wip.Sum())];

        var wipCost = costByPeriod.Sum();
        var stockCost = 0.0;
        var backlogCost = 0.0;
        var lotsSold = 0.0;
        foreach (var (product, demand) in study.Demand.Index())
        {
            var surplus = study.InitialStock[product];
            for (var period = 0; period < demand.Length; period++)
            {
                surplus += output[product][period] - demand[period];
                var holding = costs.Stock * Math.Max(surplus, 0);
                var owing = costs.Backlog * Math.Max(-surplus, 0);
                stockCost += holding;
                backlogCost += owing;
                costByPeriod[period] += holding + owing;
            }
            var owedAtStart = Math.Max(-study.InitialStock[product], 0);
            var owedAtEnd = Math.Max(-surplus, 0);
            lotsSold += demand.Sum() - owedAtEnd + owedAtStart;
        }

        var outcome = new PlanOutcome(wipCost, stockCost, backlogCost, Profit: 0, output, costByPeriod);
        return outcome with { Profit = costs.Revenue * lotsSold - costs.Material * run.LotsReleased - outcome.Cost };

        double[] OutputByPeriod(int product) =>
            [.. Enumerable.Range(0, study.PeriodCount).Select(period => run.Output(product, period))];
    }
}
