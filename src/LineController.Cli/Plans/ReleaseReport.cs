using LineController.Cli.Presentation;
using LineController.Cli.Reports;
using LineController.Planning.Releases;
using LineController.Twin.Statistics;
using static LineController.Cli.Presentation.Formatting;

namespace LineController.Cli.Plans;

/// <summary>What <c>linectl plan releases</c> tells people: how the methods compare, and the chosen plan.</summary>
internal sealed class ReleaseReport(ReleaseFindings findings)
{
    // A price or a cost below this is shown as 0.00, and so counts as none.
    private const double MinShownPrice = 0.005;

    private const double MinShownPValue = 1e-4;

    private readonly ReleaseStudy study = findings.Study;
    private readonly ReleaseCharts charts = new(findings);

    public void Publish(ReportWriter writer)
    {
        var periods = Count(study.PeriodCount, "period");
        var title = $"{study.Layout.Plant.Id}: releases for {periods}, by {findings.Chosen.Method}";
        writer.Publish(new ReleaseJson(findings).Build(), new Report(title, Blocks()));
    }

    private static TextBlock FriedmanParagraph(Friedman test)
    {
        var pValue = test.PValue < MinShownPValue ? "< 0.0001" : $"= {test.PValue:0.0000}";
        return new TextBlock($"Friedman's test of whether they differ: χ² = {test.Statistic:0.0}, p {pValue}.");
    }

    private static TableBlock RegressionsTable(ProductBasedFunctions functions) =>
        new(
            "Regressions",
            ["Station", "Product", "Adjusted R²", "Output"],
            [.. functions.Each.Select(RegressionRow)],
            IsText: true
        );

    private static string[] RegressionRow(ProductFunction function)
    {
        var formula = $"{function.Intercept:0.00}" + string.Concat(function.Terms.Select(FormatTerm));
        return [function.Station, function.Product, $"{function.AdjustedR2:0.000}", formula];
    }

    private static string FormatTerm(RegressionTerm term)
    {
        var sign = term.Coefficient < 0 ? "−" : "+";
        var predictor = term.Predictor.ToString().ToLowerInvariant();
        return $" {sign} {Math.Abs(term.Coefficient):0.000} {predictor}({term.Product})";
    }

    private List<ReportBlock> Blocks()
    {
        List<ReportBlock> blocks = [new ReleaseRecommendation(findings).Build(), .. Warnings()];
        if (findings.Feed is { } feed)
            blocks.AddRange(ReleaseRollingBlocks.OfFeed(feed));
        if (findings.Rolling is { } rolling)
            blocks.AddRange(ReleaseRollingBlocks.OfRolling(rolling, findings.Chosen.Method));
        if (findings.IsSimulated)
            blocks.AddRange(Comparison());
        else
            blocks.Add(new TextBlock($"The LP expects a cost of {Number(findings.Plan.Cost)}. Nothing was simulated."));

        blocks.Add(PlanTable());
        blocks.Add(ShadowPricesTable());
        blocks.AddRange(charts.Outputs());

        if (findings.Observations is { } observations)
        {
            if (findings.Chosen.Functions is ProductBasedFunctions regressions)
                blocks.Add(RegressionsTable(regressions));
            blocks.AddRange(charts.ClearingFunctions(observations));
        }
        return blocks;
    }

    private IEnumerable<TextBlock> Warnings()
    {
        if (findings.IsInterrupted)
            yield return new TextBlock("The search was interrupted. This is its best plan so far.", IsWarning: true);

        var busiest = findings.BusiestStation;
        if (busiest.Load > 1)
        {
            var warning = $"The demand would load {busiest.Id} to {Percent(busiest.Load)}, so no plan can meet it.";
            yield return new TextBlock(warning, IsWarning: true);
        }
    }

    private IEnumerable<ReportBlock> Comparison()
    {
        yield return new TextBlock(
            $"On {ReleasePlanner.FinalRuns} runs that neither a search nor the choice of a method saw. "
                + "Cost is that of WIP, stock and backlog at the end of each period."
        );
        yield return MethodsTable();
        if (findings.Friedman is { } test)
            yield return FriedmanParagraph(test);
        yield return new TextBlock(BoundSentence());
        yield return charts.Costs();
    }

    private string BoundSentence()
    {
        if (findings.Bound is not { } bound)
            return "No bound on the cost is known, as the machines of one step differ in yield.";
        if (bound < MinShownPrice)
            return "The stations' speed alone forces no cost, so no bound above zero is known.";
        return $"No plan can cost less than {Number(bound)} on average, and this one costs "
            + $"{Interval(findings.GapToBound)} more. The bound counts only what the stations' speed forces. "
            + "It leaves out queues, stops and flow time, so the best plan may lie well above it.";
    }

    private TableBlock MethodsTable()
    {
        List<string> headings = ["Method", "Cost", "Cut against least squares", "Profit"];
        if (findings.Friedman is not null)
            headings.Add("Mean rank");
        return new TableBlock(null, headings, [.. findings.Results.Select(MethodRow)]);
    }

    private List<string> MethodRow(MethodResult result, int index)
    {
        var isBaseline = index == 0;
        List<string> cells =
        [
            result.Method,
            Interval(result.Mean(outcome => outcome.Cost)),
            isBaseline ? None : Percent(findings.CutOf(result)),
            Interval(result.Mean(outcome => outcome.Profit)),
        ];
        if (findings.Friedman is { } test)
            cells.Add($"{test.MeanRanks[index]:0.00}");
        return cells;
    }

    private TableBlock PlanTable()
    {
        var demandHeadings = findings.ProductIds.Select(id => $"{id} demand");
        var releaseHeadings = findings.ProductIds.Select(id => $"{id} release");
        var rows = Enumerable.Range(0, study.PeriodCount).Select(PlanRow);
        return new TableBlock("The plan", ["Period", .. demandHeadings, .. releaseHeadings], [.. rows]);
    }

    private string[] PlanRow(int period)
    {
        var demands = study.Demand.Select(byPeriod => Number(byPeriod[period]));
        var releases = findings.Plan.Releases.Select(byPeriod => $"{byPeriod[period]:0.0}");
        return [$"{period + 1}", .. demands, .. releases];
    }

    private TableBlock ShadowPricesTable() =>
        new(
            "Shadow prices: what 1% more output at any load would save, by the LP",
            ["Station", "Load", "Saving", "Most in period"],
            [.. study.Centres.Zip(findings.ShadowPrices, ShadowPriceRow)]
        );

    private string[] ShadowPriceRow(WorkCentre centre, double[] pricesByPeriod)
    {
        var releases = findings.Plan.Releases;
        var meanLoads = study.LoadsFor(product => releases[product].Average() * study.RouteYield(product));
        var load = centre.WeightedLots(meanLoads) / centre.Capacity;
        var saving = Math.Round(pricesByPeriod.Sum(), 2);
        var highestPrice = pricesByPeriod.Max();
        var dearestPeriod = highestPrice > MinShownPrice ? $"{Array.IndexOf(pricesByPeriod, highestPrice) + 1}" : None;
        return [centre.Id, Percent(load), Number(saving), dearestPeriod];
    }
}
