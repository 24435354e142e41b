using LineController.Twin.Statistics;

namespace LineController.Planning.Buffers;

/// <summary>One point of the curve of throughput against buffer space.</summary>
/// <param name="Throughput">It has no half-width if it is that of a table's one path.</param>
internal sealed record CurvePoint(int[] Places, Estimate Throughput);

/// <summary>The most that a line or a table makes with each amount of space, as far as a climb finds it.</summary>
internal sealed class SpaceCurve
{
    private const int PointCount = 24;

    // The curve ends where this share is gained of all that buffers can gain.
    private const double ShareOfGainAtEnd = 0.95;

    private readonly AllocationSpace space;
    private readonly AllocationSearch search;
    private readonly Func<double, int[], CurvePoint> bestWithin;
    private readonly double costAtEnd;
    private readonly SortedList<double, CurvePoint> pointsByBudget = [];

    /// <param name="bestWithin">Takes a budget, and a good allocation for a smaller one.</param>
    private SpaceCurve(
        AllocationSpace space,
        AllocationSearch search,
        Func<double, int[], CurvePoint> bestWithin,
        double costAtEnd
    )
    {
        this.space = space;
        this.search = search;
        this.bestWithin = bestWithin;
        this.costAtEnd = costAtEnd;
    }

    /// <summary>The decomposition's allocations, each run on the twin with the same seeds, or solved exactly.</summary>
    public static SpaceCurve OfLine(LinePlanner planner, AllocationSpace space, AllocationSearch search)
    {
        const double EffortOfPoint = 0.5;
        var analytic = planner.CreateAnalyticPlanner(space);
        var atEnd = double.Lerp(analytic.Throughput(space.MinPlaces), analytic.Limit, ShareOfGainAtEnd);
        var placesAtEnd = analytic.Cheapest(atEnd);
        var twin = planner.CreateSteeringLine(placesAtEnd, atEnd, EffortOfPoint);
        var chain = planner.Chain?.IsSmall(placesAtEnd) == true ? planner.Chain : null;
        return new SpaceCurve(space, search, BestWithin, space.CostOf(placesAtEnd));

        CurvePoint BestWithin(double budget, int[] smaller)
        {
            var places = analytic.Fastest(budget, smaller);
            var isExact = chain?.IsSmall(places) == true;
            var throughput = isExact ? new Estimate(chain!.Throughput(places), 0) : Estimate.Of(twin.ByRun(places));
            return new CurvePoint(places, throughput);
        }
    }

    /// <summary>The allocations that a climb finds on one path.</summary>
    public static SpaceCurve OfTable(FlowLine line, AllocationSpace space, AllocationSearch search)
    {
        var limit = line.Throughput(space.MaxPlaces);
        var atEnd = double.Lerp(line.Throughput(space.MinPlaces), limit, ShareOfGainAtEnd);
        var evenAtEnd = new BudgetSearch(line.Throughput, space, limit).Reach(space.MinPlaces, atEnd);
        var climber = new HillClimber(line, space, () => search.IsStopped);
        return new SpaceCurve(space, search, BestWithin, space.CostOf(evenAtEnd ?? space.MinPlaces));

        CurvePoint BestWithin(double budget, int[] smaller)
        {
            var places = climber.ClimbFromShape(smaller, budget);
            return new CurvePoint(places, new Estimate(line.Throughput(places), HalfWidth: null));
        }
    }

    /// <summary>
    /// From the least space to nearly the limit, and past this cost. It is densest where it is steepest.
    /// </summary>
    public List<CurvePoint> Trace(double pastCost)
    {
        var range = Math.Max(costAtEnd, 1.25 * pastCost + space.Costs.Sum()) - space.MinCost;
        var curve = new List<CurvePoint>();
        for (var step = 0; step <= PointCount && !search.IsStopped; step++)
        {
            var point = At(space.MinCost + range * Math.Pow((double)step / PointCount, 2));
            if (curve.Count == 0 || !point.Places.SequenceEqual(curve[^1].Places))
                curve.Add(point);
            search.Progress?.Invoke((double)step / PointCount);
        }
        return curve;
    }

    /// <summary>The point with the most profit: the price of its throughput, less the cost of its places.</summary>
    public CurvePoint MostProfitable(double price)
    {
        const int MostHalvings = 12;
        At(space.MinCost);
        Trace(pastCost: 0);

        // A high price can make it pay to go on past the end of the curve.
        var maxCost = space.CostOf(space.MaxPlaces);
        while (BestIndex() == pointsByBudget.Count - 1 && pointsByBudget.Keys[^1] < maxCost && !search.IsStopped)
            At(2 * pointsByBudget.Keys[^1] + space.CheapestPlaceCost);

        // The gaps on both sides of the best point are halved, until no budget lies in them.
        for (var halving = 0; halving < MostHalvings && !search.IsStopped; halving++)
        {
            var index = BestIndex();
            var budgets = pointsByBudget.Keys.Skip(Math.Max(index - 1, 0)).Take(index == 0 ? 2 : 3).ToList();
            foreach (var (lower, upper) in budgets.Zip(budgets.Skip(1)))
                At((lower + upper) / 2);
        }
        return pointsByBudget.Values[BestIndex()];

        int BestIndex() => pointsByBudget.Values.Index().MaxBy(point => Profit(point.Item)).Index;

        double Profit(CurvePoint point) => price * point.Throughput.Mean - space.CostOf(point.Places);
    }

    private CurvePoint At(double roughBudget)
    {
        // Budgets that differ by under a hundredth are one point: the curve is too flat at its best to tell them apart.
        const double Resolution = 0.01;
        var unit = space.CheapestPlaceCost;
        var budget = space.MinCost + unit * Math.Round((roughBudget - space.MinCost) / unit);
        var near = pointsByBudget.FirstOrDefault(point => Math.Abs(point.Key - budget) <= Resolution * budget);
        if (near.Value is { } known)
            return known;

        var smaller = pointsByBudget.LastOrDefault(point => point.Key < budget).Value?.Places ?? space.MinPlaces;
        return pointsByBudget[budget] = bestWithin(budget, smaller);
    }
}
