using LineController.Twin.Statistics;

namespace LineController.Planning.Releases;

/// <summary>The plan that one method found, and how it does.</summary>
/// <param name="Functions">Those that the LP made the plan from. Null if the releases were searched directly.</param>
internal sealed record MethodResult(string Method, ReleasePlan Plan, ClearingFunctions? Functions)
{
    /// <summary>
    /// The plan's runs on seeds that no search and no choice saw, which are the same for every method.
    /// </summary>
    public PlanOutcome[] Outcomes { get; init; } = [];

    /// <summary>The best mean profit of the search so far, after each plan that it evaluated.</summary>
    public IReadOnlyList<double> ProfitHistory { get; init; } = [];

    /// <summary>The plan's mean cost on the seeds that methods are chosen by. No search saw those either.</summary>
    public double SelectionCost { get; init; }

    public TimeSpan TimeInLp { get; init; }

    public TimeSpan TimeInTwin { get; init; }

    /// <summary>The cost of each of the <see cref="Outcomes"/>.</summary>
    public double[] Costs => Array.ConvertAll(Outcomes, outcome => outcome.Cost);

    /// <summary>The mean of a figure over the <see cref="Outcomes"/>, with its interval.</summary>
    public Estimate Mean(Func<PlanOutcome, double> figure) => Estimate.Of(Outcomes.Select(figure));
}
