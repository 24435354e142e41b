using LineController.Cli.Presentation;
using LineController.Core.Model;
using LineController.Planning.Tuning;
using LineController.Twin.Simulation;
using LineController.Twin.Statistics;
using static LineController.Cli.Presentation.Formatting;
using static LineController.Cli.Presentation.PlainWords;

namespace LineController.Cli.Reports;

/// <summary>Which policy to use. It names every policy that is not clearly worse than the best.</summary>
/// <param name="service">What was tuned for. Null if the aim was the least cost.</param>
internal sealed class ComparisonRecommendation(IReadOnlyList<PolicyResult> results, ServiceAim? service)
{
    public bool HasCandidate => results.Any(IsCandidate);

    private string Aim => service is null ? RunningCost : "the number of parts in process and in stock";

    public RecommendationBlock Build()
    {
        var ranked = results.Where(IsCandidate).OrderBy(policy => FigureOf(policy.Result!).Mean).ToList();
        if (ranked.Count == 0)
            return NoCandidate();

        var best = ranked[0];
        var worse = ranked.FindAll(policy => Excess(policy, best).ToDirection() == Direction.Higher);
        var asGood = results.Intersect(ranked.Except(worse)).ToList();
        var reason = Sentences(
            asGood.Count > 1 ? $"There is no clear difference between them in {Aim}." : null,
            worse.Count > 0 ? DescribeRunnerUp(worse[0], best, asGood.Count > 1 ? "it" : Aim) : null,
            $"Under {NameOf(best)} the line {SimulationSentences.KeepsUp(best.Result!)}.",
            SimulationSentences.Doubt(best.Plant, best.Result!)
        );

        // The figures hold for the settings that were found. A longer search may rank the policies otherwise.
        var policies = Listed(asGood.Select(NameOf), "or");
        return new RecommendationBlock($"Run the line under {policies}, with the settings below.", reason);
    }

    private static string NameOf(PolicyResult policy) => policy.Plant.Control.Policy.Word();

    // Push is no candidate, as its stock grows for as long as it runs.
    private bool IsCandidate(PolicyResult policy)
    {
        if (policy.Result is not { } result || policy.Plant.Control.Policy == Policy.Push)
            return false;

        return service is null || !service.IsMissedBy(result);
    }

    private RecommendationBlock NoCandidate()
    {
        if (service is null)
            return new("Enlarge the buffers, and compare again.", "Under every tuned policy the line deadlocks.");

        return new RecommendationBlock(
            "Compare again with a larger --budget or larger buffers.",
            service.IsFillRate
                ? $"No tuned policy met {Percent(service.Share)} of each product's demand from stock."
                : $"No tuned policy kept up with demand {Percent(service.Share)} of the time."
        );
    }

    private Estimate FigureOf(SimulationResult result)
    {
        if (service is null)
            return result.Cost;

        return new Estimate(result.Wip.Mean + result.Stock.Mean, result.Wip.HalfWidth + result.Stock.HalfWidth);
    }

    // Only costs are kept run by run, so only they can be paired.
    private Estimate Excess(PolicyResult policy, PolicyResult best) =>
        service is null
            ? Estimate.PairedDifference(policy.Result!.Costs, best.Result!.Costs)
            : FigureOf(policy.Result!).Less(FigureOf(best.Result!));

    private string DescribeRunnerUp(PolicyResult runnerUp, PolicyResult best, string subject)
    {
        var excess = PercentOf(Excess(runnerUp, best), FigureOf(best.Result!).Mean);
        return $"Under {NameOf(runnerUp)}, the next best, {subject} is {excess} higher than under {NameOf(best)}.";
    }
}
