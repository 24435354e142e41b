using LineController.Cli.Presentation;
using LineController.Planning.Releases;
using LineController.Twin.Statistics;
using static LineController.Cli.Presentation.Formatting;
using static LineController.Cli.Presentation.PlainWords;

namespace LineController.Cli.Plans;

/// <summary>Whether to release the plan, and what it gains over the standard one, by least squares.</summary>
internal sealed class ReleaseRecommendation(ReleaseFindings findings)
{
    private const string StandardPlan = $"the standard plan (--method {ReleaseMethods.Baseline})";

    public RecommendationBlock Build()
    {
        if (findings.Feed is { } feed)
            return ReleaseRollingBlocks.Recommend(feed);

        var busiest = findings.BusiestStation;
        if (busiest.Load > 1)
        {
            return new RecommendationBlock(
                $"Add capacity at {busiest.Id}, or put off some of the demand.",
                $"The demand would take {Percent(busiest.Load)} of its time, so no plan of releases can meet it."
            );
        }
        if (!findings.IsSimulated)
            return new(FollowThePlan(), "It comes from saved functions, and has not been tried on the twin.");

        var advice = findings.Chosen == findings.Baseline ? ForBaseline() : AgainstBaseline();
        var interruption = findings.IsInterrupted ? "The search was cut short, and a full one may do better." : null;
        return advice with { Reason = Sentences(advice.Reason, NoteOnBetterMethod(), interruption) };
    }

    private static Estimate ExtraProfit(MethodResult result, MethodResult other) =>
        Estimate.PairedDifference(ProfitsOf(result), ProfitsOf(other));

    private static double[] ProfitsOf(MethodResult result) => [.. result.Outcomes.Select(outcome => outcome.Profit)];

    private string FollowThePlan()
    {
        var firstLots = Amount(findings.Plan.Releases.Sum(byPeriod => byPeriod[0]), "lot");
        var period = LengthOfTime(findings.Study.PeriodSeconds);
        return $"Release work as in the plan below, starting with {firstLots} in the first period of {period}.";
    }

    private RecommendationBlock ForBaseline()
    {
        var cost = Interval(findings.Chosen.Mean(outcome => outcome.Cost));
        var periods = Count(findings.Study.PeriodCount, "period");
        return new(FollowThePlan(), $"Over {periods}, {RunningCost} comes to {cost} in the study's currency.");
    }

    // Methods are chosen by their cost, so that decides where it is clear.
    private RecommendationBlock AgainstBaseline()
    {
        var cut = findings.CutOf(findings.Chosen) ?? new Estimate(0, 0);
        var extraProfit = ExtraProfit(findings.Chosen, findings.Baseline);
        var verdict = cut.ToDirection() == Direction.Unclear ? extraProfit.ToDirection() : cut.ToDirection();
        var action = verdict switch
        {
            Direction.Higher => FollowThePlan(),
            Direction.Lower => "Use the standard plan instead of the one below.",
            _ => "Use either the plan below or the standard one.",
        };

        var onCost = cut.ToDirection() switch
        {
            Direction.Higher => $"cuts {RunningCost} by {PercentOf(cut, 1)}",
            Direction.Lower => $"raises {RunningCost} by {PercentOf(cut, 1)}",
            _ => $"makes no clear difference to {RunningCost}",
        };
        var amount = Interval(extraProfit with { Mean = Math.Abs(extraProfit.Mean) });
        var onProfit = extraProfit.ToDirection() switch
        {
            Direction.Higher => $"earns {amount} more in the study's currency",
            Direction.Lower => $"earns {amount} less in the study's currency",
            _ => "makes no clear difference to profit",
        };
        return new RecommendationBlock(action, $"Against {StandardPlan}, the plan below {onCost}, and {onProfit}.");
    }

    // The plan is chosen on other seeds, so another may turn out cheaper on these.
    private string? NoteOnBetterMethod()
    {
        var best = findings.Results.MinBy(result => result.Costs.Average())!;
        var isClearlyBetter =
            Estimate.PairedDifference(best.Costs, findings.Chosen.Costs).ToDirection() == Direction.Lower;
        return isClearlyBetter && best != findings.Baseline
            ? $"On these runs the plan of --method {best.Method} cost less still, so try that too."
            : null;
    }
}
