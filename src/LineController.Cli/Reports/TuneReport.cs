using System.Text.Json.Nodes;
using LineController.Cli.Presentation;
using LineController.Core.Model;
using LineController.Planning.Tuning;
using LineController.Twin.Simulation;
using LineController.Twin.Statistics;
using static LineController.Cli.Presentation.Formatting;

namespace LineController.Cli.Reports;

/// <summary>The result of 'linectl tune': the tuned settings beside those from the formulas alone.</summary>
internal sealed class TuneReport(TuneResult tuned, TuneOptions options)
{
    private const string TunedLabel = "Tuned";
    private const string EstimateLabel = "Estimate alone";

    // A line falls behind if its throughput is clearly below this share of the demand.
    private const double ShareOfDemandToMeet = 0.999;

    private readonly TuningScope scope = new(tuned.Plant);

    private readonly ServiceAim? aim = ServiceAim.Of(options);

    /// <summary>Whether a fill rate was asked for, and some product is clearly below it.</summary>
    public bool MissesFillRate => aim is { IsFillRate: true } && aim.IsMissedBy(tuned.Result);

    private Plant Plant => tuned.Plant;

    private double Demand => new CapacityAnalysis(new Layout(Plant)).Demand.Sum();

    public JsonObject ToJson()
    {
        var comparison = new
        {
            options.Seed,
            MeetsAim = !aim?.IsMissedBy(tuned.Result),
            Saving = SavingOverEstimate(),
            Estimate = SimulationJson.Of(tuned.Estimated, tuned.EstimatedResult),
        };
        return SimulationJson.Of(Plant, tuned.Result).With(comparison);
    }

    public Report ToReport()
    {
        var goal = aim switch
        {
            null => "the least cost",
            { IsFillRate: true } => $"the least inventory at a fill rate of {Percent(aim.Share)}",
            _ => $"the least inventory at a service level of {Percent(aim.Share)}",
        };
        return new Report($"{Plant.Id}: {Plant.Control.Policy.Word()}, tuned for {goal}", [.. Blocks()]);
    }

    private IEnumerable<ReportBlock> Blocks()
    {
        yield return new TuneRecommendation(tuned, aim, FallsBehind).Build();
        yield return SettingsTable.Build(new PlantVariant("", Plant), new PlantVariant("estimated ", tuned.Estimated));
        if (RefinementSentences.ChoiceFor(Plant) is { } choice)
            yield return new TextBlock(choice);

        var runs = SimulationBlocks.Method(tuned.Result, Plant.TimeUnit);
        yield return new TextBlock($"On seeds that the search never saw: {runs}.");
        yield return HeadlineTable.Build(
            Plant.TimeUnit,
            new ResultColumn(TunedLabel, tuned.Result),
            new ResultColumn(EstimateLabel, tuned.EstimatedResult)
        );
        if (aim is { IsFillRate: true } && Plant.Products.Count > 1)
            yield return FillRateTable();
        yield return new TextBlock(CompareWithEstimate());

        if (scope.Horizon is null && new Layout(Plant).FollowsSchedule)
            yield return SteadyDemandWarning();

        if (tuned.EstimatedResult is { } estimated && !FallsBehind(estimated))
            yield return CostChart(estimated);

        foreach (var block in SimulationBlocks.Details(scope.ToJudge(Plant), tuned.Result, options.Seed))
            yield return block;
    }

    private TableBlock FillRateTable()
    {
        var rows = tuned.Result.Products.Select(product => new[] { product.Key, Percent(product.Value.FillRate) });
        return new TableBlock("Fill rates", ["Product", "Demand met from stock"], [.. rows]);
    }

    private Estimate? SavingOverEstimate() =>
        tuned.EstimatedResult is { } estimated ? Estimate.PairedDifference(estimated.Costs, tuned.Result.Costs) : null;

    // A schedule has no one rate to hold the throughput against. What it leaves short is in the cost.
    private bool FallsBehind(SimulationResult result) =>
        scope.Horizon is null && result.Throughput.IsBelow(ShareOfDemandToMeet * Demand);

    private string CompareWithEstimate()
    {
        if (tuned.EstimatedResult is not { } estimated)
            return "On the estimate alone the plant deadlocks.";

        if (FallsBehind(estimated))
        {
            return $"On the estimate alone the line makes less than its demand of {Number(Demand)}, "
                + "so its backlog and cost grow for as long as it runs.";
        }

        var saving = Interval(SavingOverEstimate());
        return $"Against the estimate alone, tuning saves {saving} per {Plant.TimeUnit.Word()}.";
    }

    private TextBlock SteadyDemandWarning()
    {
        var text =
            $"These figures are for a steady demand of {Number(Demand)}. "
            + "'linectl simulate' gives those for the file's own schedule or orders.";
        return new TextBlock(text, IsWarning: true);
    }

    private ChartBlock CostChart(SimulationResult estimated) =>
        SimulationBlocks.CostChart("Cost", "", Plant.Costs, [(TunedLabel, tuned.Result), (EstimateLabel, estimated)]);
}
