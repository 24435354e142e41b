using System.Text.Json.Nodes;
using LineController.Cli.Presentation;
using LineController.Cli.Reports;
using LineController.Planning.Releases;
using LineController.Planning.Releases.Rolling;
using LineController.Twin.Statistics;

namespace LineController.Cli.Plans;

/// <summary>What <c>linectl plan releases --json</c> prints. Its keys are public.</summary>
internal sealed class ReleaseJson(ReleaseFindings findings)
{
    private const int Decimals = 4;

    public JsonObject Build()
    {
        var json = CommandOutput.ToJson(OfPlan(findings.Plan));
        if (!findings.IsSimulated)
            return json;
        return json.With(OfMethod(findings.Chosen)).With(OfComparison());
    }

    private static double[] Rounded(double[] lots) => [.. lots.Select(value => Math.Round(value, Decimals))];

    private static object OfRolling(RollingResult rolling) =>
        new
        {
            rolling.ForecastError,
            Rule = rolling.Planner.Description,
            Cost = Estimate.Of(rolling.Costs),
            CostOnce = Estimate.Of(rolling.CostsOnce),
            rolling.Cut,
        };

    private object OfPlan(ReleasePlan plan) =>
        new
        {
            findings.Chosen.Method,
            PlannedCost = plan.Cost,
            Demand = ByProduct(findings.Study.Demand),
            Releases = ByProduct(plan.Releases),
            PlannedOutput = ByProduct(plan.Output),
            ShadowPrices = ShadowPrices(),
        };

    private object OfMethod(MethodResult result) =>
        new
        {
            Cost = result.Mean(outcome => outcome.Cost),
            Profit = result.Mean(outcome => outcome.Profit),
            WipCost = result.Mean(outcome => outcome.WipCost),
            StockCost = result.Mean(outcome => outcome.StockCost),
            BacklogCost = result.Mean(outcome => outcome.BacklogCost),
            Cut = findings.CutOf(result),
        };

    private object OfComparison() =>
        new
        {
            BaselineCost = findings.Baseline.Mean(outcome => outcome.Cost),
            Methods = findings.Results.ToDictionary(result => result.Method, OfMethod),
            findings.Friedman,
            Interrupted = findings.IsInterrupted,
            findings.Bound,
            findings.GapToBound,
            Rolling = findings.Rolling is { } rolling ? OfRolling(rolling) : null,
            findings.Feed,
        };

    private Dictionary<string, double[]> ByProduct(double[][] lots) =>
        findings.ProductIds.Zip(lots.Select(Rounded)).ToDictionary();

    private Dictionary<string, double> ShadowPrices()
    {
        var stationIds = findings.Study.Centres.Select(centre => centre.Id);
        var totals = findings.ShadowPrices.Select(byPeriod => Math.Round(byPeriod.Sum(), Decimals));
        return stationIds.Zip(totals).ToDictionary();
    }
}
