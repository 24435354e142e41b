using LineController.Core.Control;
using LineController.Core.Estimation;
using LineController.Core.Model;
using LineController.Twin.Simulation;

namespace LineController.Planning.Tuning;

/// <summary>A tuned plant, beside what the formulas alone would have given.</summary>
/// <param name="Plant">Ready to run: with the tuned settings, and the buffers that were chosen.</param>
/// <param name="Result">
/// How it does over its schedule, or else in the long run, on streams that the search never saw.
/// </param>
/// <param name="Estimated">The plant with the estimator's hedging point and buffers.</param>
/// <param name="EstimatedResult">How that does on the same streams. Null if it deadlocks.</param>
public sealed record TuneResult(
    Plant Plant,
    SimulationResult Result,
    Plant Estimated,
    SimulationResult? EstimatedResult
)
{
    /// <summary>Null unless the tuned plant cannot meet its demand. It must not be run as it is then.</summary>
    public Shortfall? Shortfall { get; init; }
}

/// <summary>Finds a policy's numbers on the twin.</summary>
/// <remarks>
/// A schedule is tuned for as a whole, and products that are made to order as a steady demand. Ask
/// <see cref="Feasibility"/> first: no setting helps a line that is too slow.
/// </remarks>
public static class Tuner
{
    // Shares of the budget. What these two leave is for the report on the estimate.
    private const double SearchShare = 0.8;
    private const double ReportShare = 0.12;

    // Of a search's share: what is gone when the numbers are found, and when the buffers are sized too.
    private const double NumbersFoundAt = 0.55;
    private const double BuffersSizedAt = 0.88;
    private const double StockTargetShare = 0.12;

    /// <summary>Tunes the plant's policy, sizes the buffers that it leaves open, and reports on new streams.</summary>
    public static TuneResult Tune(Plant plant, TuneOptions options)
    {
        var (tuned, trials) = Search(plant, options, SearchShare);
        var estimated = WithEstimate(plant);
        var scope = new TuningScope(plant);

        var reportRuns = WithTimeToSettle(trials.PlanReport(ReportShare, tuned.Control), tuned);
        var result = Simulator.Simulate(scope.ToJudge(tuned), reportRuns, options.Cancellation);
        trials.Spend(ReportShare);

        var sameRuns = reportRuns with { Warmup = result.Warmup };
        var estimatedResult = SimulateUnlessDeadlocked(scope.ToJudge(estimated), sameRuns, options);
        var shortfall = Feasibility.Check(tuned, options.Threads, options.Cancellation);
        if (scope.Horizon is null)
            shortfall ??= new ShortfallFinder(tuned, options.Threads, options.Cancellation).OfRuns(result);

        options.Progress?.Report(1);
        return new TuneResult(tuned, result, estimated, estimatedResult) { Shortfall = shortfall };
    }

    /// <summary>Numbers for the plant's policy, with its buffers as they are. No budget is spent on a report.</summary>
    internal static ControlSettings Settings(Plant plant, TuneOptions options)
    {
        if (!CanBeTuned(plant))
            return FirstGuess.For(plant);

        var search = new PolicySearch(plant, options, keepsRefinements: true);
        search.Search(until: 0.8);
        return search.Finish(new Dictionary<string, int>(), share: 0.2);
    }

    /// <summary>Finds the policy's numbers and sizes the open buffers, for this share of the budget.</summary>
    internal static SearchResult Search(Plant plant, TuneOptions options, double until)
    {
        RequireTunable(plant);
        var search = new PolicySearch(plant, options);
        search.Search(NumbersFoundAt * until);
        var buffers = EnoughToCatchUp(search.SizeBuffers(BuffersSizedAt * until), plant, options);
        var settings = search.Finish(buffers, StockTargetShare * until);
        return new SearchResult(plant.WithBuffers(buffers) with { Control = settings }, search.Trials);
    }

    /// <summary>Finds the policy's numbers for this share of the budget, and leaves the buffers as they are.</summary>
    internal static SearchResult SearchOnGivenBuffers(Plant plant, TuneOptions options, double until)
    {
        RequireTunable(plant);
        var search = new PolicySearch(plant, options);
        search.Search((1 - StockTargetShare) * until);
        var settings = search.Finish(new Dictionary<string, int>(), StockTargetShare * until);
        return new SearchResult(plant with { Control = settings }, search.Trials);
    }

