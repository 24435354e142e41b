using LineController.Cli.Presentation;
using LineController.Core.Model;
using LineController.Twin.Simulation;
using static LineController.Cli.Presentation.Formatting;
using static LineController.Cli.Presentation.PlainWords;

namespace LineController.Cli.Reports;

/// <summary>What to do, going by a simulation of the line as it is.</summary>
/// <param name="wasTuned">The settings were found for this run, so there is no use in advising to tune them.</param>
internal sealed class SimulateRecommendation(Plant plant, SimulationResult result, bool wasTuned)
{
    // Cost is flat near its least, so a service level this near to the best one is not worth changing.
    private const double ServiceLevelTolerance = 0.05;

    private readonly Layout layout = new(plant);
    private readonly RateUnit unit = RateUnit.Of(plant.TimeUnit);

    private string Bottleneck => new CapacityAnalysis(layout).BottleneckId;

    public RecommendationBlock Build()
    {
        var advice = Advise();
        return advice with { Reason = Sentences(advice.Reason, SimulationSentences.Doubt(plant, result)) };
    }

    private RecommendationBlock Advise()
    {
        if (result.Orders is { } orders)
            return ForOrders(orders);
        if (result.ServiceLevel is null)
            return ForNoDemand();

        return plant.Control.Policy == Policy.Push ? ForPush() : ForControl();
    }

    private RecommendationBlock ForOrders(OrderResult orders)
    {
        if (orders.Makespan is not { } makespan)
        {
            return new RecommendationBlock(
                "Simulate for longer before you promise these orders.",
                $"Only {Percent(orders.Completed)} of them are complete when the runs end."
            );
        }

        var allDone = LengthOfTime(makespan.Mean * plant.TimeUnit.Seconds());
        if (orders.Late is { Mean: > 0 } late && !late.Covers(0))
        {
            return new RecommendationBlock(
                $"Agree later due dates, or look for more capacity at {Bottleneck}, the most loaded machine.",
                $"{Percent(late)} of the orders with a due date are late, and all take {allDone} on average."
            );
        }

        var punctuality = orders.Late switch
        {
            null => "None has a due date.",
            { Mean: > 0 } few => $"Some runs had late orders, {Percent(few.Mean)} on average: too few to be clear.",
            _ => "None was late in any run.",
        };
        return new RecommendationBlock(
            $"Plan on about {allDone} for these orders.",
            Sentences(punctuality, $"The line holds {Parts(result.Wip.Mean)} in process on average.")
        );
    }

    private RecommendationBlock ForNoDemand() =>
        new(
            $"Plan on {unit.Describe(result.Throughput)}.",
            $"That is with the line running flat out, and {Parts(result.Wip.Mean)} in process on average. "
                + $"For more, look first at {Bottleneck}, the most loaded machine."
        );

    private RecommendationBlock ForPush() =>
        new(
            "Try a policy that follows the demand: 'linectl compare' shows what each would save.",
            $"Under push the line makes {unit.Describe(result.Throughput)} whatever is wanted. "
                + $"It {SimulationSentences.KeepsUp(result)}."
        );

    private RecommendationBlock ForControl()
    {
        var output = unit.Describe(result.Throughput.Mean);
        var keepsUp = SimulationSentences.KeepsUp(result);

        // One more part in stock pays for as long as the service level is below this: the newsvendor's rule.
        var costs = plant.Costs;
        var bestLevel = costs.Backlog / (costs.Backlog + costs.Stock);
        var isTooOftenBehind = result.ServiceLevel!.Value.IsBelow(bestLevel - ServiceLevelTolerance);
        var isTooSeldomBehind = result.ServiceLevel.Value.IsAbove(bestLevel + ServiceLevelTolerance);
        if (wasTuned || !(isTooOftenBehind || isTooSeldomBehind))
        {
            var settings = wasTuned ? "the tuned settings below" : "these settings";
            return new RecommendationBlock($"Plan on {output} with {settings}.", $"The line {keepsUp}.");
        }

        var stock = isTooOftenBehind ? "more" : "less";
        return new RecommendationBlock(
            $"Try settings that hold {stock} finished stock: 'linectl tune' finds them.",
            $"The line makes {output}. It {keepsUp}. "
                + $"At the file's costs of stock and backlog, keeping up about {100 * bestLevel:0}% of the time "
                + "is cheapest."
        );
    }
}
