using LineController.Benchmarks.Policies.Optimum;
using LineController.Core.Files;
using LineController.Core.Model;
using LineController.Planning.Tuning;
using LineController.Twin.Simulation;
using LineController.Twin.Statistics;

namespace LineController.Benchmarks.Policies;

/// <summary>How the policies did on one plant.</summary>
/// <param name="Optimum">Null unless the plant is a small line.</param>
internal sealed record PlantOutcome(
    BenchmarkPlant Plant,
    PlantOutcome.Entry Ours,
    IReadOnlyList<PlantOutcome.Entry> Rivals,
    LineOptimum? Optimum
)
{
    /// <summary>Null if all of them deadlock.</summary>
    public Entry? BestRival => Rivals.Where(rival => rival.Runs is not null).MinBy(rival => rival.Runs!.Cost.Mean);

    public Entry? PlainHedging => Rivals.FirstOrDefault(rival => rival.Policy == Policy.BaseStock);

    /// <summary>How much more we cost than the best rival, in percent. Null if either deadlocks.</summary>
    public Estimate? PercentBehind
    {
        get
        {
            if (Ours.Runs is not { } ours || BestRival?.Runs is not { } rival)
                return null;

            return Percentage.Of([.. ours.Costs.Zip(rival.Costs, (our, their) => our - their)], rival.Costs);
        }
    }

    public static PlantOutcome Measure(BenchmarkPlant source, TuneOptions options)
    {
        var plant = LineFile.Parse(source.Yaml).Plant;

        // Push is last. It takes no notice of demand, so its cost never settles.
        Entry[] entries = [.. Comparison.Compare(plant, options).SkipLast(1).Select(Entry.Of)];
        var optimum = source.Truncation is { } truncation ? LineOptimum.Find(plant, truncation) : null;
        return new PlantOutcome(source, entries[0], entries[1..], optimum);
    }

    /// <summary>
    /// The percentage of the gap from this rival to the optimum that we close. Null if the runs do not show that the
    /// rival is above the optimum, as a share of no gap means nothing.
    /// </summary>
    public Estimate? GapClosed(Entry? rival)
    {
        if (Optimum is null || Ours.Runs is not { } ours || rival?.Runs is not { } theirs)
            return null;
        if (!theirs.Cost.IsAbove(Optimum.Best.Cost + Optimum.Best.Tolerance))
            return null;

        double[] savings = [.. theirs.Costs.Zip(ours.Costs, (their, our) => their - our)];
        return Percentage.Of(savings, [.. theirs.Costs.Select(cost => cost - Optimum.Best.Cost)]);
    }

    /// <param name="Runs">Null if the plant deadlocks under this policy.</param>
    public sealed record Entry(Policy Policy, SimulationResult? Runs)
    {
        public string Name => Policy.Rule().Name;

        public static Entry Of(PolicyResult result) => new(result.Plant.Control.Policy, result.Result);
    }
}
