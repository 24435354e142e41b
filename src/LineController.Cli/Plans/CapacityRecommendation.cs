using LineController.Cli.Presentation;
using LineController.Core.Model;
using LineController.Planning.Investment.Evaluation;
using LineController.Planning.Investment.Optimisation;
using static LineController.Cli.Presentation.Formatting;
using static LineController.Cli.Presentation.PlainWords;

namespace LineController.Cli.Plans;

/// <summary>Which machines to buy and when, what that costs, and what risk is left.</summary>
internal sealed class CapacityRecommendation(CapacityResult result)
{
    // With more types than this in one period, the machines are only counted. The table names them.
    private const int MostTypesNamed = 3;

    private readonly PlanAppraisal chosen = result.Front[result.ChosenNumber - 1];

    /// <summary>For when every plan breaks a limit.</summary>
    public static RecommendationBlock ForNoPlan(SearchResult found)
    {
        var nearest = found.Front[0];
        var proof = found.Optimality.IsExact ? " On the simulated figures, no fixed plan keeps them." : "";
        var action = nearest.BrokenLimit switch
        {
            LimitCheck.Budget => "Raise the budget, or loosen another limit.",
            LimitCheck.Deadlock => "Enlarge the line's buffers, and plan again.",
            _ => "Allow more machines, or loosen the study's limits.",
        };
        return new RecommendationBlock(
            action,
            $"No plan was found that keeps the limits. The nearest spends {Money(nearest.Outlay)} on machines, "
                + $"in the study's currency. {DescribeRisk(nearest)}{proof}"
        );
    }

    public RecommendationBlock Build()
    {
        if (FindBetterGivenPlan() is { } name)
        {
            var saving = PercentOf(chosen.Cost.Less(result.GivenPlans[name].Cost), chosen.Cost.Mean);
            return new RecommendationBlock(
                $"Keep to your own plan, {name}.",
                $"It keeps the limits, and costs {saving} less than plan {result.ChosenNumber} of the search. "
                    + DescribeRisk(result.GivenPlans[name].Evaluation)
            );
        }

        var study = result.Study;
        var periodSeconds = study.PeriodLength * study.Plant.TimeUnit.Seconds();
        var hours = Amount(periodSeconds / TimeSpan.SecondsPerHour, "working hour");
        var cost = $"Expect it to cost {Money(chosen.Cost.Mean)} for each period of {hours}, in the study's currency.";
        var interruption = result.IsInterrupted ? "The search was cut short, and a full one may do better." : null;
        var risk = DescribeRisk(chosen.Evaluation);
        var reason = Sentences(cost, risk, CompareWithFront(), DescribeWaiting(), interruption);
        return new RecommendationBlock($"Follow plan {result.ChosenNumber}: {DescribeTrades()}.", reason);
    }

    private static string Money(double amount) => amount >= 1_000 ? $"{amount:N0}" : Number(amount);

    private static string DescribeRisk(PlanEvaluation plan) =>
        plan.ShortfallRisk > 0
            ? $"The risk of falling short of demand in some period is {Percent(plan.ShortfallRisk)}."
            : "It meets the demand in every future that was studied.";

    /// <summary>Such as "buy 2 × Lathe, sell 1 × Mill and hire 1 × fitters". Null if nothing changes.</summary>
    private static string? DescribePeriod(TypePosition[] positions)
    {
        var tradesByVerb = positions
            .Where(position => position.Change != 0)
            .OrderBy(position => position.IsCrew)
            .ThenBy(position => position.Change < 0)
            .GroupBy(position => position.Verb);
        var phrases = tradesByVerb.Select(trades => $"{trades.Key} {DescribeTypes([.. trades])}").ToList();
        return phrases.Count == 0 ? null : Listed(phrases);
    }

    private static string DescribeTypes(TypePosition[] trades) =>
        trades.Length > MostTypesNamed
            ? Count(trades.Sum(trade => Math.Abs(trade.Change)), trades[0].IsCrew ? "crew member" : "machine")
            : Listed(trades.Select(trade => $"{Math.Abs(trade.Change)} × {trade.TypeId}"));

    // Only what is to be done now and next. The table has the rest.
    private string DescribeTrades()
    {
        var periods = new CapacityPlanDescriber(result.Study).PositionsByPeriod(chosen.Plan).ConvertAll(DescribePeriod);
        var next = periods.FindIndex(1, trades => trades is not null);
        if (next < 0)
            return periods[0] is { } only ? $"{only} now" : "keep the machines that you have, and buy none";

        var hasMore = periods.Skip(next + 1).Any(trades => trades is not null);
        var rest = hasMore ? ", and go on as in its table below" : "";
        return $"{periods[0] ?? "buy nothing"} now, then {periods[next]} for period {next + 1}{rest}";
    }

    // A search that is not exhaustive can miss a plan that the user has thought of.
    private string? FindBetterGivenPlan()
    {
        var better = result.GivenPlans.Where(given => IsBetter(given.Value));
        return better.OrderBy(given => given.Value.Cost.Mean).Select(given => given.Key).FirstOrDefault();

        bool IsBetter(PlanAppraisal plan) =>
            plan.Evaluation.BrokenLimit is null
            && plan.Quality.Mean <= chosen.Quality.Mean
            && plan.Cost.Less(chosen.Cost).ToDirection() == Direction.Lower;
    }

    // The front runs from the cheapest plan to the one whose product varies least.
    private string? CompareWithFront()
    {
        if (result.ChosenNumber > 1)
            return CompareWithCheapest();
        if (result.Front.Count == 1)
            return null;

        var safeIndex = result.Front.FindIndex(plan => plan.Evaluation.ShortfallRisk == 0);
        if (safeIndex > 0)
            return $"Plan {safeIndex + 1} has no such risk, and {DescribeExtraCost(result.Front[safeIndex])}.";

        return $"The next cheapest, plan 2, {DescribeExtraCost(result.Front[1])}.";
    }

    private string CompareWithCheapest()
    {
        var cheapest = result.Front[0];
        var variation = chosen.Quality.Less(cheapest.Quality);
        var gain =
            variation.ToDirection() == Direction.Lower
                ? $"cuts the product's variation by {Percent(-variation.Mean / cheapest.Quality.Mean)}"
                : "makes no clear difference to the product's variation";
        return $"Against plan 1, the cheapest, it {gain} and {DescribeExtraCost(chosen)}.";
    }

    private string DescribeExtraCost(PlanAppraisal plan)
    {
        var leastCost = result.Front[0].Cost;
        var extraCost = plan.Cost.Less(leastCost);
        return extraCost.ToDirection() == Direction.Higher
            ? $"costs {PercentOf(extraCost, leastCost.Mean)} more"
            : "makes no clear difference to cost";
    }

    private string? DescribeWaiting() =>
        result.Adaptive is { } adaptive && adaptive.Saving.ToDirection() == Direction.Higher
            ? $"Letting later purchases wait for the demand would save about {Money(adaptive.Saving.Mean)} a period."
            : null;
}
