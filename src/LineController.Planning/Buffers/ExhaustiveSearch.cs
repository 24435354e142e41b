namespace LineController.Planning.Buffers;

/// <summary>Tries every allocation that costs less than the best so far. It is slow but simple.</summary>
internal sealed class ExhaustiveSearch
{
    private readonly FlowLine line;
    private readonly AllocationSpace space;
    private readonly double target;
    private readonly int[] places;
    private int[] best;

    private ExhaustiveSearch(FlowLine line, AllocationSpace space, double target, int[] start)
    {
        this.line = line;
        this.space = space;
        this.target = target;
        places = [.. space.MinPlaces];
        best = start;
    }

    private bool IsCheaperThanBest => space.CostOf(places) < space.CostOf(best) - AllocationSpace.CostTolerance;

    /// <summary>The cheapest allocation that reaches the target, or at the time limit, the best so far.</summary>
    /// <param name="start">An allocation that reaches the target.</param>
    public static Allocation FindCheapest(
        FlowLine line,
        AllocationSpace space,
        double target,
        int[] start,
        SearchClock clock
    )
    {
        var search = new ExhaustiveSearch(line, space, target, start);
        var isComplete = search.TryAllSizesFrom(buffer: 0, clock);
        var lowerBound = isComplete ? space.CostOf(search.best) : space.MinCost;
        return new Allocation(search.best, line.Throughput(search.best), isComplete, lowerBound);
    }

    /// <summary>Varies this buffer and those after it. False if the time ran out.</summary>
    private bool TryAllSizesFrom(int buffer, SearchClock clock)
    {
        if (buffer == places.Length)
        {
            if (line.Throughput(places) >= target)
                best = [.. places];
            return !clock.IsTimeUp();
        }

        while (places[buffer] <= space.MaxPlaces[buffer] && IsCheaperThanBest)
        {
            if (!TryAllSizesFrom(buffer + 1, clock))
                return false;
            places[buffer]++;
        }
        places[buffer] = space.MinPlaces[buffer];
        return true;
    }
}