    // A large network can take longer to build its stock than the report's runs last, and no pilot run would see that.
    private static SimulationOptions WithTimeToSettle(SimulationOptions runs, Plant tuned)
    {
        var layout = new Layout(new Layout(tuned).Steady());
        var settling = SettlingTime.ToFill(layout) + SettlingTime.ToBuildStock(layout, tuned.Control);
        var horizon = runs.Horizon!.Value;
        if (layout.IsSerial || runs.Warmup is not null || settling < horizon / 10)
            return runs;

        // The pilot runs that are saved pay for some of it.
        var warmup = Math.Ceiling(Math.Min(settling, horizon));
        return runs with { Warmup = warmup, Horizon = warmup + Math.Ceiling(horizon) };
    }

    // Buffers that do for a plant on its hedging points can choke it once it is behind, and then it stays behind. If
    // no size is found that will do, they stay unlimited.
    private static Dictionary<string, int> EnoughToCatchUp(
        Dictionary<string, int> sizes,
        Plant plant,
        TuneOptions options
    )
    {
        const int MostEnlargements = 4;
        for (var enlargement = 0; sizes.Count > 0 && enlargement <= MostEnlargements; enlargement++)
        {
            if (new ShortfallFinder(plant.WithBuffers(sizes), options.Threads, options.Cancellation).CanCatchUp())
                return sizes;
            sizes = sizes.ToDictionary(buffer => buffer.Key, buffer => buffer.Value + buffer.Value / 2 + 1);
        }
        return [];
    }

    private static bool CanBeTuned(Plant plant) =>
        plant.Control.Policy.Rule().IsTunable && new Layout(plant).HasDemandRate;

    private static void RequireTunable(Plant plant)
    {
        if (!CanBeTuned(plant))
            throw new ArgumentException("Tuning needs a demand, and a policy that has numbers.", nameof(plant));
    }

    private static SimulationResult? SimulateUnlessDeadlocked(Plant plant, SimulationOptions runs, TuneOptions options)
    {
        try
        {
            return Simulator.Simulate(plant, runs, options.Cancellation);
        }
        catch (DeadlockException)
        {
            // That is a finding about the estimate, and the result says so.
            return null;
        }
    }

    // The plant under hedging, with the estimator's hedging point and its sizes for the open buffers.
    private static Plant WithEstimate(Plant plant)
    {
        const double RoundingError = 1e-6;
        var layout = new Layout(plant);
        var estimate = Estimator.Estimate(layout);

        var buffers = new Dictionary<string, int>();
        var bufferedOperations = layout.Operations.Where(operation => operation.Inputs.Count > 0);
        foreach (var operations in bufferedOperations.GroupBy(operation => operation.Station))
        {
            var station = plant.Stations[operations.Key];
            if (station.Buffer is not null)
                continue;

            // A part in transport needs a place.
            var fewest = station.Transport is null ? 0 : 1;
            var places = operations.Sum(o => (int)Math.Ceiling(estimate.BufferSize[o.Name] - RoundingError));
            buffers[station.Id] = Math.Max(places, fewest);
        }

        var settings = plant.Control.WithPolicy(Policy.Hedging) with { HedgingPoint = estimate.HedgingPoint };
        var estimated = new Layout(plant.WithBuffers(buffers) with { Control = settings });
        if (!new Controller(estimated, settings).LooksAhead)
            return estimated.Plant;

        // Without a place for each operation, every load is searched for a deadlock, and the report would take minutes.
        foreach (var buffer in estimated.Buffers)
        {
            var station = plant.Stations[buffer.Station].Id;
            if (buffers.TryGetValue(station, out var places))
                buffers[station] = Math.Max(places, estimated.PlacesToKeepIn(buffer));
        }
        return estimated.Plant.WithBuffers(buffers);
    }

    /// <summary>A tuned plant, and the runner that holds what is left of its budget.</summary>
    internal sealed record SearchResult(Plant Tuned, TrialRunner Trials);
}
