using LineController.Twin.Statistics;

namespace LineController.Planning.Investment.Evaluation;

/// <summary>
/// Scales the simulated sample of a period up to its whole demand. Production stops when the demand is met or when the
/// period is over (Kazancioglu and Saitou's equation 13).
/// </summary>
internal sealed class PeriodExtrapolator
{
    // A demand that fits the period to within this share counts as met.
    private const double FitTolerance = 1e-9;

    private readonly CapacityStudy study;
    private readonly double[] demand;
    private readonly int bufferPlaces;
    private readonly int sampleSize;

    // How many times larger the demand is than its sample.
    private readonly double scale;
    private readonly OrderRun[] runs;

    private PeriodExtrapolator(CapacityStudy study, double[] demand, PlantPerformance performance)
    {
        this.study = study;
        this.demand = demand;
        bufferPlaces = performance.Buffers.Sum();
        sampleSize = study.Operating.SampleParts(demand).Sum();
        scale = demand.Sum() / sampleSize;
        runs = performance.Runs;
    }

    public static PeriodOutcome Extrapolate(
        CapacityStudy study,
        int[] counts,
        double[] demand,
        PlantPerformance performance
    )
    {
        if (performance.Runs.Length == 0)
            return NothingMade(study, counts, demand);

        return new PeriodExtrapolator(study, demand, performance).Outcome(counts);
    }

    /// <summary>The outcome of a period with no runs: either nothing is demanded, or the plant deadlocks.</summary>
    private static PeriodOutcome NothingMade(CapacityStudy study, int[] counts, double[] demand)
    {
        var isDeadlocked = demand.Sum() > 0;
        var noParts = new double[demand.Length];
        var noShares = Array.ConvertAll(demand, _ => new double[study.Types.Count]);
        return new PeriodOutcome(
            RunningCosts: [.. counts.Select((count, type) => Wages(study, type, count))],
            OtherCost: 0,
            Shortage: demand.Sum(),
            Quality: study.Quality?.MomentsOfOutput(noParts, noShares),
            Overrun: isDeadlocked ? 1 : 0,
            Utilisation: 0,
            IsDeadlocked: isDeadlocked
        );
    }

    /// <summary>A crew is paid for the whole period, whatever is made. For a machine this is zero.</summary>
    private static double Wages(CapacityStudy study, int type, int count) =>
        study.Types[type] is CrewType crew ? count * crew.RunningCost * study.PeriodLength : 0;

    private PeriodOutcome Outcome(int[] counts) =>
        new(
            RunningCosts: [.. counts.Select(RunningCost)],
            OtherCost: runs.Average(OtherCost),
            Shortage: demand.Sum() * runs.Average(ShareNotMade),
            Quality: Quality(),
            Overrun: Overrun(),
            Utilisation: study.Limits.Utilisation is null ? 0 : counts.Select(Utilisation).Max(),
            IsDeadlocked: false
        );

    /// <summary>
    /// The time that the whole demand would take. The plant fills only once, so only the parts after the first are
    /// scaled up.
    /// </summary>
    private double TimeNeeded(OrderRun run)
    {
        // A sample that comes out all at once shows no pace, so the demand is taken as so many samples in a row.
        var laterInSample = sampleSize - run.PartsFirstOut;
        if (laterInSample <= 0)
            return scale * run.Makespan;

        var laterInDemand = scale * sampleSize - run.PartsFirstOut;
        return run.FirstOut + laterInDemand / laterInSample * (run.Makespan - run.FirstOut);
    }

    private double ShareMade(OrderRun run) => Math.Min(study.PeriodLength / TimeNeeded(run), 1);

    private double ShareNotMade(OrderRun run) => ShareMade(run) < 1 - FitTolerance ? 1 - ShareMade(run) : 0;

    private double RunningCost(int count, int type) =>
        study.Types[type] is MachineType machine
            ? machine.RunningCost * runs.Average(run => ShareMade(run) * scale * run.Busy[type])
            : Wages(study, type, count);

    private double SetupCost(OrderRun run) =>
        study.Types.Zip(run.Setups, (entry, time) => entry is MachineType type ? type.SetupCost * time : 0).Sum();

    private double OtherCost(OrderRun run)
    {
        var setupCost = scale * SetupCost(run);
        var bufferCost = study.CostRates.BufferPlace * bufferPlaces * TimeNeeded(run);
        var holdingCost = study.CostRates.Holding * run.Held;
        return ShareMade(run) * (setupCost + bufferCost) + holdingCost;
    }

    private Moments[][]? Quality()
    {
        if (study.Quality is null)
            return null;

        var shareMade = runs.Average(ShareMade);
        var partsMade = Array.ConvertAll(demand, parts => parts * shareMade);
        double[][] shares = [.. Enumerable.Range(0, demand.Length).Select(MeanShares)];
        return study.Quality.MomentsOfOutput(partsMade, shares);
    }

    private double[] MeanShares(int product)
    {
        var shares = new double[study.Types.Count];
        for (var type = 0; type < shares.Length; type++)
            shares[type] = runs.Average(run => run.Shares[product][type]);

        return shares;
    }

    private double Overrun()
    {
        var periodsNeeded = UpperBound(runs.Select(TimeNeeded)) / study.PeriodLength;
        return Math.Max(periodsNeeded - 1 - FitTolerance, 0);
    }

    private double Utilisation(int count, int type)
    {
        if (count == 0)
            return 0;

        var occupiedTime = UpperBound(runs.Select(run => scale * (run.Busy[type] + run.Setups[type])));
        return occupiedTime / count / study.PeriodLength;
    }

    /// <summary>The one-sided upper bound of a mean, at the limits' confidence.</summary>
    private double UpperBound(IEnumerable<double> observations)
    {
        // A one-sided bound at confidence c is the top of a two-sided interval at 2c − 1, which must be above zero.
        var twoSidedConfidence = Math.Max(2 * study.Limits.Confidence - 1, 1e-9);
        var estimate = Estimate.Of(observations, twoSidedConfidence);
        return estimate.Mean + (estimate.HalfWidth ?? 0);
    }
}
