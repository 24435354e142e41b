using LineController.Cli.Presentation;
using LineController.Core.Model;
using LineController.Planning.Tuning;
using LineController.Twin.Simulation;
using LineController.Twin.Statistics;
using static LineController.Cli.Presentation.Formatting;
using static LineController.Cli.Presentation.PlainWords;

namespace LineController.Cli.Reports;

/// <summary>Whether to use the tuned settings, and what they gain over those from the formulas.</summary>
/// <param name="service">What was tuned for. Null if the aim was the least cost.</param>
/// <param name="fallsBehind">Whether runs clearly make less than the demand.</param>
internal sealed class TuneRecommendation(
    TuneResult tuned,
    ServiceAim? service,
    Func<SimulationResult, bool> fallsBehind
)
{
    private const string UseTuned = "Run the line with the tuned settings below.";
    private const string TuneAgain = "Tune again with a larger --budget before you use these settings.";

    private readonly RateUnit unit = RateUnit.Of(tuned.Plant.TimeUnit);

    public RecommendationBlock Build()
    {
        var advice = Advise();
        var performance = $"With the tuned settings the line {SimulationSentences.KeepsUp(tuned.Result)}.";
        var doubt = SimulationSentences.Doubt(tuned.Plant, tuned.Result);
        return advice with { Reason = Sentences(advice.Reason, performance, doubt) };
    }

    private RecommendationBlock Advise()
    {
        if (fallsBehind(tuned.Result))
            return new(TuneAgain, $"They make {unit.Describe(tuned.Result.Throughput)}, which is below the demand.");
        if (service is not null)
            return service.IsFillRate ? ForFillRate(service) : ForServiceLevel(service.Share);
        if (tuned.EstimatedResult is not { } estimated)
            return new(UseTuned, "With settings from the formulas alone, the line comes to a standstill.");
        if (!fallsBehind(estimated))
            return ForCost(estimated);

        return new(
            UseTuned,
            $"They make {unit.Describe(tuned.Result.Throughput.Mean)}, where settings from the formulas alone "
                + $"fall behind the demand at {unit.Describe(estimated.Throughput.Mean)}."
        );
    }

    private RecommendationBlock ForServiceLevel(double level)
    {
        var aim = $"the aim of keeping up {Percent(level)} of the time";
        return tuned.Result.ServiceLevel!.Value.IsBelow(level)
            ? new RecommendationBlock(TuneAgain, $"They miss {aim}.")
            : new RecommendationBlock(UseTuned, $"Within the margin of these runs, they meet {aim}.");
    }

    private RecommendationBlock ForFillRate(ServiceAim fillRate)
    {
        var result = tuned.Result;
        var aim = $"the aim of {Percent(fillRate.Share)}";
        if (!fillRate.IsMissedBy(result))
        {
            var reached = $"They meet {Percent(result.FillRate)} of the demand from stock at once.";
            return new RecommendationBlock(UseTuned, $"{reached} Within the margin of these runs, that reaches {aim}.");
        }

        var misses = fillRate
            .ProductsBelowFillRate(result)
            .Select(id => $"{Percent(result.Products[id].FillRate)} for {id}");
        var isSchedule = new TuningScope(tuned.Plant).Horizon is not null;
        const string StartsEmpty = "A schedule begins with no stock, so no setting can fill its first demand.";
        return new RecommendationBlock(
            "Tune again with a larger --budget or a lower --fill-rate before you use these settings.",
            Sentences($"They miss {aim}: the fill rate is {Listed(misses)}.", isSchedule ? StartsEmpty : null)
        );
    }

    private RecommendationBlock ForCost(SimulationResult estimated)
    {
        var change = Estimate.PairedDifference(tuned.Result.Costs, estimated.Costs);
        var size = PercentOf(change, estimated.Cost.Mean);
        return change.ToDirection() switch
        {
            Direction.Lower => new(
                UseTuned,
                $"They cut {RunningCost} by {size}, against settings from the formulas alone."
            ),
            Direction.Higher => new(
                $"Prefer {Policy.Hedging.Word()} with the estimated settings below.",
                $"The tuned ones raise {RunningCost} by {size}."
            ),
            _ => new(
                "Use either the tuned or the estimated settings below.",
                $"There is no clear difference between them in {RunningCost}."
            ),
        };
    }
}
