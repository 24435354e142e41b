using System.Text.Json.Nodes;
using LineController.Cli.Presentation;
using LineController.Core.Model;
using LineController.Planning.Tuning;
using static LineController.Cli.Presentation.Formatting;

namespace LineController.Cli.Reports;

/// <summary>The result of linectl compare, for programs and for people.</summary>
/// <param name="results">Hedging comes first.</param>
internal sealed class ComparisonReport(IReadOnlyList<PolicyResult> results, TuneOptions options)
{
    private const string HowToRead =
        "A difference whose interval holds 0 is no difference. Base-stock is hedging that neither builds ahead nor "
        + "watches a bottleneck. Places used and stock places are what is enough for 99.9% of the time. Push ignores "
        + "demand, so its stock and cost grow for as long as it runs.";

    private readonly ComparisonRecommendation recommendation = new(results, ServiceAim.Of(options));

    /// <summary>Whether a fill rate was asked for, and no tuned policy reaches it.</summary>
    public bool MissesFillRate => options.FillRate is not null && !recommendation.HasCandidate;

    private Plant Plant => results[0].Plant;

    public object ToJson() =>
        new
        {
            Line = Plant.Id,
            options.Seed,
            Policies = results.ToDictionary(NameOf, JsonOf),
        };

    public Report ToReport() => new($"{Plant.Id}: the policies compared", [.. Blocks()]);

    private static string NameOf(PolicyResult policy) => policy.Plant.Control.Policy.Word();

    private static bool IsPush(PolicyResult policy) => policy.Plant.Control.Policy == Policy.Push;

    private static JsonObject JsonOf(PolicyResult policy)
    {
        var comparison = new
        {
            policy.ExtraCost,
            policy.BufferPlaces,
            policy.BufferPlacesUsed,
            policy.StockPlaces,
            Deadlock = policy.Deadlock?.Cycle,
        };
        return SimulationJson.Of(policy.Plant, policy.Result).With(comparison);
    }

    private IEnumerable<ReportBlock> Blocks()
    {
        yield return recommendation.Build();
        foreach (var deadlocked in results.Where(policy => policy.Result is null))
            yield return new TextBlock($"Under {NameOf(deadlocked)} the plant deadlocks: {deadlocked.Deadlock}.");

        var finished = results.Where(policy => policy.Result is not null).ToList();
        if (finished.Count == 0)
            yield break;

        var first = finished[0];
        var method = SimulationBlocks.Method(first.Result!, Plant.TimeUnit);
        yield return new TextBlock(
            $"All on the same {first.BufferPlaces:N0} buffer places, "
                + $"and on the same seeds, which no search saw: {method}."
        );
        yield return CostTable(finished);
        yield return new TextBlock(HowToRead);
        if (options.FillRate is not null)
            yield return FillRateTable(finished);

        var tuned = finished.FindAll(policy => !IsPush(policy));
        if (tuned.Count > 0)
            yield return CostChart(tuned);
        foreach (var policy in tuned)
        {
            yield return SimulationBlocks.Settings(("", policy.Plant)) with
            {
                Title = $"Settings for {NameOf(policy)}",
            };
            if (RefinementSentences.Of(policy.Plant) is { } refinements)
                yield return new TextBlock(refinements);
        }

        foreach (var block in DetailsOf(first))
            yield return block;
    }

    private TableBlock FillRateTable(List<PolicyResult> policies)
    {
        var products = Plant.Products.Select(product => product.Id).ToList();
        return new TableBlock("Fill rates", ["Policy", .. products], [.. policies.Select(Row)]);

        string[] Row(PolicyResult policy) =>
            [NameOf(policy), .. products.Select(id => Percent(policy.Result!.Products[id].FillRate))];
    }

    private TableBlock CostTable(List<PolicyResult> policies) =>
        new(
            null,
            ["Policy", "Cost", "More than hedging", "WIP", "Stock", "Backlog", "Places used", "Stock places"],
            [.. policies.Select(CostRow)]
        );

    private string[] CostRow(PolicyResult policy)
    {
        var result = policy.Result!;
        return
        [
            NameOf(policy),
            Interval(result.Cost),
            policy == results[0] ? None : Interval(policy.ExtraCost),
            Interval(result.Wip),
            Interval(result.Stock),
            Interval(result.Backlog),
            $"{policy.BufferPlacesUsed:N0}",
            IsPush(policy) ? "unlimited" : $"{policy.StockPlaces:N0}",
        ];
    }

    private ChartBlock CostChart(List<PolicyResult> policies) =>
        SimulationBlocks.CostChart(
            "Cost by policy",
            "Push is off the scale.",
            Plant.Costs,
            [.. policies.Select(policy => (NameOf(policy), policy.Result!))]
        );

    // The charts of one policy's runs. Its tables would only repeat the comparison.
    private IEnumerable<ReportBlock> DetailsOf(PolicyResult policy)
    {
        var judged = new TuningScope(policy.Plant).ToJudge(policy.Plant);
        foreach (var block in SimulationBlocks.Details(judged, policy.Result!, options.Seed))
        {
            if (block is ChartBlock chart)
                yield return chart with
                {
                    Title = $"{chart.Title}, under {NameOf(policy)}",
                };
            else if (block is not TableBlock)
                yield return block;
        }
    }
}
