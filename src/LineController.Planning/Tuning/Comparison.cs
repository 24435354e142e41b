using LineController.Core.Model;
using LineController.Twin.Simulation;
using LineController.Twin.Statistics;

namespace LineController.Planning.Tuning;

/// <summary>How one policy did in a <see cref="Comparison"/>.</summary>
/// <param name="Plant">With the policy's tuned numbers, and the buffers that all policies were given.</param>
/// <param name="Result">Null if the plant deadlocks under this policy.</param>
/// <param name="ExtraCost">Its cost less that of hedging, run for run on the same streams.</param>
/// <param name="BufferPlaces">The sizes of the buffers, added up.</param>
/// <param name="StockPlaces">The finished stock that it goes above for 0.1% of the time.</param>
public sealed record PolicyResult(
    Plant Plant,
    SimulationResult? Result,
    Deadlock? Deadlock,
    Estimate? ExtraCost,
    long BufferPlaces,
    long StockPlaces
)
{
    /// <summary>The levels that its buffers go above for 0.1% of the time, added up.</summary>
    internal long BufferPlacesUsed { get; init; }
}

/// <summary>Sets the policies beside each other on equal terms.</summary>
public static class Comparison
{
    // The share of time for which a level may be exceeded, and still count as the space that is needed.
    private const double Seldom = 0.001;

    // Of each policy's part of the budget.
    private const double SearchShare = 0.75;
    private const double ReportShare = 0.25;
    private const double FloorSpaceShare = 0.03;

    /// <summary>
    /// Tunes each policy on the same buffers with the same budget, and runs them all on the same new streams. Buffers
    /// that the plant leaves open are sized first, as <see cref="Tuner.Tune"/> does for hedging. Hedging is the first
    /// result, and push the last.
    /// </summary>
    public static IReadOnlyList<PolicyResult> Compare(Plant plant, TuneOptions options)
    {
        var layout = new Layout(plant);
        var rules = PolicyRules.Tunable.Where(rule => rule.Suits(layout)).ToList();
        var hasOpenBuffers = layout.BufferedStations.Any(station => station.Buffer is null);
        var searchCount = rules.Count + (hasOpenBuffers ? 1 : 0);
        var budgets = new Queue<TuneOptions>(SplitBudget(options, searchCount));
        if (hasOpenBuffers)
            plant = Tuner.Search(Under(Policy.Hedging, plant), budgets.Dequeue(), until: 1).Tuned;

        var searches = rules.ConvertAll(rule =>
            Tuner.SearchOnGivenBuffers(Under(rule.Policy, plant), budgets.Dequeue(), SearchShare)
        );

        // Runs are paired, so those of all can be only as long as the slowest policy can afford.
        var slowest = searches.MinBy(search => WorkOf(search.Trials.PlanReport(ReportShare, search.Tuned.Control)))!;
        var referee = new Referee(slowest, new TuningScope(plant), options.Cancellation);
        var results = new List<PolicyResult>();
        foreach (var tuned in searches.Select(search => search.Tuned).Append(Under(Policy.Push, plant)))
            results.Add(referee.Judge(tuned, results.FirstOrDefault()));

        options.Progress?.Report(1);
        return results;
    }

    private static double WorkOf(SimulationOptions runs) => runs.Horizon!.Value * runs.Replications;

    // The numbers are left open, so that no policy has a head start from the line file or from sizing the buffers.
    private static Plant Under(Policy policy, Plant plant) => plant with { Control = plant.Control.WithPolicy(policy) };

    private static IEnumerable<TuneOptions> SplitBudget(TuneOptions whole, int parts)
    {
        for (var part = 0; part < parts; part++)
        {
            var progress = new PartialProgress(whole.Progress, part, parts);
            yield return whole with
            {
                Budget = whole.Budget / parts,
                Progress = progress,
            };
        }
    }

    /// <summary>Runs every tuned policy for the same time on the same streams, which no search has seen.</summary>
    private sealed class Referee(Tuner.SearchResult slowest, TuningScope scope, CancellationToken cancellation)
    {
        private readonly TrialRunner trials = slowest.Trials;
        private readonly SimulationOptions runs = WithCommonWarmup(
            slowest.Trials.PlanReport(ReportShare, slowest.Tuned.Control)
        );

        /// <param name="hedging">Null while hedging itself is judged.</param>
        public PolicyResult Judge(Plant plant, PolicyResult? hedging)
        {
            var layout = new Layout(plant);
            SimulationResult result;
            try
            {
                result = Simulator.Simulate(scope.ToJudge(plant), runs, cancellation);
            }
            catch (DeadlockException exception)
            {
                return new PolicyResult(plant, Result: null, exception.Deadlock, ExtraCost: null, 0, 0);
            }

            var baseline = hedging is null ? result : hedging.Result;
            Estimate? extraCost = baseline is null ? null : Estimate.PairedDifference(result.Costs, baseline.Costs);

            var round = trials.PlanRound(TrialStreams.FloorSpace, FloorSpaceShare, plant.Control) with { Share = 0 };
            var trial = trials.TryWithLevels(plant.Control, round);
            var levels = trial.LevelsExceeded(Seldom);
            var stockPlaces = (long)Math.Ceiling(trial.StockExceeded(Seldom));
            var bufferPlaces = layout.Buffers.Sum(buffer => (long)buffer.Places);
            return new PolicyResult(plant, result, Deadlock: null, extraCost, bufferPlaces, stockPlaces)
            {
                BufferPlacesUsed = layout.Buffers.Sum(buffer => (long)levels[plant.Stations[buffer.Station].Id]),
            };
        }

        // Runs can be paired only over the same stretch of time. So all have one warm-up, a fifth of a lengthened run,
        // which is long enough for the slowest policy to fill its stock. A schedule has none.
        private static SimulationOptions WithCommonWarmup(SimulationOptions runs) =>
            runs.Warmup is not null ? runs : runs with { Horizon = 1.4 * runs.Horizon, Warmup = 0.28 * runs.Horizon };
    }

    /// <summary>Reports the progress of one of several equal parts as progress of the whole.</summary>
    private sealed class PartialProgress(IProgress<double>? whole, int part, int parts) : IProgress<double>
    {
        private double reached;

        public void Report(double value)
        {
            // The referee goes on using one part's runner, which must not take the whole back.
            if (value <= reached)
                return;

            reached = value;
            whole?.Report((part + value) / parts);
        }
    }
}
