using LineController.Twin.Statistics;

namespace LineController.Planning.Buffers;

/// <summary>
/// Finds the cheapest buffers with which a line reaches a target in the long run. The decomposition gives their
/// proportions, the twin gives their total, and the sample polishes them and tries for a proof. New seeds then confirm.
/// </summary>
internal sealed class CheapestBuffers
{
    private const int MostSteeringTrials = 8;
    private const int MostConfirmations = 5;
    private const double MostEffortOfConfirmation = 8 * Confirmer.Effort;

    private readonly LinePlanner planner;
    private readonly AllocationSpace space;
    private readonly Confirmer confirmer;
    private readonly double target;
    private readonly AnalyticPlanner analytic;

    public CheapestBuffers(LinePlanner planner, AllocationSpace space, Confirmer confirmer, double target)
    {
        this.planner = planner;
        this.space = space;
        this.confirmer = confirmer;
        this.target = target;
        analytic = planner.CreateAnalyticPlanner(space);
    }

    private AllocationSearch Search => planner.Search;

    private double Limit => planner.Twin.Capacity.TopThroughput;

    public LineAnswer Find()
    {
        if (Search.Method != AllocationMethod.Branch)
            return ByPapersMethod();

        var estimated = analytic.Cheapest(target);
        Search.Progress?.Invoke(0.1);
        return ByChain(estimated) ?? ByTwinAndSample(estimated);
    }

    /// <summary>Null unless the line has a chain that is small enough.</summary>
    private LineAnswer? ByChain(int[] estimated)
    {
        // The decomposition is not so far out on a line that is this short.
        int[] ample = [.. estimated.Select((size, buffer) => space.Clamp(size + size / 2 + 2, buffer))];
        if (planner.Chain is not { } chain || !chain.IsSmall(ample))
            return null;

        var scaling = new BudgetSearch(chain.Throughput, space with { MaxPlaces = ample }, Limit);
        if (scaling.Reach(estimated, target) is not { } start)
            return null;

        var best = Search.CreateAllocator(chain, space.CappedAt(space.CostOf(start))).FindCheapest(target, start);
        return new LineAnswer(best, Confirmation.Exact(best.Places!, best.Throughput, confirmer.Confidence));
    }

    private LineAnswer ByTwinAndSample(int[] estimated)
    {
        var twin = planner.CreateSteeringLine(estimated, target);
        var aim = AimFor(twin, estimated);

        // The decomposition is a little off, and the best proportions change with the total.
        var rough = Steer(twin, CorrectedByTwin(estimated, twin, aim), aim);
        Search.Progress?.Invoke(0.3);
        var polished = planner.Polish(rough, space.CostOf(rough), space, twin);
        var steered = Steer(twin, polished, aim);
        Search.Progress?.Invoke(0.5);

        // The sample is short, starts empty and has its luck. All that is much the same for allocations that are close.
        var sample = planner.Line;
        var targetOnSample = sample.Throughput(steered) * Math.Min(target / twin.Throughput(steered), 1);
        var allocator = Search.Within(0.5, 0.8).CreateAllocator(sample, space);
        var onSample = allocator.FindCheapest(targetOnSample, steered);

        var rival = Steer(twin, onSample.Places!, aim);
        var best = space.CostOf(rival) < space.CostOf(steered) && twin.Throughput(rival) >= aim ? rival : steered;
        var confirmation = TrimIfAmple(GrowUntilConfirmed(best, twin), twin);
        return new LineAnswer(onSample, confirmation) { TargetOnSample = targetOnSample };
    }

    private LineAnswer ByPapersMethod()
    {
        var targetOnSample = planner.TargetOnSample(target);
        var result = Search.Within(0, 0.8).FindCheapest(planner.Line, space, targetOnSample);
        var confirmation = result.Allocation.Places is { } places
            ? GrowUntilConfirmed(places, planner.CreateSteeringLine(places, target))
            : null;
        return new LineAnswer(result.Allocation, confirmation)
        {
            TargetOnSample = targetOnSample,
            Bounds = result.Bounds,
        };
    }

