using LineController.Cli.Presentation;
using LineController.Planning.Releases;
using LineController.Twin.Statistics;

namespace LineController.Cli.Plans;

/// <summary>The charts on the page of <c>linectl plan releases</c>.</summary>
internal sealed class ReleaseCharts(ReleaseFindings findings)
{
    // The most products, and the most stations, that get a chart each.
    private const int MaxCharts = 4;

    private const int MaxDots = 1_500;
    private const int StepsPerCurve = 60;

    private readonly ReleaseStudy study = findings.Study;

    /// <summary>A bar for each method, divided by kind of cost.</summary>
    public ChartBlock Costs() => new("Costs", "The whisker is the 95% interval of the total.", DrawCosts);

    /// <summary>For the first products: releases, output and demand in each period.</summary>
    public IEnumerable<ChartBlock> Outputs() => findings.ProductIds.Take(MaxCharts).Select(OutputChart);

    /// <summary>For the stations with the most WIP, whose functions matter most: output against load.</summary>
    public IEnumerable<ChartBlock> ClearingFunctions(Observations observations)
    {
        foreach (var centre in study.Centres.OrderByDescending(MeanWip).Take(MaxCharts))
        {
            yield return new ChartBlock(
                $"The clearing function of {centre.Id}",
                "A dot for each period of the data. Functions that differ by period are shown for the middle one.",
                () => DrawClearingFunction(centre, observations.LoadPointsOf(centre))
            );
        }

        double MeanWip(WorkCentre centre) =>
            observations.AllPeriods.Average(period => centre.WeightedLots(period.WipAtStart));
    }

    private string DrawCosts()
    {
        string[] methods = [.. findings.Results.Select(result => result.Method)];
        Series[] kinds =
        [
            CostSeries("WIP", outcome => outcome.WipCost),
            CostSeries("Stock", outcome => outcome.StockCost),
            CostSeries("Backlog", outcome => outcome.BacklogCost),
        ];
        var totals = findings.Results.Select(TotalCost).ToList();
        return Plots.Stacked(methods, kinds, "Cost over all periods", totals);

        static Estimate TotalCost(MethodResult result) => result.Mean(outcome => outcome.Cost);
    }

    private Series CostSeries(string name, Func<PlanOutcome, double> cost) =>
        new(name, [.. findings.Results.Select(result => result.Mean(cost).Mean)]);

    private ChartBlock OutputChart(string productId, int product) =>
        new($"Planned and realised output of {productId}", "Lots in each period.", () => DrawOutput(product));

    private string DrawOutput(int product)
    {
        var periods = Enumerable.Range(0, study.PeriodCount).ToList();
        List<Series> series = [new Series("Released", findings.Plan.Releases[product])];
        if (findings.Chosen.Functions is not null)
            series.Add(new Series("Planned output", findings.Plan.Output[product]));
        if (findings.IsSimulated)
            series.Add(new Series("Realised output, mean", periods.ConvertAll(MeanOutput)));
        series.Add(new Series("Demand", study.Demand[product], IsDashed: true));
        return Plots.Lines(periods.ConvertAll(period => period + 1.0), series, "Period", "Lots");

        double MeanOutput(int period) => findings.Chosen.Outcomes.Average(outcome => outcome.Output[product][period]);
    }

    private string DrawClearingFunction(WorkCentre centre, LoadPoint[] points)
    {
        var stride = points.Length / MaxDots + 1;
        var shown = points.Where((_, i) => i % stride == 0).ToArray();
        var dots = new Points(
            "Observed",
            Array.ConvertAll(shown, point => point.Load),
            Array.ConvertAll(shown, point => point.Output)
        );

        var maxLoad = points.Max(point => point.Load);
        double[] loads = [.. Enumerable.Range(0, StepsPerCurve + 1).Select(step => step * maxLoad / StepsPerCurve)];
        var curves = new List<Points>();
        foreach (var result in new[] { findings.Baseline, findings.Chosen }.Distinct())
        {
            if (result.Functions is LoadBasedFunctions functions)
                curves.Add(new Points(result.Method, loads, OutputsAt(loads, functions, centre)));
        }
        return Plots.Fitted([dots], curves, "Load: WIP at the start, and arrivals", "Output");
    }

    private double[] OutputsAt(double[] loads, LoadBasedFunctions functions, WorkCentre centre)
    {
        var segments = functions.SegmentsOf(centre, study.PeriodCount / 2);
        return Array.ConvertAll(loads, OutputAt);

        double OutputAt(double load) => Math.Clamp(segments.Min(segment => segment.OutputAt(load)), 0, centre.Capacity);
    }
}
