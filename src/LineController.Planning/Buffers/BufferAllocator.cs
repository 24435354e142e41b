namespace LineController.Planning.Buffers;

/// <summary>
/// The default method. A <see cref="HillClimber"/> finds a good allocation, and <see cref="BranchAndBound"/> improves
/// on it or proves it the best. Sub-lines that are solved on their own first give the bounds for that search, and the
/// gap that remains at the time limit.
/// </summary>
/// <param name="search">Its time limit counts from the allocator's creation.</param>
internal sealed class BufferAllocator(FlowLine line, AllocationSpace space, AllocationSearch search)
{
    // A sample counts as tiny if no buffer can use more places than this.
    private const int MaxPlacesOfTinySample = 64;

    // On more buffers than this, a climb from a good start takes long, and only fits itself to the sample's luck.
    private const int MaxBuffersToClimbFromStart = 10;

    private readonly SearchClock clock = new(search);

    /// <summary>The cheapest allocation that reaches the target.</summary>
    public Allocation FindCheapest(double target)
    {
        var climbed = CreateClimber().ReachTarget(target);
        if (climbed is null && !FewerPlacesMayBeFaster())
            return Allocation.OutOfReach(isProven: line.CanProve && line.IsMonotone);
        return ProveCheapest(target, climbed);
    }

    /// <param name="start">A good allocation that reaches the target.</param>
    public Allocation FindCheapest(double target, int[] start)
    {
        var isShort = line.BufferCount <= MaxBuffersToClimbFromStart;
        return ProveCheapest(target, isShort ? CreateClimber().CutCost(start, target) : start);
    }

    /// <summary>The allocation with the most throughput within the budget, and no place that adds none.</summary>
    public Allocation FindFastest(double budget)
    {
        var climber = CreateClimber();
        var fastest = ProveFastest(budget, climber.ClimbFromShape(space.MinPlaces, budget));
        var useful = climber.WithoutUselessPlaces(fastest.Places!);
        return fastest with { Places = useful, Throughput = line.Throughput(useful) };
    }

    /// <param name="start">A good allocation within the budget.</param>
    public Allocation FindFastest(double budget, int[] start)
    {
        var isShort = line.BufferCount <= MaxBuffersToClimbFromStart;
        return ProveFastest(budget, isShort ? CreateClimber().Climb(start, budget) : start);
    }

    private Allocation ProveCheapest(double target, int[]? climbed)
    {
        var anyCost = space.CostOf(space.MaxPlaces) + AllocationSpace.CostTolerance;
        var goal = climbed is null
            ? new AllocationGoal(target, anyCost, Best: null)
            : AllocationGoal.CheaperThan(climbed, space, target);
        var bounds = SolveSubLines(goal);
        var outcome = Search(goal, bounds, (places, _) => AllocationGoal.CheaperThan(places, space, target));

        var best = outcome.Goal.Best;
        var cost = best is null ? double.PositiveInfinity : space.CostOf(best);
        var throughput = best is null ? 0 : line.Throughput(best);
        var lowerBound = LowerBound(cost, outcome.IsExhausted, bounds);
        return new Allocation(best, throughput, IsProven: lowerBound >= cost, lowerBound);
    }

    private Allocation ProveFastest(double budget, int[] climbed)
    {
        var goal = AllocationGoal.FasterThan(climbed, line.Throughput(climbed), budget);
        var bounds = SolveSubLines(goal);
        var outcome = Search(goal, bounds, (places, throughput) =>
            AllocationGoal.FasterThan(places, throughput, budget)
        );

        var best = outcome.Goal.Best!;
        var isProven = outcome.IsExhausted && line.CanProve;
        return new Allocation(best, line.Throughput(best), isProven, space.MinCost);
    }

    // With a warm-up, a few places can reach a target that all places together miss. That is a quirk of tiny samples,
    // and only there is it worth a search.
    private bool FewerPlacesMayBeFaster() =>
        !line.IsMonotone && space.MaxPlaces.All(places => places <= MaxPlacesOfTinySample);

    private double LowerBound(double bestCost, bool isExhausted, SubLineBounds bounds)
    {
        if (!line.CanProve)
            return space.MinCost;
        return isExhausted ? bestCost : Math.Min(bounds.MinCostOfLine(space), bestCost);
    }

    private HillClimber CreateClimber() => new(line, space, clock.IsTimeUp);

    private SubLineBounds SolveSubLines(AllocationGoal goal) =>
        new SubLineSolver(line, space, goal, clock).Solve(search.Threads);

    private BranchAndBound.Outcome Search(AllocationGoal goal, SubLineBounds bounds, BranchAndBound.NextGoal nextGoal)
    {
        var relaxed = line.Relax(0, line.BufferCount, goal.MaxTotalPlaces(space));
        return new BranchAndBound(line, relaxed, space, bounds, nextGoal, clock.IsTimeUp).Run(goal, search.Threads);
    }
}