    // A confirmation has to clear the target by its own margin of error, so the search aims that much higher.
    private double AimFor(SimulatedLine twin, int[] places)
    {
        var margin = confirmer.OneSidedMargin(Estimate.Of(twin.ByRun(places)), twin.Runs.Count);
        var ofConfirmation = margin / Math.Sqrt(Confirmer.Effort);
        return target + Math.Clamp((Limit - target) / 4, 0, ofConfirmation) - twin.Runs.OnePart;
    }

    // Takes the decomposition to misjudge what the buffers lose by the same factor at any total.
    private int[] CorrectedByTwin(int[] estimated, SimulatedLine twin, double aim)
    {
        const double MostError = 3;
        var lossOnTwin = Limit - twin.Throughput(estimated);
        if (lossOnTwin <= 0 || Search.IsStopped)
            return estimated;

        var error = Math.Clamp((Limit - analytic.Throughput(estimated)) / lossOnTwin, 1 / MostError, MostError);
        return analytic.Cheapest(Limit - error * (Limit - aim), estimated);
    }

    /// <summary>Scales an allocation until the twin just reaches the aim. It stays as it is if none does.</summary>
    private int[] Steer(SimulatedLine twin, int[] places, double aim)
    {
        // Missing the aim by this share of what the buffers lose costs about that share of the places.
        const double Precision = 0.005;
        var scaling = new BudgetSearch(twin.Throughput, space, Limit)
        {
            Tolerance = Precision * Math.Max(Limit - target, 0),
            MostTrials = MostSteeringTrials,
            IsTimeUp = () => Search.IsStopped,
        };
        return scaling.Reach(places, aim) ?? places;
    }

    /// <summary>Adds places until new seeds confirm the target, or no more attempts are left.</summary>
    private Confirmation GrowUntilConfirmed(int[] places, SimulatedLine twin)
    {
        var effort = Confirmer.Effort;
        var confirmation = confirmer.Confirm(places, target, effort);
        for (var attempt = 1; attempt < MostConfirmations; attempt++)
        {
            Search.Progress?.Invoke(0.8 + 0.2 * attempt / MostConfirmations);
            var shortfall = target - confirmation.AssuredThroughput;
            if (shortfall <= 0 || Search.IsStopped)
                break;

            // The twin is asked for as much more as was lacking, and a little to spare. Near the limit there is no more
            // to be had, and only longer runs can tell.
            var margin = confirmation.Throughput.HalfWidth!.Value;
            var wanted = shortfall + margin / 4;
            var room = Math.Max(Limit - confirmation.Throughput.Mean, 0) / 2;
            if (margin > room / 4)
                effort = Math.Min(3 * effort, MostEffortOfConfirmation);
            places = Steer(twin, places, twin.Throughput(places) + Math.Min(wanted, room));
            confirmation = confirmer.Confirm(places, target, effort);
        }
        return confirmation;
    }

    // The steering runs are shorter than a confirmation, and their luck may have asked for more than is needed.
    private Confirmation TrimIfAmple(Confirmation confirmed, SimulatedLine twin)
    {
        const double ShareWorthSaving = 0.01;
        var excess = confirmed.AssuredThroughput - target - confirmed.Throughput.HalfWidth!.Value / 2;
        if (excess <= ShareWorthSaving * (Limit - target) || Search.IsStopped)
            return confirmed;

        var smaller = Steer(twin, confirmed.Places, twin.Throughput(confirmed.Places) - excess);
        if (space.CostOf(smaller) >= space.CostOf(confirmed.Places))
            return confirmed;

        var again = confirmer.Confirm(smaller, target);
        return again.AssuredThroughput >= target ? again : confirmed;
    }
}
