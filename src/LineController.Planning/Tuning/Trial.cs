using LineController.Core.Model;
using MathNet.Numerics.Statistics;

namespace LineController.Planning.Tuning;

/// <summary>One run of a trial, sampled over time.</summary>
/// <param name="Surplus">By product and then by sample: finished less demanded.</param>
/// <param name="Levels">By buffer and then by sample. It is empty if they were not sampled.</param>
/// <param name="Wip">The time average. Infinite if the run deadlocked.</param>
/// <param name="Times">When the samples were taken.</param>
internal sealed record RunSamples(double[][] Surplus, int[][] Levels, double Wip, double[] Times);

/// <summary>What one setting came to on the twin.</summary>
/// <remarks>
/// Raising all of a product's hedging points by the same amount changes nothing but its surplus. So trials run with a
/// stock target of zero, the best target is a quantile of the surplus seen here, and the search need not look for it.
/// </remarks>
internal sealed class Trial
{
    // A part that is lacking for the service level costs this many times a part in process and one in stock together.
    private const double PenaltyForMissedService = 100;

    private readonly Layout layout;
    private readonly RunSamples[] runs;
    private readonly double[][] surplusByProduct;
    private int[][]? sortedLevelsByBuffer;

    /// <param name="canShift">See <see cref="PolicyRule.CanShiftSurplus"/>.</param>
    public Trial(Layout layout, RunSamples[] runs, ServiceAim? aim, bool canShift)
    {
        this.layout = layout;
        this.runs = runs;
        surplusByProduct = [.. Enumerable.Range(0, layout.Demand.Count).Select(SurplusOverAllRuns)];

        var costs = layout.Plant.Costs;
        double[] lacking = [.. surplusByProduct.Select((_, product) => -SurplusToCover(product, aim))];
        StockTargets = canShift ? lacking : new double[lacking.Length];

        var stock = 0.0;
        var backlog = 0.0;
        var lackingForService = canShift ? 0 : lacking.Sum(parts => Math.Max(parts, 0));
        foreach (var (surplus, target) in surplusByProduct.Zip(StockTargets))
        {
            stock += MeanAboveZero(surplus, target, sign: 1);
            backlog += MeanAboveZero(surplus, target, sign: -1);
        }

        var wip = runs.Average(run => run.Wip);
        var penalty = PenaltyForMissedService * Math.Max(costs.Wip + costs.Stock, 1) * lackingForService;
        if (double.IsInfinity(wip))
            Objective = double.PositiveInfinity;
        else if (aim is null)
            Objective = costs.Of(wip, stock, backlog);
        else
            Objective = costs.Of(wip, stock, 0) + penalty;
    }

    /// <summary>What the search minimises: the cost with the <see cref="StockTargets"/> in place.</summary>
    public double Objective { get; }

    /// <summary>By product: the best amount to add to its surplus.</summary>
    public IReadOnlyList<double> StockTargets { get; }

    /// <summary>By station: the level that its fullest buffer goes above for only this share of the time.</summary>
    public Dictionary<string, int> LevelsExceeded(double share)
    {
        sortedLevelsByBuffer ??= [.. layout.Buffers.Select(SortedLevelsOverAllRuns)];
        var levels = new Dictionary<string, int>();
        foreach (var buffer in layout.Buffers)
        {
            var sorted = sortedLevelsByBuffer[buffer.Index];
            var level = sorted[(int)((1 - share) * (sorted.Length - 1))];
            var station = layout.Plant.Stations[buffer.Station].Id;
            levels[station] = Math.Max(levels.GetValueOrDefault(station), level);
        }
        return levels;
    }

    /// <summary>The same for the finished stock of all products, as it was seen and with no target added.</summary>
    public double StockExceeded(double share) =>
        surplusByProduct.Sum(surplus => Math.Max(Quantile(surplus, 1 - share), 0));

    // The newsvendor's rule: run short for the share of time at which one more part in stock just pays for itself.
    private static double NewsvendorShare(Costs costs) =>
        costs.Stock + costs.Backlog > 0 ? costs.Stock / (costs.Stock + costs.Backlog) : 0.5;

    // The mean stock once the target is added, or with the other sign, the mean backlog.
    private static double MeanAboveZero(double[] surplus, double target, double sign)
    {
        var sum = 0.0;
        foreach (var parts in surplus)
            sum += double.MaxNative(sign * (parts + target), 0);
        return sum / surplus.Length;
    }

    private static double Quantile(double[] values, double share) => ArrayStatistics.QuantileInplace(values, share);

    // The surplus that the product may be below for only as much of the time, or of its demand, as the aim allows.
    private double SurplusToCover(int product, ServiceAim? aim)
    {
        var shareShort = 1 - aim?.Share ?? NewsvendorShare(layout.Plant.Costs);
        var demand = layout.DemandByRate[product];
        return aim switch
        {
            { AllowsForError: true } => new SurplusByDemand(runs, product, demand).CautiousQuantile(shareShort),
            { IsFillRate: true } when demand.Pieces.Length > 1 => new SurplusByDemand(runs, product, demand).Quantile(
                shareShort
            ),
            _ => Quantile(surplusByProduct[product], shareShort),
        };
    }

    private double[] SurplusOverAllRuns(int product) => runs.SelectMany(run => run.Surplus[product]).ToArray();

    private int[] SortedLevelsOverAllRuns(StationBuffer buffer) =>
        [.. runs.SelectMany(run => run.Levels[buffer.Index]).Order()];
}
