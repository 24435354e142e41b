using LineController.Planning.Releases;
using LineController.Planning.Releases.Rolling;
using LineController.Twin.Statistics;

namespace LineController.Cli.Plans;

/// <summary>The share of a station's time that the demand would take, over all periods.</summary>
internal sealed record StationLoad(string Id, double Load);

/// <summary>All that <c>linectl plan releases</c> has found out.</summary>
/// <param name="Observations">Null where saved functions were used, and nothing was simulated.</param>
/// <param name="Results">One for each method that was run. The baseline is first.</param>
/// <param name="Chosen">The result whose plan is given.</param>
internal sealed record ReleaseFindings(
    ReleaseStudy Study,
    Observations? Observations,
    IReadOnlyList<MethodResult> Results,
    MethodResult Chosen
)
{
    public bool IsInterrupted { get; init; }

    /// <summary>No plan has a lower expected cost. Null where no valid bound is known.</summary>
    public double? Bound { get; init; }

    /// <summary>Null unless a rolling horizon was asked for, and judged to the end.</summary>
    public RollingResult? Rolling { get; init; }

    /// <summary>Null unless a live line's orders were worked out.</summary>
    public FeedResult? Feed { get; init; }

    /// <summary>How much more the chosen plan costs than the <see cref="Bound"/>.</summary>
    public Estimate? GapToBound => Bound is { } bound ? Chosen.Mean(outcome => outcome.Cost - bound) : null;

    /// <summary>The test of whether the methods differ in cost. Null if there is only one.</summary>
    public Friedman? Friedman { get; } =
        Results.Count > 1 ? Friedman.Test([.. Results.Select(result => result.Costs)]) : null;

    public MethodResult Baseline => Results[0];

    public ReleasePlan Plan => Chosen.Plan;

    public bool IsSimulated => Observations is not null;

    /// <summary>By work centre and then by period. For a plan that no LP made, they are the baseline's.</summary>
    public double[][] ShadowPrices => (Chosen.Functions is null ? Baseline : Chosen).Plan.ShadowPrices;

    public IEnumerable<string> ProductIds => Study.Layout.Plant.Products.Select(product => product.Id);

    public StationLoad BusiestStation
    {
        get
        {
            var lotsToMake = Study.LoadsFor(product => Study.Demand[product].Sum() - Study.InitialStock[product]);
            var busiest = Study.Centres.MaxBy(PeriodsOfWork)!;
            return new StationLoad(busiest.Id, PeriodsOfWork(busiest) / Study.PeriodCount);

            double PeriodsOfWork(WorkCentre centre) => centre.WeightedLots(lotsToMake) / centre.Capacity;
        }
    }

    /// <summary>The share of the baseline's cost that a method saves, on the same seeds.</summary>
    public Estimate? CutOf(MethodResult result) => CostCut.Of(Baseline.Costs, result.Costs);
}
