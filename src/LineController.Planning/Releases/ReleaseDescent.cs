using LineController.Twin.Sampling;
using LineController.Twin.Statistics;

namespace LineController.Planning.Releases;

/// <summary>The settings of one descent.</summary>
/// <param name="Perturbation">For a product: how far its totals are moved to find their slopes, in good lots.</param>
/// <param name="Fading">The weight in a slope of each period's cost, against that of the period before.</param>
internal sealed record DescentSettings(int Iterations, Func<int, double> Perturbation, double Fading);

/// <summary>
/// Lowers a plan's cost by gradient descent on each product's running total of releases.
/// <para>
/// Like SPSA, it gets a slope in all variables from two runs of the twin. But every pair of runs has a direction and
/// seeds of its own. So an iteration sees many directions for the price of one, and no plan is fitted to a few seeds.
/// </para>
/// </summary>
/// <param name="firstRun">The number of the first run of the twin that it may use.</param>
/// <param name="plannedIterations">Of all descents together, for reporting the progress.</param>
internal sealed class ReleaseDescent(PlanSearch search, int firstRun, int plannedIterations)
{
    // The first steps have about this length, in perturbations. The last ones have none.
    private const double FirstStep = 0.8;

    // The typical slope is a running mean over about this many iterations.
    private const int SlopeMemory = 20;

    private readonly ReleaseStudy study = search.Study;
    private readonly PlanSearchOptions options = search.Options;
    private int iterationsDone;

    /// <summary>Descends from these releases, and gives those at which it ends.</summary>
    /// <param name="onStep">Is told the releases after each step.</param>
    public double[][] Run(double[][] start, DescentSettings settings, Action<double[][]>? onStep = null)
    {
        RunningTotals[] products = [.. start.Select(CreateTotals)];
        for (var iteration = 0; iteration < settings.Iterations; iteration++)
        {
            var firstNumber = firstRun + options.Replications * iterationsDone;
            var probes = ParallelRuns.Times(
                options.Replications,
                options.Threads,
                offset => RunProbe(products, settings.Fading, firstNumber + offset),
                options.Cancellation
            );

            var step = FirstStep * (1 - (double)iteration / settings.Iterations);
            var memory = Math.Min(iteration + 1, SlopeMemory);
            foreach (var (product, totals) in products.Index())
                totals.Descend(MeanSlopes(probes, product), step, memory);

            onStep?.Invoke(Releases());
            iterationsDone++;
            options.Progress?.Report((double)iterationsDone / plannedIterations);
        }
        return Releases();

        double[][] Releases() => [.. products.Select(totals => totals.Releases())];

        RunningTotals CreateTotals(double[] releases, int product)
        {
            var perturbation = settings.Perturbation(product) / study.RouteYield(product);
            return new RunningTotals(releases, NeededReleases.Total(study, product), perturbation);
        }
    }

    /// <summary>Runs the plan on either side of a random direction, on the same seeds.</summary>
    private Probe RunProbe(RunningTotals[] products, double fading, int number)
    {
        var direction = DrawDirection(number);
        var costsAhead = CostsAt(side: 1);
        var costsBehind = CostsAt(side: -1);

        // A release cannot change the costs of earlier periods, so those would only add noise to its slope.
        var extraCostFrom = new double[study.PeriodCount + 1];
        for (var period = study.PeriodCount - 1; period >= 0; period--)
            extraCostFrom[period] = fading * extraCostFrom[period + 1] + costsAhead[period] - costsBehind[period];
        return new Probe(direction, extraCostFrom);

        double[] CostsAt(int side)
        {
            double[][] releases = [.. products.Zip(direction, (totals, signs) => totals.Perturbed(signs, side))];
            var run = search.Simulator.Run(DailyReleases.ToOrders(study, releases), options.Seed, number);
            return PlanOutcome.Of(study, run).CostByPeriod;
        }
    }

    private int[][] DrawDirection(int number)
    {
        var stream = RandomStream.For(options.Seed, number, "refinement", 0, StreamPurpose.Search);
        int[][] direction = [.. study.Demand.Select(byPeriod => new int[byPeriod.Length])];
        foreach (var signs in direction)
        {
            for (var period = 0; period < signs.Length; period++)
                signs[period] = stream.Uniform() < 0.5 ? -1 : 1;
        }
        return direction;
    }

    private double[] MeanSlopes(Probe[] probes, int product)
    {
        return [.. Enumerable.Range(0, study.PeriodCount).Select(MeanSlope)];

        double MeanSlope(int period) =>
            probes.Average(probe => probe.Direction[product][period] * probe.ExtraCostFrom[period]);
    }

    /// <summary>What one pair of runs found.</summary>
    /// <param name="Direction">By product and then by period: 1 or −1.</param>
    /// <param name="ExtraCostFrom">By period: how much more the direction cost than its opposite, from then on.</param>
    private sealed record Probe(int[][] Direction, double[] ExtraCostFrom);
}
