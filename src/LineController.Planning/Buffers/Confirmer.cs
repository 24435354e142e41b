using LineController.Twin.Statistics;

namespace LineController.Planning.Buffers;

/// <summary>Runs allocations on the twin, each time with seeds that have not been used before.</summary>
internal sealed class Confirmer(LinePlanner planner, double confidence)
{
    /// <summary>That of a first confirmation, in the units of <see cref="LineTwin.PlanRuns"/>.</summary>
    public const double Effort = 3;

    private const double EffortOfChance = 1;
    private const int FewestPaths = 16;
    private const int MostPaths = 400;

    private int seedsUsed;

    private LineTwin Twin => planner.Twin;

    public double Confidence => confidence;

    /// <param name="expected">Roughly what it makes.</param>
    public Confirmation Confirm(int[] places, double expected, double effort = Effort)
    {
        var runs = Twin.PlanRuns(places, expected, effort, NextSeed());
        var throughput = Estimate.Of(Twin.Run(places, runs, Twin.Threads));
        var assured = throughput.Mean - OneSidedMargin(throughput, runs.Count) + runs.OnePart;
        return new Confirmation(places, throughput, confidence, assured);
    }

    /// <summary>
    /// Turns an estimate's two-sided half-width into a one-sided one, at the confidence that is asked for.
    /// </summary>
    public double OneSidedMargin(Estimate estimate, int runs)
    {
        var oneSided = Estimate.Student(runs - 1, 2 * confidence - 1);
        var twoSided = Estimate.Student(runs - 1, Estimate.Confidence);
        return oneSided / twoSided * estimate.HalfWidth!.Value;
    }

    /// <summary>How often the running line meets the target over as many parts as one sample path has.</summary>
    public PathChance ChanceOfMeeting(int[] places, double target)
    {
        var affordable = Twin.PlanRuns(places, target, EffortOfChance, NextSeed());
        var length = planner.PartsPerPath / target;
        var warmup = Math.Min(Twin.TimeToFill(places, target), affordable.Warmup);
        var count = affordable.Count * affordable.Horizon / (warmup + length);
        var paths = new TwinRuns(
            warmup + length,
            warmup,
            (int)Math.Clamp(count, FewestPaths, MostPaths),
            affordable.Seed
        );

        var met = Twin.Run(places, paths, Twin.Threads).Count(throughput => throughput + paths.OnePart >= target);
        return new PathChance(Chance.Of(met, paths.Count), planner.PartsPerPath, paths.Count);
    }

    // The sample has the seed itself, and steering has its complement.
    private long NextSeed() => ~planner.Seed - ++seedsUsed;
}
