using LineController.Twin.Statistics;

namespace LineController.Planning.Buffers;

/// <summary>
/// Finds the buffers with which a line makes most within a budget. It does not spend what would gain nothing.
/// </summary>
internal sealed class FastestBuffers(LinePlanner planner, AllocationSpace space, Confirmer confirmer)
{
    /// <summary>Places gain nothing if together they add less than this share of the throughput.</summary>
    public const double NegligibleGain = 1e-4;

    private const int MostTrimmingTrials = 12;

    private readonly AnalyticPlanner analytic = planner.CreateAnalyticPlanner(space);

    private AllocationSearch Search => planner.Search;

    public LineAnswer Find(double budget)
    {
        // Far more space than can be of use would only make the twin's runs long.
        var mostOfUse = space.CostOf(analytic.Cheapest(analytic.Limit));
        var estimated = analytic.Fastest(Math.Min(budget, 2 * mostOfUse + space.Costs.Sum()));
        Search.Progress?.Invoke(0.1);

        // A proof tries allocations that are a good deal less even than the best.
        int[] ample = [.. estimated.Select((size, buffer) => space.Clamp(size + size / 2 + 2, buffer))];
        if (planner.Chain is { } chain && chain.IsSmall(ample))
            return ByChain(chain, estimated, budget);
        return ByTwinAndSample(estimated, budget);
    }

    private LineAnswer ByChain(ChainLine chain, int[] estimated, double budget)
    {
        var useful = Trim(estimated, chain.Throughput, (1 - NegligibleGain) * chain.Throughput(estimated));
        var usefulBudget = BudgetFor(useful, estimated, budget);
        var best = Search.CreateAllocator(chain, space.CappedAt(usefulBudget)).FindFastest(usefulBudget, useful);
        return new LineAnswer(best, Confirmation.Exact(best.Places!, best.Throughput, confirmer.Confidence));
    }

    private LineAnswer ByTwinAndSample(int[] estimated, double budget)
    {
        var expected = analytic.Throughput(estimated);
        var twin = planner.CreateSteeringLine(estimated, expected);
        var polished = planner.Polish(estimated, BudgetFor(estimated, estimated, budget), space, twin);
        Search.Progress?.Invoke(0.3);

        // Runs of any length understate what large buffers gain, and the decomposition misses some features. So both
        // have to find that the places gain nothing, unless the twin is at the machines' limit without them.
        var byTwin = Trim(polished, twin.Throughput, (1 - NegligibleGain) * twin.Throughput(polished));
        var byFormula = Trim(polished, analytic.Throughput, (1 - NegligibleGain) * analytic.Throughput(polished));
        var useful = IsAtLimit(twin, byTwin) || space.CostOf(byTwin) > space.CostOf(byFormula) ? byTwin : byFormula;
        Search.Progress?.Invoke(0.5);

        var usefulBudget = BudgetFor(useful, polished, budget);
        var onSample = Search.Within(0.5, 0.9).CreateAllocator(planner.Line, space).FindFastest(usefulBudget, useful);
        var isSampleRight = twin.Throughput(onSample.Places!) >= twin.Throughput(useful);
        return new LineAnswer(onSample, confirmer.Confirm(isSampleRight ? onSample.Places! : useful, expected));
    }

    private bool IsAtLimit(SimulatedLine twin, int[] places)
    {
        var throughput = Estimate.Of(twin.ByRun(places));
        var assured = throughput.Mean - throughput.HalfWidth + twin.Runs.OnePart;
        return assured >= (1 - NegligibleGain) * planner.Twin.Capacity.TopThroughput;
    }

    private int[] Trim(int[] places, Func<int[], double> throughputOf, double enough)
    {
        var noLarger = space with { MaxPlaces = places };

        // Usually the very last place gains something, and one trial shows it.
        var slightlySmaller = noLarger.Scale(places, space.CostOf(places) * 0.95);
        if (throughputOf(slightlySmaller) < enough)
            return places;

        var scaling = new BudgetSearch(throughputOf, noLarger, limit: enough)
        {
            MostTrials = MostTrimmingTrials,
            IsTimeUp = () => Search.IsStopped,
        };
        return scaling.Reach(slightlySmaller, enough) ?? places;
    }

    // With places at several prices, an allocation that was cut nowhere may still have left some of the budget over.
    private double BudgetFor(int[] trimmed, int[] untrimmed, double budget)
    {
        var cost = space.CostOf(trimmed);
        var isWhole = trimmed.SequenceEqual(untrimmed) && budget - cost < space.Costs.DefaultIfEmpty().Max();
        return isWhole ? budget : cost;
    }
}
