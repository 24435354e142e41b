using LineController.Core.Files;
using LineController.Planning.Search;

namespace LineController.Planning.Buffers;

/// <summary>The allocation that a method found.</summary>
/// <param name="Bounds">The bounds that it was found within, if the method was the bounding procedure.</param>
internal sealed record AllocationResult(Allocation Allocation, PlaceBounds? Bounds = null);

/// <summary>How an allocation is to be searched for. It hands the search to the method that is asked for.</summary>
/// <param name="Cancellation">Ends the search with its best answer so far.</param>
internal sealed record AllocationSearch(TimeSpan TimeLimit, int Threads, CancellationToken Cancellation)
{
    // A model with more rows than this would not be solved in any time that an engineer would wait.
    private const long MaxModelRows = 3_000_000;

    // What the default number of lags has over twice the largest buffer, so that small buffers have enough too.
    private const int SpareLags = 6;

    public AllocationMethod Method { get; init; }

    /// <summary>Whether the bounding procedure simulates by LP, and not by recursion.</summary>
    public bool SimulatesByLp { get; init; }

    /// <summary>
    /// How many parts ahead a time buffer of the bounding procedure can look. The default is a little over twice the
    /// largest buffer of a good allocation.
    /// </summary>
    public int? Lags { get; init; }

    /// <summary>Told what share of the search is done. The default is none.</summary>
    public Action<double>? Progress { get; init; }

    public bool IsStopped => Cancellation.IsCancellationRequested;

    /// <summary>
    /// The same search as one stage of a longer one, whose progress it takes from one share to another.
    /// </summary>
    public AllocationSearch Within(double from, double to) => this with { Progress = Progress.Between(from, to) };

    /// <summary>The default method on this line. Its time limit starts now.</summary>
    public BufferAllocator CreateAllocator(FlowLine line, AllocationSpace space) => new(line, space, this);

    /// <summary>The cheapest allocation that reaches the target.</summary>
    public AllocationResult FindCheapest(FlowLine line, AllocationSpace space, double target)
    {
        if (Method == AllocationMethod.Branch)
            return ByDefaultMethod(line, space, target);

        // The other methods start from a good allocation. Where there is none, the default method has the last word.
        var climbed = new HillClimber(line, space, () => IsStopped).ReachTarget(target);
        if (climbed is null)
            return ByDefaultMethod(line, space, target);

        var capped = space.CappedAt(space.CostOf(climbed));
        try
        {
            return Method switch
            {
                AllocationMethod.Enumerate => ByEnumeration(line, capped, target, climbed),
                AllocationMethod.Milp => ByMilp(line, capped, target, climbed),
                _ => ByBoundingProcedure(line, space, target, climbed),
            };
        }
        catch (OperationCanceledException)
        {
            return Unproven(line, space, climbed);
        }
    }

    private static AllocationResult Unproven(FlowLine line, AllocationSpace space, int[] places) =>
        new(new Allocation(places, line.Throughput(places), IsProven: false, space.MinCost));

    private static SamplePath RequireSinglePath(FlowLine line)
    {
        if (line is SampledLine sampled && sampled.Paths.Count == 1)
            return sampled.Paths[0];
        throw new InputException(
            "--method",
            null,
            "The paper's models are of one sample path of a plain line, with failures only while machines work.",
            "Leave --method out. Or if the line is such a one, add --paths 1."
        );
    }

    private static void RequireSolvableSize(long rows)
    {
        if (rows <= MaxModelRows)
            return;
        throw new InputException(
            "--method",
            null,
            $"The model would have {rows:N0} rows, and the limit is {MaxModelRows:N0}.",
            "Use fewer parts, or the default method."
        );
    }

    private AllocationResult ByDefaultMethod(FlowLine line, AllocationSpace space, double target) =>
        new(CreateAllocator(line, space).FindCheapest(target));

    private AllocationResult ByEnumeration(FlowLine line, AllocationSpace space, double target, int[] climbed) =>
        new(ExhaustiveSearch.FindCheapest(line, space, target, climbed, new SearchClock(this)));

    private AllocationResult ByMilp(FlowLine line, AllocationSpace space, double target, int[] climbed)
    {
        var path = RequireSinglePath(line);
        RequireSolvableSize(AllocationMilp.CountRows(path, space));

        var solved = AllocationMilp.FindCheapest(path, space, target, TimeLimit, Cancellation);
        return solved.Places is null ? Unproven(line, space, climbed) : new AllocationResult(solved);
    }

    private AllocationResult ByBoundingProcedure(FlowLine line, AllocationSpace space, double target, int[] climbed)
    {
        var path = RequireSinglePath(line);
        var defaultLags = 2 * climbed.DefaultIfEmpty().Max() + SpareLags;
        var lags = Math.Min(Lags ?? defaultLags, path.PartCount);
        if (SimulatesByLp)
            RequireSolvableSize((long)path.Times.Length * lags);

        var timeBuffers = TimeBufferLp.Optimise(path, space.Costs, target, lags, Cancellation)!;
        var bounds = PlaceBounds.Derive(path, timeBuffers, SimulatesByLp);
        var boundedSpace = space with
        {
            MinPlaces = [.. bounds.Lower.Select(space.Clamp)],
            MaxPlaces = [.. bounds.Upper.Select(space.Clamp)],
        };
        var found = CreateAllocator(line, boundedSpace).FindCheapest(target);

        // The bounds bracket a throughput. They do not prove that nothing outside them is cheaper.
        var unproven = found with { IsProven = false, LowerBound = space.MinCost };
        return new AllocationResult(unproven, bounds);
    }
}
