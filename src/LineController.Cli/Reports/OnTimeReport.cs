using System.Text.Json.Nodes;
using LineController.Cli.Presentation;
using LineController.Core.Model;
using LineController.Planning.Tuning;
using LineController.Twin.Simulation;
using static LineController.Cli.Presentation.Formatting;
using static LineController.Cli.Presentation.PlainWords;

namespace LineController.Cli.Reports;

/// <summary>The result of 'linectl tune --on-time': the order margin found, beside no margin.</summary>
/// <param name="share">The share of orders that were to be on time.</param>
internal sealed class OnTimeReport(OnTimeResult tuned, double share, long seed)
{
    private Plant Plant => tuned.Plant;

    private double Margin => Plant.Control.OrderMargin;

    public JsonObject ToJson()
    {
        var unchanged = Plant with { Control = Plant.Control with { OrderMargin = 0 } };
        var comparison = new
        {
            Seed = seed,
            MeetsAim = tuned.Outcome == OnTimeOutcome.Reached,
            WithoutMargin = SimulationJson.Of(unchanged, tuned.WithoutMargin),
        };
        return SimulationJson.Of(Plant, tuned.Result).With(comparison);
    }

    public Report ToReport() =>
        new($"{Plant.Id}: {Plant.Control.Policy.Word()}, tuned for {Percent(share)} of orders on time", [.. Blocks()]);

    private static string OnTime(SimulationResult result) => Percent(result.Orders!.OnTime);

    private IEnumerable<ReportBlock> Blocks()
    {
        yield return Recommend();
        yield return SettingsTable.Build(new PlantVariant("", Plant));
        if (RefinementSentences.Of(Plant) is { } refinements)
            yield return new TextBlock(refinements);

        var runs = SimulationBlocks.Method(tuned.Result, Plant.TimeUnit);
        yield return new TextBlock($"On seeds that the search never saw: {runs}.");
        yield return HeadlineTable.Build(
            Plant.TimeUnit,
            new ResultColumn($"Margin of {Time(Margin, Plant.TimeUnit)}", tuned.Result),
            new ResultColumn("No margin", tuned.WithoutMargin)
        );
    }

    private RecommendationBlock Recommend() =>
        tuned.Outcome switch
        {
            OnTimeOutcome.Reached => new(
                $"Start each order {Start()}.",
                $"Then {OnTime(tuned.Result)} of the orders are on time, "
                    + $"against {OnTime(tuned.WithoutMargin)} with no margin."
            ),
            OnTimeOutcome.NotConfirmed => new(
                "Tune again with a larger --budget before you use these settings.",
                $"On new seeds {OnTime(tuned.Result)} of the orders are on time, "
                    + $"which misses the aim of {Percent(share)}."
            ),
            _ => new(
                "Agree later due times, add capacity, or ask for a lower share.",
                $"No margin has {Percent(share)} of the orders on time. "
                    + $"The best share is {OnTime(tuned.Result)}, with each order started {Start()}."
            ),
        };

    private string Start()
    {
        const string Scheduled = "its scheduled start";
        var time = LengthOfTime(Math.Abs(Margin) * Plant.TimeUnit.Seconds());
        return Margin switch
        {
            > 0 => $"{time} before {Scheduled}",
            < 0 => $"{time} after {Scheduled}",
            _ => $"at {Scheduled}",
        };
    }
}
