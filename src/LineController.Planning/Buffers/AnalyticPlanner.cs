using LineController.Planning.Buffers.Analysis;

namespace LineController.Planning.Buffers;

/// <summary>
/// The best allocations by the decomposition alone. That has no noise and takes milliseconds, but is an approximation.
/// So every search of a line starts from one of these, and none is confirmed by it. An instance is for one thread.
/// </summary>
internal sealed class AnalyticPlanner(LineModel model, AllocationSpace space, Func<bool> isTimeUp)
{
    private const int MostReshapings = 6;
    private const double LeastSaving = 0.05;

    // No finite buffers reach the limit itself, so a target is held this share below it.
    private const double NearestToLimit = 2e-4;

    private readonly Decomposition decomposition = new(model);

    /// <summary>The throughput with the most places that the buffers may have.</summary>
    public double Limit { get; } =
        new Decomposition(model).Throughput([.. space.MaxPlaces.Select(size => (double)size)]);

    public double Throughput(int[] places) => decomposition.Throughput([.. places.Select(size => (double)size)]);

    /// <summary>The allocation with the most throughput within the budget.</summary>
    /// <param name="shape">A good allocation for another budget. The default is an even one.</param>
    public int[] Fastest(double budget, int[]? shape = null)
    {
        double[] start = [.. (shape ?? space.MinPlaces).Select(StartingSize)];
        var spare = budget - space.MinCost;
        if (spare <= 0 || start.Sum() == 0)
            return space.MinPlaces;

        var sizes = new ShapeOptimiser(decomposition, space.Costs, space.MinPlaces, spare).Optimise(start, isTimeUp);
        return space.ShareOut(sizes, budget);
    }

    /// <summary>The cheapest allocation that reaches the target, or that comes as near to it as any.</summary>
    /// <param name="shape">A good allocation for another target. The default is an even one.</param>
    public int[] Cheapest(double target, int[]? shape = null)
    {
        var reachable = Math.Min(target, Limit * (1 - NearestToLimit));

        // The twin has the last word on the total, so half a percent of it is close enough.
        var search = new BudgetSearch(Throughput, space, Limit) { Tolerance = 0.005 * (Limit - reachable) };
        var best = search.Reach(shape ?? space.MinPlaces, reachable) ?? space.MaxPlaces;

        // Better proportions need less space, and less space has slightly other best proportions.
        for (var reshaping = 0; reshaping < MostReshapings; reshaping++)
        {
            var reshaped = Fastest(space.CostOf(best), best);
            var smaller = search.Reach(reshaped, reachable) ?? reshaped;
            var hasSavedMuch = space.CostOf(smaller) < (1 - LeastSaving) * space.CostOf(best);
            if (space.CostOf(smaller) <= space.CostOf(best))
                best = smaller;
            if (!hasSavedMuch)
                break;
        }
        return best;
    }

    // With the half, a buffer that had no places may still get some. One that is kept gets none.
    private double StartingSize(int size, int buffer)
    {
        var isKept = space.MaxPlaces[buffer] == space.MinPlaces[buffer];
        return isKept ? 0 : size - space.MinPlaces[buffer] + 0.5;
    }
}
